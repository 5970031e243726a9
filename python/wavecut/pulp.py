"""A solver for PuLP that works in memory: `problem.solve(wavecut.pulp.WAVECUT(timeLimit=60))`."""

from __future__ import annotations

from typing import Any

import pulp

from ._model import Model
from ._results import Result
from ._translation import Translation

__all__ = ["WAVECUT"]

OPTIONS = {"gapRel": "gap", "gapAbs": "absolute_gap", "maxNodes": "node_limit"}
STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
# PuLP calls any solution optimal, and tells the difference in `sol_status`.
STOPPED_WITH_SOLUTION = pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
STOPPED_WITHOUT = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def _constraints(problem: Any) -> list[Any]:
    """They were a dictionary before PuLP 3.3.1."""
    return list(problem.constraints() if callable(problem.constraints) else problem.constraints.values())


class WAVECUT(pulp.LpSolver):  # type: ignore[misc]
    """Takes PuLP's `mip`, `msg`, `timeLimit`, `gapRel`, `gapAbs`, `maxNodes` and `warmStart`, and any `Settings`.

    After a solve, `problem.solverModel` is the `wavecut.Model`, for `explain`, and `result` here is its `Result`.
    """

    name = "WAVECUT"
    result: Result | None = None

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        warmStart: bool = False,
        **settings: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **settings)

    def available(self) -> bool:
        """It always is."""
        return True

    def _model(self, problem: Any) -> Model:
        own, objective = Translation(), problem.objective or pulp.LpAffineExpression()
        members = [var for sets in (problem.sos1, problem.sos2) for weights in sets.values() for var in weights]
        for var in dict.fromkeys([*problem.variables(), *members]):
            own.add_variable(var, var.name, var.lowBound, var.upBound, bool(self.mip) and var.cat == pulp.LpInteger)
        for row in _constraints(problem):
            own.add_row(row.name or "", row.items(), row.getLb(), row.getUb())
        constant = problem.objective.constant if problem.objective is not None else 0.0
        model = own.model(problem.name, problem.sense == pulp.LpMaximize, objective.items(), constant)
        self._places, variables = own.places, model.variables
        for kind, sets in ((1, problem.sos1), (2, problem.sos2)) if self.mip else ():
            for weights in sets.values():
                model.add_sos(kind, variables[[own.places[var] for var in weights]], list(weights.values()))  # type: ignore[arg-type]
        return model

    def actualSolve(self, lp: Any, **more: Any) -> int:
        """Solves the problem, and gives it its values, its status and for a linear program its duals."""
        model = lp.solverModel = self._model(lp)
        settings = {OPTIONS.get(name, name): value for name, value in {**self.optionsDict, **more}.items()}
        places: dict[Any, int] = self._places
        given = {var: place for var, place in places.items() if var.varValue is not None}
        if settings.pop("warmStart", False) and given:
            settings["start"] = [(model.variables[list(given.values())], [var.varValue for var in given])]
        result = self.result = model.solve(**{"time_limit": self.timeLimit, "verbose": bool(self.msg), **settings})

        def listed(values: Any, count: int) -> Any:
            return [None] * count if values is None else values.tolist()

        for var, value, reduced in zip(
            places, listed(result.values, len(places)), listed(result.reduced_costs, len(places)), strict=True
        ):
            var.varValue, var.dj = value, reduced
        rows = _constraints(lp)
        for row, dual in zip(rows, listed(result.duals, len(rows)), strict=True):
            row.pi, row.slack = dual, None if result.values is None else 0.0 - row.value()
        status, solution = STATUSES.get(
            result.status, STOPPED_WITHOUT if result.values is None else STOPPED_WITH_SOLUTION
        )
        lp.assignStatus(status, solution)
        return int(status)
