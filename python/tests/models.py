"""Small models, with their optima by enumeration. Other processes import this too."""

import itertools

import numpy as np

import wavecut

ITEMS = 12
CHOICES = np.array(list(itertools.product((0, 1), repeat=ITEMS)))
# With these the search has to branch.
BARE = {"separators": [], "heuristics": False, "gap": 0}


def knapsack(seed):
    """Returns the model, its variables, all its solutions and the profits."""
    random, model = np.random.default_rng(seed), wavecut.Model(f"knapsack {seed}")
    weights = random.integers(10, 40, (2, ITEMS))
    profits, x = weights.sum(axis=0) + random.integers(0, 9, ITEMS), model.add_variables(ITEMS, "x", kind="binary")
    model.add(weights @ x <= 140)
    model.maximize(profits @ x)
    return model, x, CHOICES[(CHOICES @ weights.T <= 140).all(axis=1)], profits


class Covers(wavecut.Separator):
    """For each row over binaries, the items that the LP uses, if they do not all fit."""

    name = "my-covers"

    def __init__(self, slack=1):
        self.slack = slack

    def separate(self, view, cuts):
        for row in view.model.rows:
            terms = row.expression.terms
            used = [var for var in terms if view.point[var] > 1e-6]
            is_knapsack = all(
                value > 0 and (var.kind, var.lower, var.upper) == ("integer", 0, 1) for var, value in terms.items()
            )
            if is_knapsack and used and sum(terms[var] for var in used) > row.upper + 1e-6:
                cuts.add(sum(used) <= len(used) - self.slack)


def covers(model):
    return Covers()
