"""What the solve of a model returns, and what it takes beside settings and plugins."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._expressions import Constraint, Linear, constraint_of
from ._native import InputError
from ._numbering import Numbering, Values, numbered
from ._types import Floats, RowTuple

if TYPE_CHECKING:
    from ._model import Model
    from .pricing import Column


@dataclass(frozen=True, eq=False)
class Objective:
    """One of several objectives. Those after it may make it worse by the larger of the two losses."""

    sense: Literal["minimize", "maximize"]
    expression: Linear
    absolute_loss: float = 0.0
    relative_loss: float = 0.0


class Basis(NamedTuple):
    """For each variable and each row, one of `basic`, `lower`, `upper` and `free`."""

    variables: list[str]
    rows: list[str]


@dataclass(frozen=True, eq=False)
class Solution:
    """One of the best solutions. `solution[x]` is the value of a variable, an expression or an array."""

    objective: float
    values: Values

    def __getitem__(self, key: Any) -> Any:
        return self.values[key]


@dataclass(frozen=True, eq=False)
class Ranges:
    """How far each cost, or each row's side, can move from its `value` while the basis stays optimal.

    Between `lower` and `upper` the optimum changes at the `rate`. `ranges[x]` is the pair of those two ends.
    """

    value: Values
    lower: Values
    upper: Values
    rate: Values

    def __getitem__(self, key: Any) -> tuple[Any, Any]:
        return self.lower[key], self.upper[key]


def _ranges(table: Floats, numbering: Numbering) -> Ranges:
    return Ranges(*(numbered(column, numbering) for column in table.reshape(-1, 4).T))


class _Vector:
    """One of a result's arrays, which is numbered only when it is read."""

    def __init__(self, place: int, numbering: str) -> None:
        self.place, self.numbering = place, numbering

    def __get__(self, result: Result | None, owner: type) -> Values | None:
        array = None if result is None else result._vectors[self.place]
        return None if array is None else numbered(array, getattr(result, self.numbering))


class Result:
    """The end of a solve. `result[x]` is the value of a variable, an expression or an array in the best solution.

    Attributes:
        status: Why it stopped, such as `optimal`, `infeasible`, `unbounded` or `time_limit`. Whether there is a
            solution is a separate fact.
        objective, values: Of the best solution, which has been checked against the model; None without one.
        bound, gap: No solution is better than the bound.
        duals, reduced_costs: For a linear program that is solved to optimality, by row and by variable.
        farkas, ray: What proves a linear program infeasible, or unbounded.
        nodes, seconds: The effort.
        cost_ranges, side_ranges: With `ranging`.
        solutions, bound_on_others: With `best`; no solution outside the list is better than that bound.
        columns: With a pricer, the columns of the best solution with their values.
        certificate: With `certificate`, what that file proves, as in a JSON result.
    """

    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float
    values = _Vector(0, "_variables")
    reduced_costs = _Vector(1, "_variables")
    ray = _Vector(2, "_variables")
    duals = _Vector(3, "_rows")
    farkas = _Vector(4, "_rows")

    def __init__(self, fields: dict[str, Any], variables: Numbering, rows: Numbering) -> None:
        self.status: str = fields["status"]
        self.objective, self.bound, self.gap, self.nodes, self.seconds = fields["figures"]
        self._vectors = fields["vectors"]
        ranging = fields.get("ranging")
        self.cost_ranges = _ranges(ranging[0], variables) if ranging else None
        self.side_ranges = _ranges(ranging[1], rows) if ranging else None
        best, others = fields.get("best", ((), None))
        self.solutions = [Solution(objective, numbered(point, variables)) for objective, point in best]
        self.bound_on_others: float | None = others
        self.columns: list[tuple[Column, float]] = fields.get("columns", [])
        self.certificate: dict[str, Any] | None = json.loads(fields.get("certificate", "null"))
        self._variables, self._rows = variables, rows
        self._lazy_duals: list[tuple[RowTuple, float]] = fields["lazy_duals"]
        self._statistics = fields["statistics"]

    @property
    def statistics(self) -> dict[str, Any]:
        """Where the work went, as in a JSON result; `plugins` has one entry for each."""
        return dict(json.loads(str(self._statistics)))

    def lazy_duals(self, model: Model) -> list[tuple[Constraint, float]]:
        """For a linear program with lazy constraints: their rows whose duals are not 0, each with its dual."""
        self._variables.require_same(model._vars)
        return [(constraint_of(model, self._variables, row), dual) for row, dual in self._lazy_duals]

    def __getitem__(self, key: Any) -> Any:
        if self.values is None:
            raise InputError(f"there is no solution: the status is {self.status}")
        return self.values[key]

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective}, bound {self.bound}, {self.nodes} nodes>"
