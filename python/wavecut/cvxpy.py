"""A solver for CVXPY that works in memory: `problem.solve(solver=wavecut.cvxpy.WAVECUT(), time_limit=60)`."""

from __future__ import annotations

from typing import Any

import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from ._model import Model
from ._results import Result
from ._types import INF

__all__ = ["WAVECUT"]

STATUSES = {"optimal": keys.OPTIMAL, "infeasible": keys.INFEASIBLE, "unbounded": keys.UNBOUNDED}
# CVXPY passes these on, though they are its own.
OWN_OPTIONS = ("use_quad_obj",)


class WAVECUT(ConicSolver):  # type: ignore[misc]
    """For linear and mixed-integer linear problems. The keywords of `solve` are any `Settings`.

    At a limit the status is `user_limit` if there is a solution. `solver_stats.extra_stats` is the `Result`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def name(self) -> str:
        """What CVXPY calls it."""
        return "WAVECUT"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        """There is no paper."""
        return ""

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """Adds the integers to CVXPY's matrices."""
        data, inverse_data = super().apply(problem)
        data[keys.BOOL_IDX] = [int(place[0]) for place in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(place[0]) for place in problem.x.integer_idx]
        return data, inverse_data

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        """Minimises `c x` with `A x + s = b`, where the first slacks are 0 and the others 0 or more."""
        model, sides = Model(), data[keys.B]
        lower, upper = data.get(keys.LOWER_BOUNDS), data.get(keys.UPPER_BOUNDS)
        lower, upper = -INF if lower is None else lower, INF if upper is None else upper
        x = model.add_variables(len(data[keys.C]), lower=lower, upper=upper, cost=data[keys.C])
        x[data[keys.INT_IDX] + data[keys.BOOL_IDX]].kind = "integer"
        binaries = x[data[keys.BOOL_IDX]]
        binaries.lower, binaries.upper = np.maximum(binaries.lower, 0), np.minimum(binaries.upper, 1)
        is_equation = np.arange(len(sides)) < data[self.DIMS].zero
        model.add((data[keys.A] @ x).between(np.where(is_equation, sides, -INF), sides))
        settings = {name: value for name, value in solver_opts.items() if name not in OWN_OPTIONS}
        return model.solve(verbose=verbose, **settings)

    def invert(self, result: Result, inverse_data: Any) -> Any:
        """The result in CVXPY's terms."""
        status = STATUSES.get(result.status, keys.SOLVER_ERROR if result.values is None else keys.USER_LIMIT)
        iterations = result.statistics["lp_iterations"]
        facts = {keys.SOLVE_TIME: result.seconds, keys.NUM_ITERS: iterations, keys.EXTRA_STATS: result}
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, facts)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = (
            None if result.duals is None else get_dual_values(-np.array(result.duals), extract_dual_value, constraints)
        )
        values = {inverse_data[self.VAR_ID]: np.array(result.values)}
        return Solution(status, result.objective + inverse_data[keys.OFFSET], values, duals, facts)
