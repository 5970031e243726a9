"""Arrays of linear expressions, which broadcast, index, sum and multiply as NumPy's do."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._expressions import NO_TRUTH, NOT_LINEAR, Constraint, Expr, Linear, common_model
from ._numbering import Numbering
from ._types import INF, Floats, Integers, RowTuple, floats, spread

if TYPE_CHECKING:
    from ._model import Model

Operand: TypeAlias = "ExprArray | Linear | ArrayLike"


def _is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocoo")


def _constants(values: Any) -> Floats:
    if isinstance(values, ExprArray | Linear):
        raise TypeError(NOT_LINEAR)
    if _is_sparse(values):
        raise TypeError("a sparse matrix multiplies variables only with @")
    return floats(values)


def _dot(left: Any, right: Any) -> Any:
    if np.ndim(left) == 0 or np.ndim(right) == 0:
        return left * right
    return left @ right if isinstance(left, ExprArray) else right.__rmatmul__(left)


_NUMPY_FUNCTIONS: dict[object, Callable[..., Any]] = {
    np.dot: _dot,
    np.sum: lambda array, axis=None: array.sum(axis),
    np.reshape: lambda array, shape: array.reshape(shape),
    np.ravel: operator.methodcaller("ravel"),
    np.diagonal: operator.methodcaller("diagonal"),
    np.transpose: operator.attrgetter("T"),
    np.shape: operator.attrgetter("shape"),
    np.ndim: operator.attrgetter("ndim"),
    np.size: operator.attrgetter("size"),
}


class ExprArray:
    """An array of linear expressions, such as `A @ x + b` or `(cost * x).sum(axis=0)`.

    Where NumPy would give a single number, this gives an `Expr`.
    """

    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __init__(
        self, model: Model | None, places: Integers, numbers: Integers, factors: Floats, constant: Floats
    ) -> None:
        # Each term has its place in the flattened array, its variable's number and its factor.
        self._model, self._places, self._numbers, self._factors = model, places, numbers, factors
        self._constant = constant

    @staticmethod
    def _of(value: Operand) -> ExprArray:
        if isinstance(value, ExprArray):
            return value
        if isinstance(value, Linear):
            own = value._expression()
            numbers, factors = np.array(own._numbers[: own._count], np.int64), floats(own._factors[: own._count])
            return ExprArray(own._model, np.zeros(own._count, np.int64), numbers, factors, np.array(own.constant))
        none = np.zeros(0, np.int64)
        return ExprArray(None, none, none, np.zeros(0), _constants(value))

    @property
    def shape(self) -> tuple[int, ...]:
        """As in NumPy."""
        return self._constant.shape

    @property
    def ndim(self) -> int:
        """As in NumPy."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """As in NumPy."""
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        # SciPy leaves `A @ x` to us only if NumPy takes x for a single object.
        holder = np.empty((), object)
        holder[()] = self
        return holder

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        # So NumPy's own functions would quietly compute something else.
        if function not in _NUMPY_FUNCTIONS:
            raise TypeError(f"numpy.{function.__name__} does not take expressions; use @, *, sum and indexing")
        return _NUMPY_FUNCTIONS[function](*arguments, **keywords)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of shape {self.shape}>"

    @cached_property
    def _positions(self) -> Integers:
        return np.arange(self.size).reshape(self.shape)

    @cached_property
    def _compressed(self) -> tuple[Integers, Integers, Floats]:
        """Where the terms of each place begin, and their variables and factors."""
        starts = np.concatenate(([0], np.cumsum(np.bincount(self._places, minlength=self.size))))
        if (self._places[1:] >= self._places[:-1]).all():
            return starts, self._numbers, self._factors
        order = np.argsort(self._places, kind="stable")
        return starts, self._numbers[order], self._factors[order]

    def _terms_at(self, sources: Integers) -> tuple[Any, Integers, Floats]:
        """The terms of these places one after another, and for each the position in `sources` that it comes from."""
        starts, numbers, factors = self._compressed
        counts = starts[sources + 1] - starts[sources]
        origins = np.repeat(np.arange(len(sources)), counts)
        taken = np.arange(len(origins)) + np.repeat(starts[sources] - np.cumsum(counts) + counts, counts)
        return origins, numbers[taken], factors[taken]

    def _taken(self, positions: Any) -> ExprArray:
        """The array that has the expression of this place at each place of `positions`."""
        return ExprArray(self._model, *self._terms_at(np.ravel(positions)), np.asarray(self._constant.flat[positions]))

    def _unwrapped(self) -> Any:
        if self.shape:
            return self
        numbers, factors = self._numbers.tolist(), self._factors.tolist()
        return Expr._new(self._model, numbers, factors, len(numbers), float(self._constant))

    def _broadcast(self, shape: tuple[int, ...]) -> ExprArray:
        return self if shape == self.shape else self._taken(np.broadcast_to(self._positions, shape))

    def __getitem__(self, key: Any) -> Any:
        return self._taken(self._positions[key])._unwrapped()

    def reshape(self, *shape: Any) -> Any:
        """As in NumPy."""
        return self._taken(self._positions.reshape(*shape))._unwrapped()

    def ravel(self) -> Any:
        """As in NumPy."""
        return self.reshape(-1)

    def diagonal(self) -> Any:
        """As in NumPy."""
        return self._taken(self._positions.diagonal())

    @property
    def T(self) -> Any:
        """As in NumPy."""
        return self._taken(self._positions.T)

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Any:
        """As in NumPy."""
        kept = self._constant.sum(axis, keepdims=True)
        targets = np.broadcast_to(np.arange(kept.size).reshape(kept.shape), self.shape).ravel()
        constant = np.asarray(self._constant.sum(axis))
        return ExprArray(self._model, targets[self._places], self._numbers, self._factors, constant)._unwrapped()

    def __add__(self, other: Operand) -> ExprArray:
        right = ExprArray._of(other)
        constant = np.asarray(self._constant + right._constant)
        model = common_model(self._model, right._model)
        parts = [own._broadcast(constant.shape) for own in (self, right) if len(own._numbers)] or [self]
        terms = [
            np.concatenate(lists) for lists in zip(*((p._places, p._numbers, p._factors) for p in parts), strict=True)
        ]
        return ExprArray(model, terms[0], terms[1], terms[2], constant)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> ExprArray:
        return self + -ExprArray._of(other)

    def __rsub__(self, other: Operand) -> ExprArray:
        return -self + other

    def __neg__(self) -> ExprArray:
        return ExprArray(self._model, self._places, self._numbers, -self._factors, np.asarray(-self._constant))

    def __mul__(self, other: ArrayLike) -> ExprArray:
        factors = _constants(other)
        own = self._broadcast(np.broadcast_shapes(self.shape, factors.shape))
        scaled = own._factors * spread(factors, own.shape)[own._places]
        return ExprArray(own._model, own._places, own._numbers, scaled, np.asarray(own._constant * factors))

    __rmul__ = __mul__

    def __truediv__(self, other: ArrayLike) -> ExprArray:
        return self * (1.0 / _constants(other))

    def __rmatmul__(self, matrix: Any) -> Any:
        if not _is_sparse(matrix):
            matrix = _constants(matrix)
        if not (1 <= matrix.ndim <= 2 and 1 <= self.ndim <= 2 and matrix.shape[-1] == len(self)):
            raise ValueError(f"the shapes {matrix.shape} and {self.shape} cannot be multiplied")
        shape, matrix = matrix.shape[:-1] + self.shape[1:], matrix if matrix.ndim == 2 else matrix.reshape(1, -1)
        if _is_sparse(matrix):
            entries = matrix.tocoo()
            rows, columns, values = entries.row.astype(np.int64), entries.col.astype(np.int64), floats(entries.data)
        else:
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns]
        if self.ndim == 2:
            width = self.shape[1]
            rows, columns = ((own[:, None] * width + np.arange(width)).ravel() for own in (rows, columns))
            values = np.repeat(values, width)
        origins, numbers, factors = self._terms_at(columns)
        constant = np.zeros(shape)
        if self._constant.any():
            constant = np.bincount(rows, values * self._constant.flat[columns], constant.size).reshape(shape)
        return ExprArray(self._model, rows[origins], numbers, values[origins] * factors, constant)._unwrapped()

    def __matmul__(self, matrix: Any) -> Any:
        product = self.T.__rmatmul__((matrix if _is_sparse(matrix) else _constants(matrix)).T)
        return product.T if isinstance(product, ExprArray) else product

    def _compared(self, other: Any, has_lower: bool, has_upper: bool) -> Any:
        if other is None or isinstance(other, str):
            return NotImplemented
        difference = self - other
        side = 0.0 - difference._constant
        return ConstraintArray(difference, side if has_lower else -INF, side if has_upper else INF)

    def __le__(self, other: Operand) -> ConstraintArray:
        return self._compared(other, False, True)  # type: ignore[no-any-return]

    def __ge__(self, other: Operand) -> ConstraintArray:
        return self._compared(other, True, False)  # type: ignore[no-any-return]

    def __eq__(self, other: Operand) -> ConstraintArray:  # type: ignore[override]
        return self._compared(other, True, True)  # type: ignore[no-any-return]

    def between(self, lower: ArrayLike, upper: ArrayLike) -> ConstraintArray:
        """The constraints `lower <= self <= upper`."""
        return ConstraintArray(self, floats(lower) - self._constant, floats(upper) - self._constant)

    def _matrix(self, numbering: Numbering) -> tuple[Integers, Integers, Floats]:
        if self._model is not None:
            numbering.require_same(self._model._vars)
        starts, numbers, factors = self._compressed
        return starts, np.asarray(numbering.indices(numbers)), factors

    def _read(self, values: Floats, numbering: Numbering) -> Floats:
        starts, indices, factors = self._matrix(numbering)
        places = np.repeat(np.arange(self.size), np.diff(starts))
        return floats(np.bincount(places, factors * values[indices], self.size).reshape(self.shape) + self._constant)


class ConstraintArray:
    """Constraints from the comparison of arrays. `lower` and `upper` have the sides, flattened."""

    def __init__(self, expressions: ExprArray, lower: ArrayLike, upper: ArrayLike) -> None:
        self._expressions, self.shape = expressions, expressions.shape
        self.lower, self.upper = spread(lower, self.shape), spread(upper, self.shape)

    def __iter__(self) -> Iterator[Constraint]:
        sides = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        return (Constraint(own, *pair) for own, pair in zip(self._expressions.ravel(), sides, strict=True))

    def _rows(self, numbering: Numbering) -> list[RowTuple]:
        starts, indices, factors = self._expressions._matrix(numbering)
        parts = zip(pairwise(starts.tolist()), self.lower.tolist(), self.upper.tolist(), strict=True)
        return [(indices[start:end], factors[start:end], lower, upper) for (start, end), lower, upper in parts]

    def __bool__(self) -> bool:
        raise TypeError(NO_TRUTH)

    def __repr__(self) -> str:
        return f"<ConstraintArray of shape {self.shape}>"
