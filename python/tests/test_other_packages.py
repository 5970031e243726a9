"""SciPy, PuLP, Pyomo and CVXPY, against their other solvers or known optima."""

import cvxpy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy import optimize, sparse

import wavecut
import wavecut.cvxpy
import wavecut.pulp
import wavecut.pyomo


def test_milp_agrees_with_scipy():
    statuses = set()
    for seed in range(60):
        random = np.random.default_rng(seed)
        matrix, costs = random.integers(-3, 6, (3, 5)), random.integers(-5, 5, 5)
        constraints = [
            optimize.LinearConstraint(sparse.csr_array(matrix), -2, [9, 4, 7]),
            (matrix, [4, -np.inf, 1], 11),
            [(matrix[0], 1, 1), optimize.LinearConstraint(matrix[1:], ub=8)],
            None,
        ][seed % 4]
        integrality, bounds = [(None, None), (1, (-1, 3)), (random.integers(0, 4, 5), optimize.Bounds(1, 4))][seed % 3]
        arguments = {"integrality": integrality, "bounds": bounds, "constraints": constraints}
        options = {"mip_rel_gap": 0, "presolve": False, "time_limit": 60, "node_limit": 10**6, "disp": False}
        ours, theirs = (solve(costs, **arguments, options=dict(options)) for solve in (wavecut.milp, optimize.milp))
        assert (ours.status, ours.success, set(ours)) == (theirs.status, theirs.success, set(theirs))
        assert ours.status or ours.fun == pytest.approx(theirs.fun, abs=1e-5) == costs @ ours.x
        statuses.add(ours.status)
    assert statuses == {0, 2, 3}


@pytest.mark.filterwarnings("error")
def test_pulp():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    x, y = (problem.add_variable(name, 0, cat=pulp.LpInteger) for name in "xy")
    wood, time, spare = 6 * x + 4 * y <= 24, x + 2 * y <= 6, x - y >= -7
    problem += 5 * x + 4 * y + 1
    problem.extend([wood, time, spare])
    assert problem.solve(wavecut.pulp.WAVECUT(msg=False, gapRel=0, threads=2)) == pulp.LpStatusOptimal
    assert (pulp.value(problem.objective), x.value(), y.value(), time.slack, spare.slack) == (21, 4, 0, 2, -11)
    problem.solve(wavecut.pulp.WAVECUT(mip=False, msg=False))
    assert (y.value(), wood.pi, time.pi, x.dj) == (1.5, 0.75, 0.5, 0)
    x.varValue, y.varValue = 1, 1
    problem.solve(wavecut.pulp.WAVECUT(msg=False, warmStart=True, maxNodes=0, presolve=False))
    assert (problem.sol_status, x.value()) == (pulp.LpSolutionIntegerFeasible, 1)
    x.upBound, problem.sos1[0] = 2, {x: 1, y: 2}
    problem.solve(wavecut.pulp.WAVECUT(msg=False))
    assert (x.value(), y.value()) == (0, 3)
    problem += y >= 9, "order"
    assert problem.solve(wavecut.pulp.WAVECUT(msg=False)) == pulp.LpStatusInfeasible and x.value() is None
    assert "order" in repr(problem.solverModel.explain())


def test_pyomo():
    model, solver = pyo.ConcreteModel(), pyo.SolverFactory("wavecut")
    model.x, model.stock = pyo.Var([1, 2], within=pyo.NonNegativeReals), pyo.Var(initialize=4)
    model.price, model.shop = pyo.Param(initialize=5, mutable=True), pyo.Block()
    model.stock.fix()
    model.shop.wood = pyo.Constraint(expr=6 * model.x[1] + model.stock * model.x[2] + model.stock <= 28)
    model.time = pyo.Constraint(expr=(1, model.x[1] + 2 * model.x[2], 6))
    model.worth = pyo.Objective(expr=model.price * model.x[1] + 4 * model.x[2] + 1, sense=pyo.maximize)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    pyo.assert_optimal_termination(solver.solve(model))
    assert (model.worth(), model.dual[model.shop.wood], model.dual[model.time], model.rc[model.x[1]]) == (
        22,
        0.75,
        0.5,
        0,
    )
    model.x.domain, solver.options["gap"] = pyo.NonNegativeIntegers, 0
    results = solver.solve(model, load_solutions=False)
    assert (model.x[1].value, results.problem.lower_bound, results.problem.upper_bound) == (3, 21, 21)
    model.solutions.load_from(results)
    assert model.x[1].value == 4
    results = solver.solve(model, warmstart=True, options={"node_limit": 0, "presolve": False})
    assert (results.solver.termination_condition, results.problem.lower_bound) == ("maxEvaluations", 21)
    model.price, model.one = 2, pyo.SOSConstraint(var=model.x, sos=1)
    solver.solve(model)
    assert (model.x[1].value, model.x[2].value) == (0, 3)
    model.order = pyo.Constraint(expr=model.x[1] >= 9)
    assert solver.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible
    model.square = pyo.Constraint(expr=model.x[1] ** 2 <= 1)
    with pytest.raises(wavecut.InputError, match="square is not linear"):
        solver.solve(model)


def test_pyomo_refuses_what_it_would_have_to_skip():
    model = pyo.ConcreteModel()
    model.truth = pyo.BooleanVar()
    model.rule = pyo.LogicalConstraint(expr=~model.truth)
    with pytest.raises(wavecut.InputError, match="LogicalConstraint"):
        pyo.SolverFactory("wavecut").solve(model)


@pytest.mark.parametrize("kind", [{}, {"integer": True}, {"boolean": True}, {"bounds": [-0.1, 0.2]}])
def test_cvxpy_agrees_with_highs(kind):
    random, x = np.random.default_rng(0), cvxpy.Variable(6, **kind)
    constraints = [random.random((3, 6)) @ x <= 1.4, cvxpy.sum(x[:2]) == x[5], x >= -2]
    problem = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.norm1(random.random((9, 6)) @ x - 3 * random.random(9)) + 1), constraints
    )
    expected, duals = problem.solve(solver=cvxpy.HIGHS), [own.dual_value for own in constraints]
    assert problem.solve(solver=wavecut.cvxpy.WAVECUT(), gap=0) == pytest.approx(expected)
    assert problem.solver_stats.solver_name == "WAVECUT" and all(own.value(1e-6) for own in constraints)
    for own, dual in zip(constraints, duals, strict=True):
        assert own.dual_value == (None if dual is None else pytest.approx(dual, abs=1e-6))


def test_cvxpy_learns_of_no_solution_and_of_no_end():
    x = cvxpy.Variable()
    for constraints, status in ([x >= 1, x <= 0], cvxpy.INFEASIBLE), ([x <= 0], cvxpy.UNBOUNDED):
        problem = cvxpy.Problem(cvxpy.Minimize(x), constraints)
        problem.solve(solver=wavecut.cvxpy.WAVECUT())
        assert problem.status == status
