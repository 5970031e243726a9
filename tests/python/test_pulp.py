import itertools
import random

import pulp
import pytest
from pytest import approx


@pytest.fixture
def solve(wavecut):
    return lambda problem, **options: problem.solve(pulp.COIN_CMD(path=wavecut, msg=False, **options))


def workshop(sense, category):
    """Worth 21 at (3, 1.5) with duals 0.75 and 0.5, and 20 at (4, 0) in whole numbers. Minimising negates the worth."""
    problem = pulp.LpProblem("workshop", sense)
    x, y, z = (problem.add_variable(name, 0, None, category) for name in "xyz")
    problem += -sense * (5 * x + 4 * y + z)
    rows = [6 * x + 4 * y + 4 * z <= 24, x + 2 * y <= 6, y <= 2]
    for row in rows:
        problem += row
    return problem, (x, y, z), rows


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
def test_a_linear_program_has_duals_slacks_and_reduced_costs(solve, sense):
    problem, variables, rows = workshop(sense, pulp.LpContinuous)
    assert solve(problem) == pulp.LpStatusOptimal
    assert [variable.value() for variable in variables] == approx([3, 1.5, 0])
    assert [-sense * variable.dj for variable in variables] == approx([0, 0, -2])
    assert [-sense * row.pi for row in rows] == approx([0.75, 0.5, 0])
    assert [row.slack for row in rows] == approx([0, 0, 0.5])


@pytest.mark.parametrize(
    ("options", "worth"),
    [
        ({}, 20),
        ({"mip": False}, 21),
        ({"gapRel": 0.001, "gapAbs": 0.1, "threads": 2, "timeLimit": 600, "maxNodes": 1000}, 20),
        ({"presolve": False, "cuts": False, "strong": 0}, 20),
        ({"presolve": True, "cuts": True, "options": ["passCuts 5", "randomSeed 7"]}, 20),
    ],
)
def test_options(solve, options, worth):
    problem, _, _ = workshop(pulp.LpMaximize, pulp.LpInteger)
    solve(problem, **options)
    assert (problem.sol_status, problem.objective.value()) == (pulp.LpSolutionOptimal, approx(worth))


@pytest.mark.parametrize("seed", range(12))
def test_small_integer_programs_against_enumeration(solve, seed):
    generator = random.Random(seed)
    sense = generator.choice([pulp.LpMaximize, pulp.LpMinimize])
    bounds = [generator.choice([(0, 1), (-3, -1), (-2, 2), (0, 3), (2, 2)]) for _ in range(4)]
    costs, *rows = ([generator.randint(-5, 5) for _ in bounds] for _ in range(4))
    problem = pulp.LpProblem("random", sense)
    variables = [problem.add_variable(f"x{index}", *ends, pulp.LpInteger) for index, ends in enumerate(bounds)]
    problem += pulp.lpDot(costs, variables) + 7
    for row in rows:
        problem += pulp.lpDot(row, variables) <= 1

    def dot(row, point):
        return sum(a * b for a, b in zip(row, point, strict=True))

    points = itertools.product(*(range(low, high + 1) for low, high in bounds))
    worths = [sense * (dot(costs, point) + 7) for point in points if all(dot(row, point) <= 1 for row in rows)]
    assert solve(problem) == (pulp.LpStatusOptimal if worths else pulp.LpStatusInfeasible)
    assert not worths or sense * problem.objective.value() == approx(min(worths))


@pytest.mark.parametrize("category", [pulp.LpContinuous, pulp.LpInteger])
def test_infeasible_unbounded_and_without_objective(solve, category):
    problem = pulp.LpProblem("open", pulp.LpMaximize)
    x, y = problem.add_variable("x", None, None, category), problem.add_variable("y", None, -1, category)
    problem += x + y >= 3
    assert solve(problem.copy()) == pulp.LpStatusOptimal and problem.valid(1e-6)
    problem += x
    assert solve(problem) == pulp.LpStatusUnbounded
    problem += x <= 2
    assert solve(problem) == pulp.LpStatusInfeasible


def test_crossed_bounds_are_infeasible(solve):
    problem = pulp.LpProblem("crossed")
    problem += problem.add_variable("x", 2, 1)
    assert solve(problem) == pulp.LpStatusInfeasible


@pytest.mark.parametrize("limit", [{"timeLimit": 0.5}, {"maxNodes": 2}])
@pytest.mark.parametrize("has_start", [True, False])
def test_a_limit_is_not_a_proof(solve, market_split, limit, has_start):
    problem = pulp.LpProblem("split")
    chosen = [problem.add_variable(f"x{index}", cat=pulp.LpBinary) for index in range(50)]
    missed = [problem.add_variable(f"s{index}", 0, None if has_start else 0) for index in range(len(market_split))]
    problem += pulp.lpSum(missed)
    for (row, side), miss in zip(market_split, missed, strict=True):
        problem += pulp.lpDot(row, chosen) + miss == side
        miss.setInitialValue(side if has_start else 0)
    solve(problem, warmStart=has_start, **limit)
    if has_start:
        assert problem.sol_status == pulp.LpSolutionIntegerFeasible and problem.valid(1e-6)
    else:
        assert (problem.status, problem.sol_status) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
