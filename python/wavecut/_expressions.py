"""Single linear expressions, built with the usual operators, and the constraints made from them."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ._native import InputError
from ._numbering import Numbering
from ._types import INF, Change, Floats, RowTuple

if TYPE_CHECKING:
    from ._handles import Var
    from ._model import Model

NUMBER = (float, int, Real, np.bool_)
NOT_LINEAR = "a product or quotient of variables is not linear"
NO_TRUTH = "a constraint is neither true nor false. For two sides write (...).between(lower, upper)"
# A longer expression is shown with this many terms.
TERMS_SHOWN = 10


def common_model(one: Model | None, other: Model | None) -> Model | None:
    if one is not None and other is not None and one is not other:
        one._vars.require_same(other._vars)
    return other if one is None else one


class Linear:
    """What variables and expressions have in common: arithmetic with numbers and arrays, and `<=`, `>=` and `==`."""

    __slots__ = ()
    # NumPy and pandas then leave their operators to ours.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def _expression(self) -> Expr:
        raise NotImplementedError

    def _with_array(self, operator: str, other: object) -> Any:
        from ._arrays import ExprArray

        return getattr(ExprArray._of(self), operator)(other)

    def __add__(self, other: Linear | float) -> Expr:
        if isinstance(other, Linear):
            return self._expression()._plus(other._expression())
        if isinstance(other, NUMBER):
            own = self._expression()
            return Expr._new(own._model, own._numbers, own._factors, own._count, own.constant + float(other))
        return cast(Expr, self._with_array("__add__", other))

    __radd__ = __add__

    def __sub__(self, other: Linear | float) -> Expr:
        if isinstance(other, Linear):
            return self + other * -1.0
        return self + -float(other) if isinstance(other, NUMBER) else cast(Expr, self._with_array("__sub__", other))

    def __rsub__(self, other: Linear | float) -> Expr:
        return self * -1.0 + other

    def __mul__(self, factor: float) -> Expr:
        if isinstance(factor, NUMBER):
            own, factor = self._expression(), float(factor)
            factors = [factor * value for value in own._factors[: own._count]]
            return Expr._new(own._model, own._numbers[: own._count], factors, own._count, factor * own.constant)
        if isinstance(factor, Linear):
            raise TypeError(NOT_LINEAR)
        return cast(Expr, self._with_array("__mul__", factor))

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Expr:
        if isinstance(divisor, NUMBER):
            return self * (1.0 / float(divisor))
        return cast(Expr, self._with_array("__truediv__", divisor))

    def __neg__(self) -> Expr:
        return self * -1.0

    def __pos__(self) -> Expr:
        return self._expression()

    def _compared(self, operator: str, other: Any, has_lower: bool, has_upper: bool) -> Any:
        if not isinstance(other, (Linear, *NUMBER)):
            return self._with_array(operator, other)
        difference = self - cast(float, other)
        side = 0.0 - difference.constant
        return Constraint(difference, side if has_lower else -INF, side if has_upper else INF)

    def __le__(self, other: Linear | float) -> Constraint:
        return cast(Constraint, self._compared("__le__", other, False, True))

    def __ge__(self, other: Linear | float) -> Constraint:
        return cast(Constraint, self._compared("__ge__", other, True, False))

    def __eq__(self, other: Linear | float) -> Constraint:  # type: ignore[override]
        return cast(Constraint, self._compared("__eq__", other, True, True))

    def between(self, lower: float, upper: float) -> Constraint:
        """The constraint `lower <= self <= upper`."""
        own = self._expression()
        return Constraint(own, float(lower) - own.constant, float(upper) - own.constant)

    def _read(self, values: Floats, numbering: Numbering) -> float:
        own = self._expression()
        indices, factors, _, _ = own._row(numbering)
        return float(values[indices] @ np.asarray(factors)) + own.constant


class Expr(Linear):
    """A linear expression such as `2 * x - y + 1`. `Expr()` is 0."""

    # A sum appends to the lists of its longer part, of which each expression owns only the first `_count` entries. So
    # the built-in `sum` takes linear time.
    __slots__ = ("_count", "_factors", "_model", "_numbers", "constant")

    def __init__(self, constant: float = 0.0) -> None:
        self._model: Model | None = None
        self._numbers: list[int] = []
        self._factors: list[float] = []
        self._count = 0
        self.constant = float(constant)

    @staticmethod
    def _new(model: Model | None, numbers: list[int], factors: list[float], count: int, constant: float) -> Expr:
        own = object.__new__(Expr)
        own._model, own._numbers, own._factors, own._count, own.constant = model, numbers, factors, count, constant
        return own

    def _expression(self) -> Expr:
        return self

    def _plus(self, other: Expr) -> Expr:
        long, short = (self, other) if self._count >= other._count else (other, self)
        model, count = common_model(long._model, short._model), long._count + short._count
        numbers, factors = long._numbers, long._factors
        more_numbers, more_factors = short._numbers[: short._count], short._factors[: short._count]
        is_last = len(numbers) == len(factors) == long._count
        if is_last:
            numbers += more_numbers
            factors += more_factors
        # Another thread may have appended at the same time.
        if not is_last or not len(numbers) == len(factors) == count:
            numbers, factors = numbers[: long._count] + more_numbers, factors[: long._count] + more_factors
        return Expr._new(model, numbers, factors, count, self.constant + other.constant)

    def _row(self, numbering: Numbering, lower: float = -INF, upper: float = INF) -> RowTuple:
        if self._model is not None:
            numbering.require_same(self._model._vars)
        return numbering.indices(self._numbers[: self._count]), self._factors[: self._count], lower, upper

    @property
    def terms(self) -> dict[Var, float]:
        """Each variable whose coefficient is not 0, with that."""
        from ._handles import Var

        sums: dict[int, float] = {}
        for number, factor in zip(self._numbers[: self._count], self._factors, strict=False):
            sums[number] = sums.get(number, 0.0) + factor
        return {Var(cast("Model", self._model), number): value for number, value in sorted(sums.items()) if value}

    def _terms_in_words(self) -> str:
        terms = list(self.terms.items())
        words = [
            f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else f'{abs(value):g} '}{var.name}"
            for var, value in terms[:TERMS_SHOWN]
        ]
        rest = [f"+ ({len(terms) - TERMS_SHOWN} more)"] if len(terms) > TERMS_SHOWN else []
        return " ".join(words + rest).removeprefix("+ ") or "0"

    def __repr__(self) -> str:
        constant = f" {'-' if self.constant < 0 else '+'} {abs(self.constant):g}" if self.constant else ""
        return self._terms_in_words() + constant


def as_expression(value: Linear | float) -> Expr:
    if isinstance(value, Linear):
        return value._expression()
    if isinstance(value, NUMBER):
        return Expr(value)
    raise TypeError(f"expected one linear expression, not {type(value).__name__}")


def total(parts: Iterable[Linear | float]) -> Expr:
    """The sum, which unlike that of the built-in `sum` is an expression even if there are no parts."""
    return as_expression(sum(parts, Expr()))


class Constraint:
    """`lower <= terms <= upper`, from a comparison. It holds only once it is added to a model, or given as a cut."""

    __slots__ = ("_expression", "lower", "upper")

    def __init__(self, expression: Expr, lower: float, upper: float) -> None:
        self._expression, self.lower, self.upper = expression, lower, upper

    @property
    def terms(self) -> dict[Var, float]:
        """Each variable whose coefficient is not 0, with that."""
        return self._expression.terms

    def violation(self, point: Any) -> float:
        """How far the sum at a point, such as `result.values`, lies outside the sides; 0 if inside."""
        activity = float(point[self._expression]) - self._expression.constant
        return max(self.lower - activity, activity - self.upper, 0.0)

    def _rows(self, numbering: Numbering) -> list[RowTuple]:
        return [self._expression._row(numbering, self.lower, self.upper)]

    def __bool__(self) -> bool:
        raise TypeError(NO_TRUTH)

    def __repr__(self) -> str:
        terms = self._expression._terms_in_words()
        if self.lower == self.upper:
            return f"{terms} == {self.upper:g}"
        if self.upper == INF:
            return f"{terms} >= {self.lower:g}"
        return f"{'' if self.lower == -INF else f'{self.lower:g} <= '}{terms} <= {self.upper:g}"


def rows_of(constraints: Any, numbering: Numbering) -> list[RowTuple]:
    """The rows of a constraint, an array of them, or an iterable of either."""
    if hasattr(constraints, "_rows") and not hasattr(constraints, "_vars"):
        return cast(list[RowTuple], constraints._rows(numbering))
    if isinstance(constraints, bool | np.bool_):
        raise TypeError(f"expected a constraint, not {constraints}: it has no variable. Sum with wavecut.total")
    if isinstance(constraints, str) or not isinstance(constraints, Iterable):
        raise TypeError(f"expected a constraint such as x + y <= 1, not {type(constraints).__name__}")
    return [row for part in constraints for row in rows_of(part, numbering)]


def changes_of(bounds: Any, numbering: Numbering) -> list[Change]:
    """The bound changes that constraints on single variables make."""
    changes = []
    for indices, factors, lower, upper in rows_of(bounds, numbering):
        if len(indices) != 1 or factors[0] == 0:
            raise InputError("expected a bound on one variable, such as x <= 0 or x == 1")
        for side, is_upper in (lower, False), (upper, True):
            if side != (INF if is_upper else -INF):
                changes.append((int(indices[0]), is_upper == bool(factors[0] > 0), side / float(factors[0])))
    return changes


def constraint_of(model: Model, numbering: Numbering, row: RowTuple) -> Constraint:
    indices, factors, lower, upper = row
    return Constraint(
        Expr._new(model, numbering.numbers(indices).tolist(), list(factors), len(factors), 0.0), lower, upper
    )
