"""Branch-and-price, for a model whose columns are too many to list: `model.solve(pricer=...)`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._adapters import require_nothing
from ._handles import Row
from ._numbering import Values, numbered
from ._types import ColumnTuple, Floats

if TYPE_CHECKING:
    from ._model import Model

__all__ = ["Column", "Columns", "Fractional", "Pricer", "Prices", "pricer"]


@dataclass(frozen=True)
class Column:
    """A variable from 0 up, with its entries in the master's rows.

    The label says what it stands for, such as the stops of a route. Columns with different labels are different.
    """

    cost: float
    entries: Mapping[Row, float]
    integer: bool = True
    label: Sequence[int] = ()


@dataclass(frozen=True)
class Fractional:
    """The LP solution of a node that is to be split: the columns that it uses, and the master's own variables."""

    columns: list[tuple[Column, float]]
    values: Values
    decisions: list[Any]


@dataclass(frozen=True)
class Prices:
    """The duals of a node's LP by row, with the pricer's decisions from the root to that node.

    If `is_farkas`, the LP is infeasible: the duals are multipliers that prove it, and costs count as 0.
    """

    duals: Values
    is_farkas: bool
    decisions: list[Any]
    depth: int
    _price: Callable[[Column], tuple[float, bool]]

    def reduced_cost(self, column: Column) -> float:
        """Its cost less its entries times the duals."""
        return self._price(column)[0]

    def improves(self, column: Column) -> bool:
        """Whether the master lacks it, and its reduced cost has the gaining sign by more than rounding."""
        return self._price(column)[1]


class Columns:
    """What a pricer offers in one call, and what it has proved about the columns that are still missing."""

    def __init__(self) -> None:
        self._offered: list[Column] = []
        self._is_exact = False
        self._bounds: list[tuple[float, float]] = []
        self._ratio: float | None = None

    def offer(self, column: Column) -> None:
        """Offers a column. One that does not improve the LP is ignored."""
        self._offered.append(column)

    def mark_exact(self) -> None:
        """States that an improving column has been offered if there is any. Only this, or a bound, proves anything."""
        self._is_exact = True

    def bound_reduced_cost(self, best: float, count: float) -> None:
        """States that no reduced cost is better than `best`, and that some optimum uses at most `count` columns."""
        self._bounds.append((best, count))

    def bound_ratio(self, ratio: float) -> None:
        """States that no column's entries times the duals are more than `ratio` times its cost."""
        self._ratio = ratio


class Pricer:
    """Finds the columns that a master model lacks. Each column's cost may be a whole multiple of `cost_step`."""

    name: str = ""
    cost_step: float | None = None

    def price(self, prices: Prices, columns: Columns) -> None:
        """Offers columns that improve the LP and that the decisions allow, until there are none."""
        raise NotImplementedError

    def branch(self, point: Fractional) -> Iterable[Any]:
        """One decision, which may be any object, for each child. Without any, the search branches on a variable."""
        return ()

    def allows(self, decision: Any, column: Column) -> bool:
        """Whether a column may be used under a decision."""
        return True


def pricer(function: Callable[[Prices, Columns], None], cost_step: float | None = None) -> Pricer:
    """Makes a `Pricer` of a function like its `price`."""
    made = Pricer()
    vars(made).update(name=getattr(function, "__name__", ""), price=function, cost_step=cost_step)
    return made


class PricerAdapter:
    """The native module reads the attributes."""

    def __init__(self, own: Pricer, columns: Iterable[Column], master: Model) -> None:
        self._pricer = own if isinstance(own, Pricer) else pricer(own)
        self._vars, self._rows, self._handles = master._vars, master._rows, list(master.rows)
        self.name, self.cost_step = self._pricer.name or type(own).__name__, self._pricer.cost_step
        self.columns = [self._tuple(column) for column in columns]

    @property
    def target(self) -> PricerAdapter:
        return self

    def _tuple(self, column: Column) -> ColumnTuple:
        rows = [int(row._indices(self._rows)[0]) for row in column.entries]
        return column.cost, rows, list(column.entries.values()), bool(column.integer), list(column.label)

    def column(self, parts: ColumnTuple) -> Column:
        cost, rows, values, integer, label = parts
        return Column(
            cost, {self._handles[row]: value for row, value in zip(rows, values, strict=True)}, integer, tuple(label)
        )

    def price(self, node: _native.Node, duals: Floats, is_farkas: bool, decisions: list[Any], depth: int) -> Any:
        prices = Prices(
            numbered(duals, self._rows), is_farkas, decisions, depth, lambda own: node.price(self._tuple(own))
        )
        sink = Columns()
        require_nothing(self._pricer.price(prices, sink), self.name)  # type: ignore[func-returns-value]
        return [self._tuple(column) for column in sink._offered], sink._is_exact, sink._bounds, sink._ratio

    def branch(self, used: list[tuple[ColumnTuple, float]], values: Floats, decisions: list[Any]) -> list[Any]:
        columns = [(self.column(parts), value) for parts, value in used]
        return list(self._pricer.branch(Fractional(columns, numbered(values, self._vars), decisions)))

    def allows(self, decision: Any, parts: ColumnTuple) -> bool:
        return self._pricer.allows(decision, self.column(parts))
