"""Has HiGHS confirm what `wavecut explain` says of each infeasible LP in a directory.

    python benches/explanations.py target/release/wavecut DIRECTORY

Each subsystem must have no solution, and one without any single member. Where HiGHS cannot tell, as when the values
are 1e9 or the conflict is 1e-12, exact arithmetic must: linearly independent members have a solution, and those with
one dependency have none if it weighs their sides to a contradiction.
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
Line = dict[int, float]


def written(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def dependency(lines: dict[str, Line]) -> dict[str, Fraction] | None:
    """Weights that sum the lines to nothing, by elimination. Each line has its name as a last column, to track them."""
    pivots: dict[int, dict[int | str, Fraction]] = {}
    for name, line in sorted(lines.items(), key=lambda own: len(own[1])):
        left: dict[int | str, Fraction] = {int(column): written(value) for column, value in line.items() if value}
        left[name] = Fraction(1)
        while (first := min((column for column in left if isinstance(column, int)), default=None)) in pivots:
            factor = left[first] / pivots[first][first]
            left.update({column: left.get(column, 0) - factor * own for column, own in pivots[first].items()})
            left = {column: own for column, own in left.items() if own}
        if first is None:
            return {str(member): weight for member, weight in left.items()}
        pivots[first] = left
    return None


def is_contradiction(weights: dict[str, Fraction], sides: dict[str, tuple[float, float]]) -> bool:
    """Whether the sides keep the weighted sum, which is 0, above 0 or below it."""
    for sign in 1, -1:
        ends = [(sign * weight, sides[name][sign * weight < 0]) for name, weight in weights.items()]
        if all(abs(side) < INF for _, side in ends) and sum(weight * written(side) for weight, side in ends) > 0:
            return True
    return False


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
    sides = dict(zip(lp.row_names_, zip(lp.row_lower_, lp.row_upper_, strict=True), strict=True))
    sides |= {f"a bound of {name}": (lower, upper) for name, lower, upper in bounds}
    unconfirmed = {} if confirms(highs, INFEASIBLE) else {"the whole": is_contradiction(dependency(lines) or {}, sides)}

    def try_without(member: str) -> None:
        if not confirms(highs, FEASIBLE):
            unconfirmed[member] = not dependency({name: line for name, line in lines.items() if name != member})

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
