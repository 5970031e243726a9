"""Times the Python package: a million nonzeros from SciPy, and re-solves against highspy in the same run.

    python benches/python_package.py MODEL.mps ...

Each re-solve follows one changed bound: a variable that is above its lower bound in the first optimum is held to half
of that distance, and the next step frees it again. Both solvers get the same steps, and must agree wherever HiGHS ends
with an answer.
"""

import math
import sys
import time
from collections.abc import Callable
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import wavecut

RESOLVES = 1000
REPEATS = 3
AGREEMENT = 1e-6
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
# The column, and its new upper bound.
Step = tuple[int, float]
Optima = list[float | None]


def loading() -> None:
    matrix = sparse.random_array((100_000, 50_000), density=2e-4, format="csr", rng=0)
    for own in matrix, matrix.tocsc(), matrix.tocoo():
        times = []
        for _ in range(REPEATS):
            started, model = time.perf_counter(), wavecut.Model()
            x = model.add_variables(own.shape[1], upper=1, cost=-1)
            model.add(own @ x <= 1)
            times.append(time.perf_counter() - started)
        print(f"{own.nnz} nonzeros as {own.format}: {min(times):.3f} s")


def steps(path: str) -> list[Step]:
    model = wavecut.Model.read(path)
    x, point = model.variables, np.array(model.solve().values)
    lower, upper = x.lower, x.upper
    movable = np.flatnonzero(np.isfinite(lower) & (point > lower + AGREEMENT))
    chosen = np.random.default_rng(0).choice(movable, RESOLVES // 2).tolist()
    return [(at, float(bound)) for at in chosen for bound in ((lower[at] + point[at]) / 2, upper[at])]


def with_wavecut(path: str, changes: list[Step]) -> tuple[float, Optima]:
    model = wavecut.Model.read(path)
    model.solve()
    x, optima, started = list(model.variables), list[float | None](), time.perf_counter()
    for at, upper in changes:
        x[at].upper = upper
        optima.append(model.solve().objective)
    return time.perf_counter() - started, optima


def with_highs(path: str, changes: list[Step]) -> tuple[float, Optima]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.readModel(path)
    highs.run()
    lower, optima, started = list(highs.getLp().col_lower_), list[float | None](), time.perf_counter()
    for at, upper in changes:
        highs.changeColBounds(at, lower[at], upper)
        highs.run()
        status = highs.getModelStatus()
        optima.append(highs.getObjectiveValue() if status == OPTIMAL else None if status == INFEASIBLE else math.nan)
    return time.perf_counter() - started, optima


def agree(one: float | None, other: float | None) -> bool:
    if other is not None and math.isnan(other):
        return True
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=AGREEMENT, abs_tol=AGREEMENT)


def main(paths: list[str]) -> None:
    loading()
    ratios = []
    solvers: list[Callable[[str, list[Step]], tuple[float, Optima]]] = [with_wavecut, with_highs]
    for path in paths:
        changes = steps(path)
        (ours, found), (theirs, expected) = (solve(path, changes) for solve in solvers)
        differing = sum(not agree(*pair) for pair in zip(found, expected, strict=True))
        ratios.append(ours / theirs)
        remark = f"  {differing} optima differ" if differing else ""
        print(
            f"{Path(path).name:18} {ours:7.3f} s, highspy {theirs:7.3f} s, ratio {ratios[-1]:.2f}{remark}", flush=True
        )
    if ratios:
        slower = sum(ratio > 1 for ratio in ratios)
        print(f"geometric mean {np.exp(np.log(ratios).mean()):.2f}; slower on {slower} of {len(ratios)}")


if __name__ == "__main__":
    main(sys.argv[1:])
