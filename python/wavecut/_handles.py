"""Variables and rows, alone and in arrays. They read and change their model, and outlive the removal of others."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ExprArray
from ._expressions import Constraint, Expr, Linear
from ._native import InputError
from ._numbering import Numbering
from ._types import Floats, Indices, Integers, Kind, spread

if TYPE_CHECKING:
    from ._model import Model

# In the order of their codes in `scipy.optimize.milp`.
KINDS: tuple[Kind, ...] = ("continuous", "integer", "semi-continuous", "semi-integer")
Value = TypeVar("Value")


def kind_code(kind: Kind) -> float:
    if kind != "binary" and kind not in KINDS:
        raise InputError(f"the kind must be binary or one of {', '.join(KINDS)}, not {kind!r}")
    return float(KINDS.index("integer" if kind == "binary" else kind))


class Handle:
    """One or more variables or rows of a model."""

    __slots__ = ()
    _of_rows: ClassVar[bool]
    _model: Model

    def _own_numbers(self) -> Indices:
        raise NotImplementedError

    def _numbering(self) -> Numbering:
        return self._model._rows if self._of_rows else self._model._vars

    def _indices(self, numbering: Numbering | None = None) -> Indices:
        own = self._numbering()
        (numbering or own).require_same(own)
        return (numbering or own).indices(self._own_numbers())

    def _get(self, field: str) -> Floats:
        return self._model._native.get(self._of_rows, field, self._indices())

    def _shaped(self, values: Floats) -> Any:
        raise NotImplementedError

    def _set(self, field: str, values: Any) -> None:
        raise NotImplementedError

    def _read(self, values: Floats, numbering: Numbering) -> Any:
        return self._shaped(values[self._indices(numbering)])


class Field(Generic[Value]):
    """An attribute that stands in the model."""

    def __init__(self, field: str, doc: str) -> None:
        self.field, self.__doc__ = field, doc

    def __get__(self, handle: Handle | None, owner: type) -> Value:
        return cast(Value, self if handle is None else handle._shaped(handle._get(self.field)))

    def __set__(self, handle: Handle, values: ArrayLike) -> None:
        handle._set(self.field, values)


class Single(Handle):
    __slots__ = ("_model", "_number")

    def __init__(self, model: Model, number: int) -> None:
        self._model, self._number = model, number

    def _own_numbers(self) -> Indices:
        return [self._number]

    def _shaped(self, values: Floats) -> float:
        return float(values[0])

    def _set(self, field: str, values: Any) -> None:
        self._model._native.set(self._of_rows, field, self._indices(), [values])

    def _is(self, other: object) -> bool:
        is_alike = isinstance(other, Single) and other._number == self._number
        return is_alike and cast(Single, other)._numbering().token == self._numbering().token

    lower = Field[float]("lower", "Its lower bound or side, which may be set.")
    upper = Field[float]("upper", "Its upper bound or side, which may be set.")

    @property
    def index(self) -> int:
        """Its position in the model now."""
        return int(self._indices()[0])

    @property
    def name(self) -> str:
        """Its name, which may be set. Without one it goes by its position, as `x7` or `r7`."""
        return self._model._native.names(self._of_rows, self._indices())[0]

    @name.setter
    def name(self, name: str) -> None:
        self._model._native.set_name(self._of_rows, self.index, name)
        self._model._by_name.clear()

    def __repr__(self) -> str:
        try:
            return self.name
        except InputError:
            return f"<removed {self._numbering().noun}>"


class SameVariable(Constraint):
    """`x == y`, which lists and dictionaries also use to find a variable."""

    __slots__ = ("_left", "_right")

    def __init__(self, left: Var, right: Var) -> None:
        self._left, self._right, self.lower, self.upper = left, right, 0.0, 0.0

    @property
    def _expression(self) -> Expr:  # type: ignore[override]
        return self._left - self._right

    def __reduce__(self) -> Any:
        return SameVariable, (self._left, self._right)

    def __bool__(self) -> bool:
        return self._left._is(self._right)


class Var(Single, Linear):
    """A variable. It can be a key of a dictionary."""

    __slots__ = ()
    _of_rows = False

    cost = Field[float]("cost", "Its coefficient in the objective, which may be set.")

    @property
    def kind(self) -> Kind:
        """Which values it takes; this may be set. A binary is an `integer` from 0 to 1."""
        return KINDS[int(self._get("kind")[0])]

    @kind.setter
    def kind(self, kind: Kind) -> None:
        _set_kind(self, kind)

    def _expression(self) -> Expr:
        return Expr._new(self._model, [self._number], [1.0], 1, 0.0)

    def __hash__(self) -> int:
        return self._number

    def __eq__(self, other: Linear | float) -> Constraint:  # type: ignore[override]
        return SameVariable(self, other) if isinstance(other, Var) else Linear.__eq__(self, other)


def _set_kind(handle: Handle, kind: Kind) -> None:
    handle._set("kind", kind_code(kind))
    if kind == "binary":
        handle._set("lower", 0.0)
        handle._set("upper", 1.0)


class Row(Single):
    """A constraint that is in a model. `row[x]` is a coefficient, which may be set."""

    __slots__ = ()
    _of_rows = True

    @property
    def expression(self) -> Expr:
        """The sum between its sides."""
        _, indices, values = self._model._native.matrix(self._indices())
        return Expr._new(self._model, self._model._vars.numbers(indices).tolist(), values.tolist(), len(values), 0.0)

    def __getitem__(self, var: Var) -> float:
        _, indices, values = self._model._native.matrix(self._indices())
        return float(values[indices == var._indices(self._model._vars)[0]].sum())

    def __setitem__(self, var: Var, value: float) -> None:
        self._model._native.set_coefficient(self.index, int(var._indices(self._model._vars)[0]), value)

    def __hash__(self) -> int:
        return self._number

    def __eq__(self, other: object) -> bool:
        return self._is(other)


class Many(Handle):
    _single: ClassVar[type[Single]]

    def __init__(self, model: Model, numbers: Integers) -> None:
        self._model, self._grid = model, numbers

    def _own_numbers(self) -> Indices:
        return self._grid.ravel()

    def _shaped(self, values: Any) -> Any:
        return values.reshape(self.shape)

    def _set(self, field: str, values: Any) -> None:
        self._model._native.set(self._of_rows, field, self._indices(), spread(values, self.shape))

    def _like(self, numbers: Any) -> Any:
        return type(self)(self._model, numbers) if np.ndim(numbers) else self._single(self._model, int(numbers))

    lower = Field[Floats]("lower", "A copy of the lower bounds or sides. Set them all, or those of a slice.")
    upper = Field[Floats]("upper", "A copy of the upper bounds or sides. Set them all, or those of a slice.")

    @property
    def shape(self) -> tuple[int, ...]:
        """As in NumPy."""
        return self._grid.shape

    @property
    def index(self) -> Integers:
        """Their positions in the model now."""
        return np.array(self._indices()).reshape(self.shape)

    @property
    def names(self) -> list[str]:
        """Their names, flattened."""
        return self._model._native.names(self._of_rows, self._indices())

    def __len__(self) -> int:
        return len(self._grid)

    def __iter__(self) -> Iterator[Any]:
        return map(self._like, self._grid)

    def __getitem__(self, key: Any) -> Any:
        return self._like(self._grid[key])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of shape {self.shape}>"


class VarArray(Many, ExprArray):  # type: ignore[misc]
    """An array of variables. Indexing it gives a `Var` or another such array, and arithmetic an `ExprArray`."""

    _of_rows = False
    _single = Var

    cost = Field[Floats]("cost", "A copy of the costs. Set them all, or those of a slice.")

    @property
    def kind(self) -> Any:
        """An array of their kinds. They may all be set to one."""
        return self._shaped(np.array(KINDS)[self._get("kind").astype(int)])

    @kind.setter
    def kind(self, kind: Kind) -> None:
        _set_kind(self, kind)

    @cached_property
    def _places(self) -> Integers:  # type: ignore[override]
        return np.arange(self.size)

    @cached_property
    def _numbers(self) -> Integers:  # type: ignore[override]
        return self._grid.ravel()

    @cached_property
    def _factors(self) -> Floats:  # type: ignore[override]
        return np.ones(self.size)

    @cached_property
    def _constant(self) -> Floats:  # type: ignore[override]
        return np.zeros(self.shape)

    def _terms_at(self, sources: Integers) -> tuple[Any, Integers, Floats]:
        return np.arange(len(sources)), self._numbers[sources], np.ones(len(sources))

    def _taken(self, positions: Any) -> ExprArray:
        return VarArray(self._model, np.asarray(self._numbers[positions]))


class RowArray(Many):
    """An array of the rows of a model."""

    _of_rows = True
    _single = Row
