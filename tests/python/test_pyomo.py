import pyomo.environ as pyo
import pytest
from pyomo.opt import ProblemFormat
from pyomo.opt import TerminationCondition as Ended
from pytest import approx


@pytest.fixture
def solver(wavecut):
    return pyo.SolverFactory("cbc", executable=wavecut)


def workshop(sense, domain):
    """Worth 31 at (3, 1.5) with duals 0.75 and 0.5, and 30 at (4, 0) in whole numbers. Minimising negates the worth."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["chairs", "small tables", "stools"], domain=domain)
    x, y, z = model.x.values()
    model.worth = pyo.Objective(expr=-sense * (5 * x + 4 * y + z + 10), sense=sense)
    model.wood = pyo.Constraint(expr=6 * x + 4 * y + 4 * z <= 24)
    model.hours = pyo.Constraint(expr=(1, x + 2 * y, 6))
    return model


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_a_linear_program_has_duals_and_reduced_costs(solver, sense):
    model = workshop(sense, pyo.NonNegativeReals)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    results = solver.solve(model)
    assert pyo.check_optimal_termination(results)
    assert [variable.value for variable in model.x.values()] == approx([3, 1.5, 0])
    assert [-sense * model.dual[row] for row in (model.wood, model.hours)] == approx([0.75, 0.5])
    assert -sense * model.rc[model.x["stools"]] == approx(-2)
    assert [results.problem.lower_bound, results.problem.upper_bound] == approx([-sense * 31] * 2)


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_an_integer_program_with_options_and_a_partial_start(solver, sense, capsys):
    model = workshop(sense, pyo.NonNegativeIntegers)
    model.x["small tables"].value = 2
    options = {"ratioGap": 0.001, "threads": 2, "sec": 600, "passCuts": 5}
    assert pyo.check_optimal_termination(solver.solve(model, options=options, warmstart=True, tee=True))
    assert -sense * model.worth() == approx(30)
    assert "The start gives a solution" in capsys.readouterr().out


def test_a_model_of_bounds_alone_and_the_fallback_from_nl_files(wavecut):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-2.5, 1), domain=pyo.Integers)
    model.cost = pyo.Objective(expr=model.x)
    solver = pyo.SolverFactory("cbc", executable=wavecut)
    solver.set_problem_format(ProblemFormat.nl)
    assert pyo.check_optimal_termination(solver.solve(model)) and model.x.value == -2


@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_infeasible_and_unbounded(solver, domain):
    model = workshop(pyo.maximize, domain)
    model.order = pyo.Constraint(expr=model.x["stools"] >= 7)
    assert solver.solve(model).solver.termination_condition == Ended.infeasible
    model.wood.deactivate()
    assert solver.solve(model).solver.termination_condition == Ended.unbounded


def split(market_split, most_missed):
    model = pyo.ConcreteModel()
    model.chosen = pyo.Var(range(50), domain=pyo.Binary, initialize=0)
    model.missed = pyo.Var(range(len(market_split)), bounds=(0, most_missed))
    model.worth = pyo.Objective(expr=100 - sum(model.missed.values()), sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    for (row, side), miss in zip(market_split, model.missed.values(), strict=True):
        model.rows.add(sum(a * x for a, x in zip(row, model.chosen.values(), strict=True)) + miss == side)
    return model


@pytest.mark.parametrize(("limit", "ended"), [({"sec": 2}, Ended.maxTimeLimit), ({"maxN": 2}, Ended.maxEvaluations)])
def test_a_limit_gives_the_best_solution_and_the_bound(solver, market_split, limit, ended):
    model = split(market_split, None)
    results = solver.solve(model, options=limit)
    assert results.solver.termination_condition == ended
    assert results.problem.lower_bound == approx(model.worth())
    assert model.worth() < results.problem.upper_bound == approx(100)


def test_a_limit_without_a_solution_is_not_infeasible(solver, market_split):
    results = solver.solve(split(market_split, 0), options={"sec": 0.2}, load_solutions=False)
    assert results.solver.termination_condition == Ended.intermediateNonInteger
