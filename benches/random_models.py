"""Seeded random models that aim at what breaks solvers, as MPS text."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

INF = math.inf


@dataclass
class Column:
    lower: float
    upper: float
    integer: bool
    cost: float = 0.0


@dataclass
class Row:
    terms: dict[int, float]
    lower: float = -INF
    upper: float = INF


@dataclass
class Model:
    """It minimises. Column j is called xj. `optimum` has the values of a solution that is known to be the best."""

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    optimum: dict[int, float] | None = None

    def add(self, lower: float, upper: float, integer: bool, cost: float) -> int:
        self.columns.append(Column(lower, upper, integer, cost))
        return len(self.columns) - 1

    def mps(self) -> str:
        """A row with two different sides is written as two rows, so that each side keeps its digits."""
        sides: list[tuple[str, float, Row]] = []
        for row in self.rows:
            both = [("E", row.lower)] if row.lower == row.upper else [("G", row.lower), ("L", row.upper)]
            sides += [(kind, side, row) for kind, side in both if math.isfinite(side)]
        entries = [[f"    x{j} cost {column.cost:.15g}"] for j, column in enumerate(self.columns)]
        for i, (_, _, row) in enumerate(sides):
            for j, value in row.terms.items():
                entries[j] += [f"    x{j} r{i} {value:.15g}"] if value else []
        lines = ["NAME random", "ROWS", " N cost", *(f" {side[0]} r{i}" for i, side in enumerate(sides)), "COLUMNS"]
        for column, own in zip(self.columns, entries, strict=True):
            lines += ["    m 'MARKER' 'INTORG'", *own, "    m 'MARKER' 'INTEND'"] if column.integer else own
        lines += ["RHS", *(f"    rhs r{i} {side[1]:.15g}" for i, side in enumerate(sides)), "BOUNDS"]
        for j, column in enumerate(self.columns):
            lines.append(f" MI bounds x{j}" if column.lower == -INF else f" LO bounds x{j} {column.lower:.15g}")
            lines.append(f" PL bounds x{j}" if column.upper == INF else f" UP bounds x{j} {column.upper:.15g}")
        return "\n".join([*lines, "ENDATA", ""])


Number = Callable[[], float]
Family = Callable[[Random], Model]
SMALL_BOUNDS = [(0.0, 1.0), (0.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (0.0, 5.0), (-3.0, 12.0), (2.0, 2.0)]
OPEN_BOUNDS = [(0.0, INF), (0.0, INF), (-INF, INF), (-INF, 3.0)]
HUGE_BOUNDS = [(0.0, 1e6), (0.0, 1e9), (-1e9, 1e9), (0.0, 2147483647.0), (-1e12, 1e12), (0.0, INF), (-INF, INF)]


def planted(
    random: Random, size: tuple[int, int], integers: float, bounds: list[tuple[float, float]], number: Number
) -> Model:
    """Rows that a hidden point meets, often exactly, or narrowly misses; some are empty, and some repeat another."""
    model, hidden = Model(), []
    for _ in range(size[0]):
        lower, upper = random.choice(bounds)
        model.add(lower, upper, random.random() < integers, random.choice([0.0, number(), number()]))
        hidden.append(min(max(float(random.randint(-2, 4)), lower), upper))
    for _ in range(size[1]):
        length = min(size[0], random.choice([0, 1, 2, 2, 2, 3, 3, 4, 5, 8]))
        terms = {j: number() for j in random.sample(range(size[0]), length)}
        if model.rows and random.random() < 0.15:
            factor = random.choice([1, 1, -1, 2, 0.1])
            terms = {j: factor * value for j, value in random.choice(model.rows).terms.items()}
        at = math.fsum(value * hidden[j] for j, value in terms.items())
        room = -1.0 if random.random() < 0.3 / size[1] else random.choice([0.0, 0.0, 0.5, abs(number())])
        sides = [(at, at), (at - 2, at + room), *[(at - room, INF)] * 3, *[(-INF, at + room)] * 3]
        model.rows.append(Row(terms, *random.choice(sides)))
    return model


def small_size(random: Random) -> tuple[int, int]:
    return random.randint(2, 12), random.randint(1, 10)


def degenerate(random: Random) -> Model:
    bounds = SMALL_BOUNDS + OPEN_BOUNDS[: random.choice([0, 2, 4])]
    size, integers = small_size(random), random.choice([0.5, 1.0])
    return planted(random, size, integers, bounds, lambda: random.choice([1, 1, -1, -1, 2, -3]))


def decimal_ties(random: Random) -> Model:
    size, integers = small_size(random), random.choice([0.5, 1.0])
    return planted(random, size, integers, SMALL_BOUNDS, lambda: random.randint(-30, 50) / random.choice([10, 100]))


def huge_bounds(random: Random) -> Model:
    return planted(random, small_size(random), 0.7, SMALL_BOUNDS + HUGE_BOUNDS, lambda: random.randint(-6, 9))


def wide_range(random: Random) -> Model:
    reach = random.choice([3, 6, 9, 12])

    def number() -> float:
        return random.choice([-7, -1, 1, 2.5]) * 10.0 ** random.choice([0, random.randint(-reach, reach)])

    return planted(random, small_size(random), random.choice([0.0, 0.5]), [*SMALL_BOUNDS, (0.0, INF)], number)


def big_m(random: Random) -> Model:
    """Switches for columns and for rows."""
    bounds = [(0.0, 5.0), (0.0, 100.0), (0.0, INF)]
    model = planted(random, (random.randint(2, 6), random.randint(1, 5)), 0.2, bounds, lambda: random.randint(-4, 9))
    big, count = 10.0 ** random.randint(3, 9), len(model.columns)
    for row in model.rows:
        if row.lower == -INF and random.random() < 0.6:
            row.terms[model.add(0, 1, True, -random.randint(1, 20))] = big
            row.upper += big - random.randint(0, 6)
    for j in range(count):
        model.rows.append(Row({j: 1, model.add(0, 1, True, random.randint(1, 30)): -big}, upper=0))
    return model


def linear(random: Random) -> Model:
    count = random.randint(3, 60)
    bounds = SMALL_BOUNDS * random.choice([2, 10, 20]) + OPEN_BOUNDS
    unit, most = random.choice([(1, 1), (1, 9), (0.01, 999)])
    return planted(random, (count, random.randint(2, count)), 0.0, bounds, lambda: unit * random.randint(-most, most))


def large_mixed(random: Random) -> Model:
    count = random.randint(50, 90)
    size = count, random.randint(count // 3, count)
    return planted(random, size, 0.8, SMALL_BOUNDS[:-1], lambda: random.randint(-9, 12))


def large_sets(random: Random) -> Model:
    """Covering, packing and partitioning over binaries, with few distinct costs."""
    model = Model()
    columns = [model.add(0, 1, True, random.randint(-2, 4)) for _ in range(random.randint(40, 70))]
    for _ in range(random.randint(25, 60)):
        sides = random.choice([(1, 1), *[(1, INF)] * 4, *[(-INF, 1)] * 2, (-INF, 2)])
        model.rows.append(Row(dict.fromkeys(random.sample(columns, random.randint(3, 7)), 1.0), *sides))
    return model


def lot_sizing(random: Random) -> Model:
    model, capacity = Model(), random.choice([25, 40, 1e3, 1e6])
    stock = model.add(0, 0, False, 0)
    for _ in range(random.randint(20, 36)):
        made, is_open = model.add(0, INF, False, random.randint(1, 5)), model.add(0, 1, True, random.randint(5, 40))
        before, stock, demand = stock, model.add(0, INF, False, 1), random.randint(0, 20)
        model.rows += [
            Row({before: 1, made: 1, stock: -1}, demand, demand),
            Row({made: 1, is_open: -capacity}, upper=0),
        ]
    return model


# Each with its share of 100 models. The last three have too many integers to enumerate.
FAMILIES: list[tuple[Family, int]] = [
    (degenerate, 18),
    (decimal_ties, 14),
    (huge_bounds, 12),
    (wide_range, 18),
    (big_m, 12),
    (linear, 20),
    (large_mixed, 3),
    (large_sets, 2),
    (lot_sizing, 1),
]


def generate(families: list[tuple[Family, int]], seed: int) -> tuple[str, Model]:
    """The family's name and the model. The families take turns, each as often as its share."""
    rota = [family for family, share in families for _ in range(share)]
    family = rota[seed % len(rota)]
    return family.__name__.replace("_", " "), family(Random(seed))
