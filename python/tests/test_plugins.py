"""Each kind of plugin changes the search, and leaves the optimum that enumeration finds."""

import itertools
import traceback

import numpy as np
import pytest
from models import BARE, CHOICES, Covers, covers, knapsack

import wavecut
from wavecut import pricing, separators, validity


def count(result, name, what):
    return sum(row[what] for row in result.statistics["plugins"] if row["name"] == name)


@pytest.mark.parametrize("space", ["original", "kept", "presolved"])
def test_a_lazy_constraint_and_a_separator_in_each_space(space):
    model, x, solutions, profits = knapsack(1)

    @wavecut.lazy(space=space, locks=x)
    def no_neighbours(view, point, verdict):
        for pair in itertools.pairwise(view.variable(var) for var in x):
            if point[sum(pair)] > 1:
                verdict.reject(sum(pair) <= 1)

    cuts = Covers()
    cuts.space = space
    result = model.solve(BARE, plugins=[no_neighbours, cuts])
    assert result.objective == (solutions @ profits)[~(solutions[:, 1:] & solutions[:, :-1]).any(axis=1)].max()
    assert count(result, "no_neighbours", "cuts") > 0 and count(result, "my-covers", "cuts_used") > 0


def test_a_propagator_a_brancher_and_a_heuristic_take_part():
    (model, x, solutions, profits), seen = knapsack(2), set()

    class NotBoth(wavecut.LazyConstraint, wavecut.Propagator):
        def check(self, view, point, verdict):
            if point[x[0]] == 1 and point[x[1:6]].any():
                verdict.reject()

        def propagate(self, view, deductions):
            if view.lower[x[0]] == 1:
                deductions.tighten(x[1:6] <= 0)

        def backtrack(self, depth):
            seen.add("backtrack")

    class FirstItem(wavecut.Brancher):
        def branch(self, probe, branches):
            if probe.point is not None and len(probe.fractional):
                var = x[0] if probe.lower[x[0]] < probe.upper[x[0]] else probe.fractional[0]
                assert probe.strong_branch(var <= 0) >= 0 and len(probe.branchings) >= probe.depth
                branches.child(var == 1)
                branches.child(var <= 0)

        def learn(self, bound, distance, loss):
            seen.add("learn" if set(bound.terms) <= set(x) else "other")

    @wavecut.heuristic
    def dive(probe, found):
        while probe.point is not None and len(probe.fractional):
            if not probe.descend(probe.fractional <= 0) or probe.solve_lp()[0] != "solved":
                return
        if probe.point is not None:
            found.offer(probe.point.round())

    result = model.solve(BARE, plugins=[NotBoth(), FirstItem(), dive])
    assert result.objective == (solutions @ profits)[(solutions[:, 0] == 0) | ~solutions[:, 1:6].any(axis=1)].max()
    counts = [("NotBoth", "tightenings"), ("FirstItem", "branchings"), ("dive", "solutions")]
    assert all(count(result, *own) > 0 for own in counts) and seen == {"backtrack", "learn"}


def test_a_tableau_row_is_the_combination_that_it_says():
    model, checked = knapsack(3)[0], []

    @wavecut.separator(space="presolved")
    def look(view, cuts):
        for var in view.fractional:
            rest, multipliers = view.tableau_row(var)
            rows = [sum(value * own for own, value in row.terms.items()) for row in view.lp_rows]
            difference = var + rest - sum(weight * row for weight, row in zip(multipliers, rows, strict=True))
            checked.append(max(map(abs, difference.terms.values()), default=0))

    model.solve(BARE, plugins=look, node_limit=5)
    assert checked and max(checked) < 1e-9


@pytest.mark.parametrize("kind", ["separator", "lazy", "heuristic", "propagator", "brancher"])
def test_an_exception_ends_the_solve_with_its_traceback(endless, kind):
    views = []

    def faulty(view, *_):
        views.append(view)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as raised:
        endless.solve(plugins=[getattr(wavecut, kind)(faulty)])
    assert len(views) == 1 and traceback.extract_tb(raised.tb)[-1].name == "faulty"
    with pytest.raises(RuntimeError, match="only during the call"):
        _ = views[0].depth
    assert endless.solve(node_limit=1).status == "node_limit"


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (lambda x: wavecut.lazy(lambda view, point, verdict: False), "return nothing"),
        (lambda x: wavecut.separator(lambda view, cuts: (yield x[0] <= 1)), "return nothing"),
        (lambda x: wavecut.separator(lambda view, cuts: cuts.add(x[0] <= np.nan)), "not a number"),
        (lambda x: wavecut.separator(lambda view, cuts: cuts.add(x[0] <= 1), space="presolved"), "another model"),
        (lambda x: wavecut.separator(lambda view, cuts: None, space="mine"), "its space"),
        (lambda x: wavecut.heuristic(lambda probe, found: found.offer([1])), "one value for each"),
        (lambda x: wavecut.propagator(lambda view, found: found.tighten(x[0] + x[1] <= 1)), "one variable"),
        (lambda x: wavecut.propagator(lambda view, found: found.tighten(x[0] <= np.nan)), "not a number"),
        (lambda x: wavecut.brancher(lambda probe, branches: branches.child(x[0] <= 5)), "plugin <lambda>"),
        (lambda x: Covers, "is no plugin"),
    ],
)
def test_a_plugin_that_makes_no_sense_is_refused(plugin, words):
    model, x, *_ = knapsack(0)
    with pytest.raises((TypeError, wavecut.InputError), match=words):
        model.solve(BARE, plugins=[plugin(x)])


def test_a_plugin_may_edit_and_solve_the_model_that_is_being_solved():
    model, x, solutions, profits = knapsack(4)

    @wavecut.heuristic
    def meddle(probe, found):
        if len(model.rows) == 2:
            model.add(x[0] == 1)
            found.offer(model.solve())

    result = model.solve(BARE, plugins=meddle)
    assert result.objective == (solutions @ profits).max() and count(result, "meddle", "solutions") == 1


def test_valid_cuts_pass_and_others_are_shown():
    models = [knapsack(seed)[0] for seed in range(3)]
    assert validity.check_cuts(covers, models) > 5 and validity.check_cuts(separators.GubCover()) > 5
    with pytest.raises(validity.CutFault, match="removes the solution"):
        validity.check_cuts(Covers(slack=2), models)
    with pytest.raises(validity.CutFault, match="nothing was tested"):
        validity.check_cuts(wavecut.separator(lambda view, cuts: None), validity.random_models(5))
    model, x, solutions, profits = knapsack(0)
    optimum = solutions[(solutions @ profits).argmax()]
    with pytest.raises(wavecut.InputError, match="wrong lost the known optimum"):
        wrong = wavecut.separator(lambda view, cuts: cuts.add(x.sum() <= 1), name="wrong")
        model.solve(BARE, plugins=wrong, known_optimum=optimum)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_families_of_the_papers_equal_their_rows_written_out(threads):
    model, x, solutions, profits = knapsack(5)

    def optimum(plugin, allowed):
        assert not allowed[(solutions @ profits).argmax()], "the family changes nothing"
        assert model.solve(plugins=plugin, gap=0, threads=threads).objective == (solutions @ profits)[allowed].max()

    # Over every set of items without neighbours, at most three are chosen.
    sets = CHOICES[~(CHOICES[:, 1:] & CHOICES[:, :-1]).any(axis=1)]
    path = itertools.pairwise(range(len(x)))
    optimum(separators.IndependentSet(x, path, 2), (solutions @ sets.T).max(axis=1) <= 2)

    # The chosen of the first items of the optimum would each come a step after the one before, in a ring.
    ring, cycles = np.flatnonzero(solutions[(solutions @ profits).argmax()])[:3], separators.NegativeCycle()
    for place, item in enumerate(ring):
        cycles.add(f"step {place}", f"step {(place + 1) % 3}", -1, x[item])
    optimum(cycles, solutions[:, ring].sum(axis=1) < 3)

    bands, row = [separators.Band(), separators.Band(max=1)], separators.UncertainRow(x.sum() <= 5, [0, -2])
    optimum(separators.Multiband(bands, [row]), solutions.sum(axis=1) <= 3)


def test_branch_and_price_packs_bins_like_enumeration():
    sizes, capacity, master = np.array([5, 5, 5, 4, 4, 3, 3, 3, 2]), 9, wavecut.Model()
    packed = master.add([wavecut.Expr() == 1 for _ in sizes])
    bins = [
        own
        for n in (1, 2, 3)
        for own in itertools.combinations(range(len(sizes)), n)
        if sizes[list(own)].sum() <= capacity
    ]
    cost = {own: 10 + sum(own) ** 2 % 7 for own in bins}

    class Bins(pricing.Pricer):
        def price(self, prices, columns):
            for own in bins:
                column = pricing.Column(cost[own], {packed[item]: 1 for item in own}, label=own)
                if all(self.allows(decision, column) for decision in prices.decisions) and prices.improves(column):
                    columns.offer(column)
            columns.mark_exact()

        def branch(self, point):
            for pair in itertools.combinations(range(len(sizes)), 2):
                if 1e-6 < sum(value for own, value in point.columns if set(pair) <= set(own.label)) < 1 - 1e-6:
                    return [(pair, True), (pair, False)]
            return []

        def allows(self, decision, column):
            inside = len(set(decision[0]) & set(column.label))
            return inside != (1 if decision[1] else 2)

    def least(left):
        options = [own for own in bins if min(left) in own and set(own) <= left] if left else []
        return min((cost[own] + least(left - set(own)) for own in options), default=0)

    result = master.solve(pricer=Bins())
    assert result.objective == least(set(range(len(sizes)))) == sum(own.cost * value for own, value in result.columns)
    assert sorted(item for own, _ in result.columns for item in own.label) == list(range(len(sizes)))
