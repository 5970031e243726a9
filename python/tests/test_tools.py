"""Editing, files, explanations, ranging, the best solutions and several objectives."""

import copy
import pickle

import highspy
import numpy as np
import pytest
from models import knapsack
from scipy import optimize

import wavecut


@pytest.mark.parametrize("seed", range(10))
def test_an_edited_model_agrees_with_scipy(seed):
    random, model, kind = np.random.default_rng(seed), wavecut.Model(), ["continuous", "integer"][seed % 2]
    # What the model should be, by the handles that it has given.
    costs, uppers, sides, entries = {}, {}, {}, {}
    for step in range(40):
        choice = step % 2 if step < 10 else random.integers(7)
        var, row = (list(own)[random.integers(len(own))] if own else None for own in (costs, sides))
        number = float(random.integers(1, 9))
        if choice == 0 or len(costs) < 2:
            column = {own: float(random.integers(0, 5)) for own in sides}
            var = model.add_variable(upper=4, cost=-number, kind=kind, column=column)
            costs[var], uppers[var] = -number, 4
            entries |= {(own, var): value for own, value in column.items()}
        elif choice == 1 or len(sides) < 2:
            terms = {own: float(random.integers(0, 5)) for own in costs}
            row = model.add(sum(value * own for own, value in terms.items()) <= 3 * number)
            sides[row] = 3 * number
            entries |= {(row, own): value for own, value in terms.items()}
        elif choice == 2:
            var.cost = costs[var] = -number
        elif choice == 3:
            var.upper, row.upper = uppers[var], sides[row] = number, 2 * number
        elif choice == 4:
            row[var] = entries[row, var] = number
        else:
            model.remove([var, row][choice - 5])
            (costs if choice == 5 else sides).pop([var, row][choice - 5])
        if sides:
            matrix = [[entries[own, var] for var in costs] for own in sides]
            bounds, rows = (0, [uppers[var] for var in costs]), (matrix, -np.inf, list(sides.values()))
            expected = optimize.milp(list(costs.values()), integrality=seed % 2, bounds=bounds, constraints=rows)
            result = model.solve()
            assert result.objective == pytest.approx(expected.fun, abs=1e-5)
            assert sum(cost * result[var] for var, cost in costs.items()) == pytest.approx(result.objective)


def test_results_keep_their_meaning_after_edits(workshop):
    model, x, y, wood, time = workshop
    before = model.solve()
    model.remove(x, wood)
    assert (before[y], before.duals[time], before.reduced_costs[x]) == (1.5, 0.5, 0)
    assert (model.solve(start=before)[y], y.index, list(model.rows)) == (3, 0, [time])


def test_bases_pass_to_and_from_highs(root, tmp_path):
    path, highs = root / "instances/channels.mps", highspy.Highs()
    model = wavecut.Model.read(path).relaxed()
    model.write(tmp_path / "lp.mps")
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "lp.mps"))
    highs.run()
    highs.writeBasis(str(tmp_path / "highs.bas"))
    assert model.basis is None and model.solve().statistics["lp_iterations"] > 0
    model.write_basis(tmp_path / "own.bas")
    for name in "highs.bas", "own.bas":
        model.basis = None
        model.read_basis(tmp_path / name)
        result = model.solve()
        assert (result.objective, result.statistics["lp_iterations"]) == (pytest.approx(highs.getObjectiveValue()), 0)


def test_ranging_and_the_duals_of_lazy_rows(workshop):
    model, x, y, wood, time = workshop
    result = model.solve(ranging=True)
    assert (*result.cost_ranges[x], *result.side_ranges[wood], result.side_ranges.rate[time]) == pytest.approx(
        (2, 6, 12, 36, 0.5)
    )
    model.remove(time)
    y.upper = 9

    def in_time(view, point, verdict):
        if (x + 2 * y <= 6).violation(point) > 1e-9:
            verdict.reject(x + 2 * y <= 6)

    result = model.solve(lazy=in_time)
    [(row, dual)] = result.lazy_duals(model)
    assert (result.duals[wood], repr(row), dual) == (pytest.approx(0.75), "x + 2 y <= 6", pytest.approx(0.5))


def test_an_infeasible_model_is_explained_and_relaxed(workshop):
    model, x, y, wood, time = workshop
    assert model.explain().status == "feasible"
    order = model.add(x >= 5, "order")
    found = model.explain()
    assert (found.irreducible, found.rows, found.lower_bounds, found.upper_bounds) == (True, [wood, order], [y], [])
    assert "order: x >= 5" in repr(found) and found.subsystem.solve().status == "infeasible"
    assert model.least_relaxation().moves == [(order, "lower", 5, 4)]
    least = model.least_relaxation(rows={wood: 2}, bounds=None)
    assert (least.total, least.moves, least.model.solve()[x]) == (12, [(wood, "upper", 24, 30)], 5)
    assert model.least_relaxation(rows={time: 1}, bounds=None).status == "infeasible"
    with pytest.raises(wavecut.InputError, match="no solution"):
        model.solve()[x]


@pytest.mark.parametrize("seed", range(3))
def test_the_best_solutions_and_later_objectives_equal_enumeration(seed):
    model, x, solutions, profits = knapsack(seed)
    best = model.solve(best=30, gap=0).solutions
    assert [own.objective for own in best] == sorted(solutions @ profits, reverse=True)[:30]
    assert len({tuple(own[x]) for own in best}) == 30
    count = wavecut.Objective("maximize", x.sum(), absolute_loss=1)
    result = model.solve(objectives=[count, wavecut.Objective("minimize", profits @ x)], gap=0)
    assert result[profits @ x] == (solutions @ profits)[solutions.sum(axis=1) >= solutions.sum(axis=1).max() - 1].min()


def test_models_settings_and_results_pickle(workshop, tmp_path):
    model, x, y, wood, _ = workshop
    gone, switch = model.add_variable(), model.add_variable("a b", kind="binary", cost=9)
    batch = model.add_variable(lower=2, upper=3, kind="semi-continuous", cost=1)
    model.add((x - batch).between(0.1, 0.7))
    model.add_indicator(switch, y <= 0, "rest")
    model.add_sos(1, [y, batch])
    model.remove(gone)
    settings = wavecut.Settings(gap=0, gomory__frequency=3, separators=["mir"])
    result = model.solve(settings)
    again, same, kept = pickle.loads(pickle.dumps((model, settings, result)))
    assert again.to_text("mps") == copy.deepcopy(model).to_text("mps") == model.to_text("mps") and same == settings
    assert kept[batch] == again.solve(same)[batch] == 3 and kept.statistics == result.statistics
    assert pickle.loads(pickle.dumps(wood)).upper == 24
    model.write_solution(result, tmp_path / "best.sol")
    assert model.violation(model.read_solution(tmp_path / "best.sol")) is None
    assert "wood" in model.violation({x: 9})
