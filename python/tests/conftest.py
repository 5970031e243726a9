"""These tests run against the installed package, and use the real packages that it works with."""

from pathlib import Path

import numpy as np
import pytest

import wavecut


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def workshop():
    """The optimum is 21 at (3, 1.5), with duals 0.75 and 0.5; in whole numbers it is 20 at (4, 0)."""
    model = wavecut.Model("workshop")
    x, y = model.add_variable("x"), model.add_variable("y")
    rows = model.add(6 * x + 4 * y <= 24, "wood"), model.add(x + 2 * y <= 6, "time")
    model.maximize(5 * x + 4 * y)
    return model, x, y, *rows


@pytest.fixture
def endless():
    """A market split, which has solutions but which no search settles in any time that a test has."""
    weights, model = np.random.default_rng(1).integers(100, size=(6, 50)), wavecut.Model("split")
    x, misses = model.add_variables(50, kind="binary"), model.add_variables((2, 6), cost=1)
    model.add(weights @ x + misses[0] - misses[1] == weights.sum(axis=1) // 2)
    return model
