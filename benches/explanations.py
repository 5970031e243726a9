"""Has HiGHS confirm what `wavecut explain` says of each infeasible LP in a directory.

    python benches/explanations.py target/release/wavecut DIRECTORY

Each subsystem must have no solution, and one without any single member. Where HiGHS cannot find that one, as when its
values are 1e9, the other members must be linearly independent in exact arithmetic, which proves that there is one.
"""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np

INF = highspy.kHighsInf
# HiGHS' default first. A subsystem that is infeasible by less looks feasible there.
TOLERANCES = (1e-7, 1e-10)
FEASIBLE, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
PRIME = 2**61 - 1
Line = dict[int, float]


def are_independent(lines: list[Line]) -> bool:
    """By elimination modulo a prime, which can only lose rank."""
    pivots: dict[int, dict[int, int]] = {}
    for line in lines:
        fractions = {column: Fraction(repr(float(value))) for column, value in line.items()}
        left = {column: own.numerator * pow(own.denominator, -1, PRIME) % PRIME for column, own in fractions.items()}
        while (first := min((column for column in left if left[column]), default=None)) in pivots:
            factor = left[first] * pow(pivots[first][first], -1, PRIME)
            left.update({column: (left.get(column, 0) - factor * own) % PRIME for column, own in pivots[first].items()})
        if first is None:
            return False
        pivots[first] = left
    return True


def confirms(highs: highspy.Highs, wanted: highspy.HighsModelStatus) -> bool:
    """From its last basis, or else afresh, with and without presolve."""
    for attempt, (tolerance, presolve) in enumerate(
        (own, choice) for own in TOLERANCES for choice in ("off", "on", "off")
    ):
        if attempt:
            highs.clearSolver()
        highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        highs.setOptionValue("presolve", presolve)
        highs.run()
        if highs.getModelStatus() == wanted:
            return True
    return False


def doubts(path: Path, found: dict[str, list[str]]) -> dict[str, bool]:
    """What HiGHS does not confirm, and whether exact arithmetic does. The subsystem is built here, by the names."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    lp, kept = highs.getLp(), {kind: set(found[kind]) for kind in ("rows", "lower_bounds", "upper_bounds")}
    gone = [row for row, name in enumerate(lp.row_names_) if name not in kept["rows"]]
    highs.deleteRows(len(gone), np.array(gone, np.int32))
    lp, bounds = highs.getLp(), []
    for column, (name, lower, upper) in enumerate(zip(lp.col_names_, lp.col_lower_, lp.col_upper_, strict=True)):
        bounds.append(
            (name, lower if name in kept["lower_bounds"] else -INF, upper if name in kept["upper_bounds"] else INF)
        )
        highs.changeColBounds(column, *bounds[-1][1:])
        highs.changeColCost(column, 0)
    assert lp.num_row_ == len(kept["rows"]), "a row is not in the file"
    lines = {name: dict(zip(*highs.getRowEntries(row)[1:], strict=True)) for row, name in enumerate(lp.row_names_)}
    lines |= {f"a bound of {own[0]}": {column: 1.0} for column, own in enumerate(bounds) if own[1:] != (-INF, INF)}
    unconfirmed = {} if confirms(highs, INFEASIBLE) else {"the whole": False}

    def try_without(member: str) -> None:
        if not confirms(highs, FEASIBLE):
            unconfirmed[member] = are_independent([line for name, line in lines.items() if name != member])

    for row, (name, lower, upper) in enumerate(zip(lp.row_names_, lp.row_lower_, lp.row_upper_, strict=True)):
        highs.changeRowBounds(row, -INF, INF)
        try_without(name)
        highs.changeRowBounds(row, lower, upper)
    for column, (name, lower, upper) in enumerate(bounds):
        for without in {(-INF, upper), (lower, INF)} - {(lower, upper)}:
            highs.changeColBounds(column, *without)
            try_without(f"a bound of {name}")
            highs.changeColBounds(column, lower, upper)
    return unconfirmed


def main(wavecut: str, directory: str) -> int:
    paths, confirmed = sorted(Path(directory).glob("*.mps*")), 0
    for path in paths:
        found = json.loads(subprocess.run([wavecut, "explain", path, "--json"], capture_output=True, check=True).stdout)
        is_claimed = found["status"] == "infeasible" and found["irreducible"]
        unconfirmed = doubts(path, found) if is_claimed else {"an irreducible subsystem": False}
        confirmed += all(unconfirmed.values())
        words = [
            f"{name}: {'exact arithmetic' if is_proved else 'NOT CONFIRMED'}" for name, is_proved in unconfirmed.items()
        ]
        size = f"{len(found['rows']):5} rows {len(found['lower_bounds']) + len(found['upper_bounds']):5} bounds"
        print(f"{path.name:20} {size} {found['seconds']:7.2f} s  {', '.join(words) or 'confirmed'}", flush=True)
    print(f"{confirmed} of {len(paths)} confirmed")
    return int(confirmed < len(paths) or not paths)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
