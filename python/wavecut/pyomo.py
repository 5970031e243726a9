"""A solver for Pyomo that works in memory. Importing this module makes `SolverFactory("wavecut")` known."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from ._model import Model
from ._native import VERSION, InputError
from ._results import Result
from ._translation import Translation
from ._types import INF

__all__ = ["Wavecut"]

ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "node_limit": (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    "solution_limit": (SolverStatus.aborted, TerminationCondition.feasible),
    "memory_limit": (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
}
OTHER_ENDING = SolverStatus.warning, TerminationCondition.other
# Any other active component, such as a disjunction, would change the model's meaning if it were skipped.
KNOWN_COMPONENTS = {
    *(pyo.Block, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.ExternalFunction, pyo.Objective),
    *(pyo.BooleanVar, pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.SOSConstraint, pyo.Suffix, pyo.Var),
}


class _Translated:
    """A Pyomo model's active parts as a `Model`, with its variables and constraints in that one's order."""

    def __init__(self, source: Any) -> None:
        self._own, self.variables, self.constraints = Translation(), list[Any](), list[Any]()
        for kind in source.collect_ctypes(active=True) - KNOWN_COMPONENTS:
            if kind.__name__ not in ("Port", "ContinuousSet"):
                raise InputError(f"the model has an active {kind.__name__}; transform it into linear constraints first")
        objectives = list(source.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError(f"the model has {len(objectives)} active objectives, and may have one")
        self.objective = objectives[0] if objectives else None
        self.maximizes = bool(objectives) and objectives[0].sense == pyo.maximize
        costs, constant = self._terms(objectives[0].expr, objectives[0]) if objectives else ([], 0.0)
        for row in source.component_data_objects(pyo.Constraint, active=True):
            terms, shift = self._terms(row.body, row)
            self._own.add_row(row.name, terms, *(None if side is None else side - shift for side in (row.lb, row.ub)))
            self.constraints.append(row)
        sets = [
            (own.level, [(self._place(var), weight) for var, weight in own.get_items()], own.name)
            for own in source.component_data_objects(pyo.SOSConstraint, active=True)
        ]
        self.model = self._own.model(source.name, self.maximizes, costs, constant)
        variables = self.model.variables
        for level, members, name in sets:
            self.model.add_sos(level, [variables[place] for place, _ in members], [own[1] for own in members], name)

    def _place(self, var: Any) -> int:
        if id(var) not in self._own.places:
            if not var.is_continuous() and not var.is_integer():
                raise InputError(f"the domain of {var.name} is neither a range of reals nor one of integers")
            lower, upper = (var.value, var.value) if var.fixed else var.bounds
            self._own.add_variable(id(var), var.name, lower, upper, var.is_integer())
            self.variables.append(var)
        return self._own.places[id(var)]

    def _terms(self, expression: Any, owner: Any) -> tuple[list[tuple[int, float]], float]:
        standard = generate_standard_repn(expression, quadratic=False)
        if not standard.is_linear():
            raise InputError(f"{owner.name} is not linear")
        for var in standard.linear_vars:
            self._place(var)
        return list(zip(map(id, standard.linear_vars), standard.linear_coefs, strict=True)), float(standard.constant)


@pyo.SolverFactory.register("wavecut", doc="The wavecut branch-and-cut solver, in memory")
class Wavecut:
    """Its `options` are any `Settings`. After a solve, `model` is the `wavecut.Model`, and `result` its `Result`."""

    name = "wavecut"

    def __init__(self, options: Mapping[str, Any] | None = None, **_: Any) -> None:
        self.options = Bunch(**(options or {}))
        self.model: Model | None = None
        self.result: Result | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def available(self, exception_flag: bool = True) -> bool:
        """It always is."""
        return True

    def license_is_valid(self) -> bool:
        """It needs none."""
        return True

    def warm_start_capable(self) -> bool:
        """It takes a start."""
        return True

    def version(self) -> tuple[int, ...]:
        """That of wavecut."""
        return tuple(map(int, VERSION.split(".")))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        symbolic_solver_labels: bool = True,
    ) -> Any:
        """Solves a linear model and loads its solution, with the suffixes `dual` and `rc` if it has no integers."""
        own, settings = _Translated(model), {"time_limit": timelimit, **self.options, **(options or {})}
        given = [place for place, var in enumerate(own.variables) if warmstart and var.value is not None]
        start = [(own.model.variables[given], [own.variables[place].value for place in given])] if given else None
        self.model = own.model
        result = self.result = own.model.solve(settings, start=start, verbose=tee)

        results = SolverResults()
        results.solver.name, results.solver.wallclock_time = f"wavecut {VERSION}", result.seconds
        results.solver.status, results.solver.termination_condition = ENDINGS.get(result.status, OTHER_ENDING)
        results.solver.termination_message = result.status
        problem, (least, most) = results.problem, (result.objective, result.bound)[:: 1 if own.maximizes else -1]
        problem.name, problem.sense = model.name, pyo.maximize if own.maximizes else pyo.minimize
        problem.lower_bound, problem.upper_bound = -INF if least is None else least, INF if most is None else most
        problem.number_of_variables, problem.number_of_constraints = len(own.variables), len(own.constraints)
        if result.values is not None and result.status != "unbounded":
            _insert_solution(results, own, result)
            if load_solutions:
                # Pyomo warns of any solution that it loads from a solve that was stopped.
                status, results.solver.status = results.solver.status, SolverStatus.ok
                model.solutions.load_from(results)
                results.solver.status = status
                results.solution.clear()
        return results


def _insert_solution(results: Any, own: _Translated, result: Result) -> None:
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.gap = result.gap
    columns = {"Value": result.values, "Rc": result.reduced_costs}
    for components, entries, fields in (
        (own.variables, solution.variable, columns),
        (own.constraints, solution.constraint, {"Dual": result.duals}),
    ):
        known = {field: values.tolist() for field, values in fields.items() if values is not None}
        for place, component in enumerate(components):
            if known and not getattr(component, "fixed", False):
                symbols.addSymbol(component, name := component.name)
                entries[name] = {field: values[place] for field, values in known.items()}
    if own.objective is not None:
        symbols.addSymbol(own.objective, own.objective.name)
        solution.objective[own.objective.name] = {"Value": result.objective}
    results.solution.insert(solution)
    results._smap = symbols
