"""These tests drive the binary that the environment variable WAVECUT names, with real modelling tools and solvers."""

import os
import random
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def wavecut():
    path = Path(os.environ.get("WAVECUT", "")).resolve()
    if not path.is_file():
        pytest.fail("set WAVECUT to the path of the wavecut binary")
    return str(path)


@pytest.fixture(scope="session")
def market_split():
    """Equations over 50 binaries, as (coefficients, side), that no branch-and-bound settles in any time a test has."""
    generator = random.Random(1)
    rows = [[generator.randrange(100) for _ in range(50)] for _ in range(6)]
    return [(row, sum(row) // 2) for row in rows]
