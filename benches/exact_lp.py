"""Linear programs in fractions, by the simplex with Bland's rule: slow, and beyond doubt."""

import math
from fractions import Fraction

from random_models import Model

ZERO = Fraction(0)


def written(number: float) -> Fraction:
    return Fraction(f"{number:.15g}")


class Dictionary:
    """Each line is a constant and the coefficients of the nonbasic variables. Line 0 is the objective."""

    def __init__(self, lines: list[list[Fraction]]) -> None:
        self.lines = lines
        self.nonbasic = list(range(len(lines[0])))
        self.basic = [len(lines[0]) + row for row in range(len(lines))]

    def pivot(self, row: int, column: int) -> None:
        pivot, self.lines[row][column] = self.lines[row][column], Fraction(-1)
        chosen = [entry / -pivot for entry in self.lines[row]]
        for line in self.lines:
            factor, line[column] = line[column], ZERO
            if factor:
                line[:] = [
                    entry + factor * other if other else entry for entry, other in zip(line, chosen, strict=True)
                ]
        self.lines[row] = chosen
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]

    def minimum(self) -> float:
        lines, rows, columns = self.lines, range(1, len(self.lines)), range(1, len(self.nonbasic))
        while broken := [(self.basic[row], row) for row in rows if lines[row][0] < 0]:
            row = min(broken)[1]
            helpful = [(self.nonbasic[column], column) for column in columns if lines[row][column] > 0]
            if not helpful:
                return math.inf
            self.pivot(row, min(helpful)[1])
        while gaining := [(self.nonbasic[column], column) for column in columns if lines[0][column] < 0]:
            column = min(gaining)[1]
            falling = [row for row in rows if lines[row][column] < 0]
            if not falling:
                return -math.inf
            self.pivot(min((lines[row][0] / -lines[row][column], self.basic[row], row) for row in falling)[2], column)
        return float(lines[0][0])


def minimum(model: Model, integers: dict[str, float] | None = None) -> float:
    """Of the relaxation, or with the integers at these values, rounded. Infinity if there is no solution."""
    fixed = (
        {j: round(integers.get(f"x{j}", 0)) for j, own in enumerate(model.columns) if own.integer}
        if integers is not None
        else {}
    )
    # Each column is a constant plus signed variables that are at least 0. A free one is the difference of two.
    origins: dict[int, Fraction] = {j: Fraction(value) for j, value in fixed.items()}
    parts: list[tuple[int, int]] = []
    for j, own in enumerate(model.columns):
        if j not in fixed:
            origins[j] = written(own.lower) if math.isfinite(own.lower) else ZERO
            parts += [(j, 1)] if math.isfinite(own.lower) else [(j, 1), (j, -1)]

    def line(terms: dict[int, float], side: float, sign: int) -> list[Fraction]:
        """`sign * (terms - side)`."""
        constant = sum(written(value) * origins[j] for j, value in terms.items()) - written(side)
        return [sign * constant, *(sign * part * written(terms[j]) if j in terms else ZERO for j, part in parts)]

    limits = [(row.terms, row.lower, row.upper) for row in model.rows]
    limits += [({j: 1.0}, own.lower, own.upper) for j, own in enumerate(model.columns)]
    lines = [line({j: own.cost for j, own in enumerate(model.columns)}, 0, 1)]
    for terms, lower, upper in limits:
        sides = [line(terms, side, sign) for side, sign in ((lower, 1), (upper, -1)) if math.isfinite(side)]
        # A line without a negative entry can never fall below 0.
        lines += [own for own in sides if min(own) < 0]
    return Dictionary(lines).minimum()
