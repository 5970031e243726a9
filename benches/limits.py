#!/usr/bin/env python3
"""Measure how wavecut keeps to its limits, print the figures as Markdown tables, and exit with 1 if one is missed.

time      how long every method runs past its time limit, at the usual size and at ten times that
signals   how soon every method answers SIGINT and SIGTERM with a result, at ten times the usual size
growth    how the time to read and set up grows from one size to ten times that
refusals  how soon input that is too large is refused, with 1 GB of address space

All times are wall-clock seconds, so use a release build on a quiet machine. It needs Linux.
"""

import argparse
import gzip
import json
import math
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

SCALES = (1, 10)
OVERSHOOT_SHARE, OVERSHOOT_SECONDS = 0.05, 0.2
# Each signal comes after this share of a solve's seconds, so that the two meet different phases.
SIGNALS = {signal.SIGINT: 0.1, signal.SIGTERM: 0.9}
ANSWER_SECONDS = 1.0
# Ten times the input may take this many times as long, and this much more.
GROWTH_FACTOR, GROWTH_SECONDS = 20.0, 0.1
REFUSAL_SECONDS = 3.0
ADDRESS_SPACE = 1 << 30
# A command that takes longer is killed.
PATIENCE_SECONDS = 30.0
BILLION = 1_000_000_000

Json = dict[str, object]
Row = tuple[list[str], bool]


@dataclass(frozen=True)
class Ended:
    code: int
    out: str
    err: str
    seconds: float

    def status(self) -> str:
        """That of the result, or what came in place of one."""
        try:
            result = json.loads(self.out)
        except ValueError:
            return f"no result, exit {self.code}"
        return str(result.get("status", "table")) if self.code == 0 else f"exit {self.code}"


@dataclass(frozen=True)
class Program:
    path: str

    def start(self, arguments: str, confined: bool = False) -> subprocess.Popen[str]:
        def confine() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))

        command, pipe = [self.path, *arguments.split()], subprocess.PIPE
        return subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, preexec_fn=confine if confined else None)

    def run(self, arguments: str, confined: bool = False) -> Ended:
        started = time.perf_counter()
        return finish(self.start(arguments, confined), started)

    def succeed(self, arguments: str) -> Ended:
        ended = self.run(arguments)
        if ended.code != 0:
            sys.exit(f"wavecut {arguments}: exit {ended.code}: {ended.err}")
        return ended

    def generate(self, name: str, flags: str) -> str:
        self.succeed(f"generate {flags} -o {name}.json")
        return f"{name}.json"

    def edited(self, name: str, flags: str, fields: Json) -> str:
        """A generated instance with some fields replaced."""
        return write(f"{name}.json", json.dumps(json.loads(self.succeed(f"generate {flags}").out) | fields))

    def signalled(self, arguments: str, number: signal.Signals, delay: float) -> Ended:
        """Sends a signal some time after the program has begun to listen, and counts the seconds from then."""
        process = self.start(arguments)
        while process.poll() is None and not catches_interrupts(process.pid):
            time.sleep(0.002)
        time.sleep(delay)
        process.send_signal(number)
        return finish(process, time.perf_counter())


def finish(process: subprocess.Popen[str], started: float) -> Ended:
    try:
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        out, err = process.communicate()
    return Ended(process.returncode, out, err, time.perf_counter() - started)


def catches_interrupts(pid: int) -> bool:
    fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields["SigCgt"], 16) >> (signal.SIGINT - 1) & 1 == 1


def write(name: str, text: str) -> str:
    Path(name).write_text(text)
    return name


def write_lines(name: str, lines: Iterable[str]) -> str:
    return write(name, "\n".join(lines) + "\n")


def covering_model(name: str, rows: int, whole: bool) -> str:
    """An LP file with three columns for each row, and twenty entries in each row."""
    draw, columns = random.Random(rows), range(3 * rows)

    def terms(among: Iterable[int]) -> str:
        return "\n".join(f" + {draw.randint(1, 99)} x{column}" for column in among)

    lines = ["Minimize", terms(columns), "Subject To"]
    lines += [f"r{row}: {terms(draw.sample(columns, 20))} >= {draw.randint(100, 200)}" for row in range(rows)]
    lines += ["Binary", *(f" x{column}" for column in columns)] if whole else []
    return write_lines(f"{name}.lp", [*lines, "End"])


def as_mps(program: Program, model: str) -> str:
    program.succeed(f"export {model} -o {model}.mps")
    return f"{model}.mps"


def dense_graph(name: str, vertices: int) -> str:
    draw = random.Random(vertices)
    edges = [f"e {a + 1} {b + 1}" for a in range(vertices) for b in range(a) if draw.random() < 0.9]
    return write_lines(f"{name}.clq", [f"p edge {vertices} {len(edges)}", *edges])


def places(prefix: str, count: int, side: float) -> list[Json]:
    draw = random.Random(f"{prefix}{count}")
    return [
        {"id": f"{prefix}{index}", "x": round(side * draw.random(), 2), "y": round(side * draw.random(), 2)}
        for index in range(count)
    ]


def place_list(name: str, count: int, periods: int = 1) -> str:
    rows = (f"{own['id']},{own['x']},{own['y']},{at % periods}" for at, own in enumerate(places("p", count, 1e4)))
    return write_lines(f"{name}.csv", ["id,x,y,period", *rows])


def broadcast(name: str, receivers: int, transmitters: int, fields: Json | None = None) -> str:
    """A single-frequency network whose gains follow a model, so that a small file makes a large table."""
    side = 14_000 * math.sqrt(transmitters)
    instance: Json = {
        "format": 1,
        "problem": "coverage",
        "propagation": {"model": "log-distance", "exponent": 3.4, "reference_loss_db": 12},
        "noise_dbm": -99,
        "power_dbm": [40, 48, 56, 64, 72],
        "profiles": [{"name": "64qam", "sir_db": 19.5}],
        "guard_interval_us": 112,
        "transmitters": places("b", transmitters, side),
        "receivers": places("t", receivers, side),
    }
    return write(f"{name}.json", json.dumps(instance | (fields or {})))


def side(usual: int, scale: int) -> int:
    """One of two factors that together grow by the scale."""
    return round(usual * math.sqrt(scale))


@dataclass(frozen=True)
class Family:
    """Instances of one kind, by scale, with the flags of each method."""

    title: str
    make: Callable[[str, int], str]
    methods: tuple[str, ...] = ("",)
    # A solve gets this long beyond the time that it takes to read its file.
    seconds: float = 1.0


def methods(names: str, flags: str = "") -> tuple[str, ...]:
    return tuple(f"--method {name} {flags}".strip() for name in names.split())


def families(program: Program) -> list[Family]:
    def generated(flags: Callable[[int], str]) -> Callable[[str, int], str]:
        return lambda name, scale: program.generate(name, flags(scale))

    placement = methods("auto branch-and-bound enumeration")
    return [
        Family("MILP, 2000 rows", lambda name, scale: covering_model(name, 2000 * scale, whole=True)),
        Family("LP, 6000 rows", lambda name, scale: covering_model(name, 6000 * scale, whole=False)),
        Family("clique, 40,000 edges", lambda name, scale: dense_graph(name, side(300, scale))),
        Family(
            "coverage, WiMAX 529 x 36",
            generated(lambda n: f"coverage --preset r4 --receivers {side(529, n)} --transmitters {side(36, n)}"),
            methods("auto big-m power-indexed wplan cycles"),
        ),
        Family(
            "coverage, DVB-T 5618 x 411",
            lambda name, scale: broadcast(name, side(5618, scale), side(411, scale)),
            methods("auto big-m cycles"),
            seconds=4.0,
        ),
        Family(
            "coverage, a city of 5000 x 700",
            generated(lambda n: f"coverage --preset city --receivers {side(5000, n)} --transmitters {side(700, n)}"),
        ),
        Family(
            "jamming, 1250 x 40",
            generated(lambda n: f"jamming --testpoints {side(1250, n)} --sites {side(40, n)}"),
            methods("auto cuts published", "--robust guaranteed"),
        ),
        Family(
            "throughput, 121 nodes",
            generated(lambda n: f"throughput --random {121 * n} --pairs {16 * n} --sites {25 * n} --budget 3"),
            methods("auto branch-and-cut branch-and-cut-paths benders benders-tree"),
        ),
        Family(
            "placement, 5 x 100 users",
            generated(lambda n: f"placement --additive --users {100 * n} --sites {20 * n} --access-points {10 * n}"),
            placement,
        ),
        Family(
            "placement, 5 x 1000 users",
            generated(lambda n: f"placement --users {1000 * n} --capacity {90 * n}"),
            placement,
        ),
    ]


@cache
def instance(family: Family, scale: int) -> str:
    return family.make(f"{''.join(filter(str.isalnum, family.title))}-{scale}", scale)


def label(family: Family, flags: str) -> list[str]:
    return [family.title, f"`{flags.split()[1]}`" if flags else ""]


def time_limits(program: Program, wanted: list[Family]) -> Iterable[Row]:
    for family in wanted:
        files = [instance(family, scale) for scale in SCALES]
        limits = [round(family.seconds + program.succeed(f"solve {file} --time-limit 0").seconds, 1) for file in files]
        for flags in family.methods:
            cells, kept = label(family, flags), True
            for file, limit in zip(files, limits, strict=True):
                ended = program.run(f"solve {file} --json --time-limit {limit} {flags}")
                overshoot = ended.seconds - limit
                kept &= ended.code == 0 and overshoot <= OVERSHOOT_SHARE * limit + OVERSHOOT_SECONDS
                cells += [f"{limit}", f"{overshoot:.2f}" if ended.status() == "time_limit" else ended.status()]
            yield cells, kept


def signals(program: Program, wanted: list[Family]) -> Iterable[Row]:
    commands = [
        (label(family, flags), f"solve {instance(family, SCALES[-1])} {flags}", family.seconds)
        for family in wanted
        for flags in family.methods
    ]
    swept = program.generate("swept", "coverage --preset q4")
    commands.append((["`sweep`", ""], f"sweep {swept} --vary channels --values 1:9", 1.0))
    commands.append((["`layouts`", ""], "layouts", 1.0))
    for cells, command, seconds in commands:
        kept = True
        for number, share in SIGNALS.items():
            ended = program.signalled(f"{command} --json", number, share * seconds)
            kept &= ended.code == 0 and "exit" not in ended.status() and ended.seconds <= ANSWER_SECONDS
            cells += [f"{ended.seconds:.2f}" if ended.status() in ("interrupted", "table") else ended.status()]
        yield cells, kept


def growth(program: Program, _: list[Family]) -> Iterable[Row]:
    @cache
    def model(scale: int) -> str:
        return covering_model(f"model-{scale}", 2000 * scale, whole=True)

    @cache
    def network(scale: int) -> str:
        return program.generate(f"network-{scale}", f"coverage --preset dvb1 --receivers {2003 * scale}")

    def seconds(line: str) -> float:
        """Infinite if the time limit has cut reading short."""
        ended = program.succeed(line)
        return math.inf if "while it was read" in ended.err else ended.seconds

    def generated(flags: str) -> str:
        return program.generate("".join(filter(str.isalnum, flags)), flags)

    def imported(problem: str, points: int, periods: int) -> str:
        lists = f"--sites {place_list('sites', 20)} --points {place_list('points', points, periods)}"
        return f"import {problem} {lists} -o imported.json"

    silence = write("silence.json", json.dumps({"format": 1, "solution": {"transmitters": {}, "served": {}}}))
    unjammed = "--layout dense --jammers 0 --capacity 1000"
    # Each command ends, or has nothing left to search, once its problem is set up.
    commands: dict[str, Callable[[int], str]] = {
        "LP file, 40,000 nonzeros: read": lambda n: f"solve {model(n)} --time-limit 0",
        "MPS file, likewise: read": lambda n: f"solve {as_mps(program, model(n))} --time-limit 0",
        "the LP file with `--node-limit 0`": lambda n: f"solve {model(n)} --node-limit 0",
        "DIMACS, 40,000 edges: read": lambda n: f"solve {dense_graph('graph', side(300, n))} --time-limit 0",
        "CSV, 10,000 points: `import coverage`": lambda n: imported("coverage", 10_000 * n, 1),
        "CSV, 10,000 users in 500 periods: `import placement`": lambda n: imported("placement", 10_000 * n, 500 * n),
        "coverage, 2003 x 127: read": lambda n: f"solve {network(n)} --time-limit 0",
        "the same, with its network built by `check`": lambda n: f"check {network(n)} {silence}",
        "jamming, 1250 x 40: set up": lambda n: (
            f"solve {generated(f'jamming --testpoints {1250 * n} --sites 40')} --node-limit 0"
        ),
        "throughput, 1000 nodes and sites: set up": lambda n: (
            f"solve {generated(f'throughput --grid {side(32, n)} --pairs 0 --sites {1000 * n} --jam-range 0')}"
        ),
        "placement, 50 x 100 users: set up": lambda n: f"solve {generated(f'placement {unjammed} --periods {50 * n}')}",
    }
    for title, command in commands.items():
        lines = (command(scale) for scale in SCALES)
        usual, large = (min(seconds(line) for _ in range(2)) for line in lines)
        yield [title, f"{usual:.3f}", f"{large:.3f}"], large <= GROWTH_FACTOR * usual + GROWTH_SECONDS


def refusals(program: Program, _: list[Family]) -> Iterable[Row]:
    def solve(flags: str, fields: Json, options: str = "") -> str:
        return f"solve {program.edited('refused', flags, fields)} {options}"

    def bomb() -> str:
        Path("bomb.mps.gz").write_bytes(gzip.compress(b"NAME\n") + gzip.compress(b" " * (1 << 20)) * 4096)
        return "solve bomb.mps.gz"

    def with_many_bands() -> str:
        return solve("jamming", {"bands": [{"shift_db": 1}] * 100_000})

    def with_many_devices() -> str:
        devices = " ".join(f"--device d{index}:{index / 10}:{1 + index}" for index in range(400))
        return solve(f"jamming --testpoints 2500 --sites 100 --budget 1e6 {devices}", {})

    def with_measured_gains() -> str:
        lists = f"--sites {place_list('sites', 20_000)} --points {place_list('points', 20_000)}"
        gains = write_lines("gains.csv", ["site,point,gain_db", "p1,p1,-90"])
        return f"import coverage {lists} --write-gains --gains {gains}"

    def thinned() -> str:
        return f"import throughput --nodes {place_list('nodes', 100_000)} --max-nodes 50000"

    nested = '{"format": 1, "a": ' + "[" * 1_000_000
    mesh, layout = "throughput --grid 5", "placement --layout dense --access-points 1000 --jammer-sites 1024"
    # What is too large, the command, and a word that its message must have.
    cases: list[tuple[str, Callable[[], str], str]] = [
        ("gzip data that unpacks to 4 GiB", bomb, "bomb.mps.gz"),
        ("JSON nested a million deep", lambda: f"solve {write('deep.json', nested)}", "nested"),
        ("DIMACS: 2 billion vertices", lambda: f"solve {write('huge.clq', f'p edge {2 * BILLION} 0')}", "vertices"),
        ("a million threads", lambda: solve(mesh, {}, "--threads 1000000"), "--threads"),
        ("coverage: 150,000 x 150,000", lambda: f"solve {broadcast('wide', 150_000, 150_000)}", "propagation"),
        ("coverage: 5000 x 5000, a table", lambda: f"solve {broadcast('full', 5000, 5000)} --method big-m", "memory"),
        (
            "coverage: a billion channels for 100,000 transmitters",
            lambda: f"solve {broadcast('tuned', 1, 100_000, {'channels': BILLION})}",
            "channels",
        ),
        ("coverage: a million levels", lambda: solve("coverage", {"power_dbm": [30] * 1_000_000}), "power_dbm"),
        (
            "coverage: export of DVB-T 2003 x 127",
            lambda: f"export {program.generate('dvb', 'coverage --preset dvb1')} -o dvb.mps",
            "too large",
        ),
        ("jamming: 100,000 bands", with_many_bands, "bands"),
        ("jamming: 400 devices at 100 sites", with_many_devices, "devices"),
        ("throughput: 10,000 nodes, all in range", lambda: solve("throughput --grid 100", {"range": 2}), "range"),
        (
            "throughput: 10,000 sites that each jam 10,000 nodes",
            lambda: solve("throughput --grid 100 --sites 10000", {"jam_range": 2}),
            "jam_range",
        ),
        ("placement: a billion jammers", lambda: solve("placement", {"jammers": BILLION}), "jammers"),
        ("placement: a million periods", lambda: solve("placement", {"periods": [{"users": []}] * 10**6}), "periods"),
        (
            "placement: 2 billion moves",
            lambda: solve("placement --jammer-sites 4900 --periods 100 --users 1 --move-limit 4000", {}),
            "move_limit",
        ),
        (
            "placement: export of a billion nonzeros",
            lambda: f"export {program.generate('dense', f'{layout} --range 1e6 --radius 1e6')} -o dense.mps",
            "nonzeros",
        ),
        ("`import`: 20,000 x 20,000 gains as a table", with_measured_gains, "too large to solve"),
        ("`import`: 50,000 of 100,000 nodes", thinned, "distances"),
        ("`sweep`: a billion values", lambda: f"sweep any.json --vary budget --values 1:{BILLION}", "values"),
    ]
    flags = [
        ("generate coverage --receivers", "receivers"),
        ("generate coverage --levels", "levels"),
        ("generate jamming --testpoints", "gains"),
        ("generate throughput --grid", "nodes"),
        ("generate throughput --grid 5 --pairs", "pairs"),
        ("generate placement --periods", "periods"),
        ("generate placement --users", "users"),
        ("layouts --draws", "draws"),
    ]

    def refused(title: str, command: str, word: str) -> Row:
        ended = program.run(command, confined=True)
        is_clear = ended.code == 2 and word in ended.err
        verdict = f"{ended.seconds:.2f}" if is_clear else f"exit {ended.code}: {' '.join(ended.err.split())[:80]}"
        return [title, verdict], is_clear and ended.seconds <= REFUSAL_SECONDS

    yield from (refused(title, command(), word) for title, command, word in cases)
    yield from (refused(f"`{flag} {BILLION}`", f"{flag} {BILLION}", word) for flag, word in flags)


SECTIONS = {
    "time": (time_limits, ["usual size", "method", "limit", "overshoot", "limit, ten-fold", "overshoot, ten-fold"]),
    "signals": (signals, ["ten times this size", "method", "answer to SIGINT", "answer to SIGTERM"]),
    "growth": (growth, ["input", "seconds", "seconds, ten-fold"]),
    "refusals": (refusals, ["input", "seconds to refusal"]),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wavecut", type=Path, help="the program")
    parser.add_argument("--sections", nargs="+", choices=SECTIONS, default=list(SECTIONS), help="default: all")
    parser.add_argument("--only", default="", metavar="TEXT", help="time and signals: only titles with this text")
    arguments = parser.parse_args()
    program, misses = Program(str(arguments.wavecut.resolve())), 0
    wanted = [family for family in families(program) if arguments.only in family.title]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in arguments.sections:
            measure, heads = SECTIONS[name]
            print(f"\n## {name.capitalize()}\n\n| {' | '.join(heads)} |\n|{' --- |' * len(heads)}")
            for cells, kept in measure(program, wanted):
                print(f"| {' | '.join(cells)}{'' if kept else ' **missed**'} |", flush=True)
                misses += not kept
    print(f"\nMissed: {misses}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
