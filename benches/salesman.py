#!/usr/bin/env python3
"""Time the travelling salesman example beside the same lazy model in PySCIPOpt, on random cities.

Build the example with `cargo build --release --example travelling_salesman`; the peer comes from `pip install
pyscipopt`. Both get the degree equations, and for each integral point the rows of its subtours of at most half the
cities. Wavecut's time is that of the whole program. SCIP's is that of its solve alone, and is also given without the
time spent in Python.
"""

import argparse
import itertools
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

SIDE = 1000
Place = tuple[int, int]


class NoSubtours(pyscipopt.Conshdlr):  # type: ignore[misc, unused-ignore]
    def __init__(self, cities: int, edges: dict[tuple[int, int], Any]) -> None:
        self.cities, self.edges, self.seconds = cities, edges, 0.0

    def subtours(self, solution: object) -> list[list[int]]:
        start = time.perf_counter()
        group = {city: [city] for city in range(self.cities)}
        for (a, b), used in self.edges.items():
            if group[a] is not group[b] and self.model.getSolVal(solution, used) > 0.5:
                joined = sorted(group[a] + group[b])
                group.update(dict.fromkeys(joined, joined))
        self.seconds += time.perf_counter() - start
        return [own for city, own in group.items() if city == own[0] and 2 * len(own) <= self.cities]

    def conscheck(self, _constraints: object, solution: object, *_flags: object) -> dict[str, object]:
        return {"result": SCIP_RESULT.INFEASIBLE if self.subtours(solution) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_arguments: object) -> dict[str, object]:
        subtours = self.subtours(None)
        start = time.perf_counter()
        for cycle in subtours:
            inside = pyscipopt.quicksum(self.edges[pair] for pair in itertools.combinations(cycle, 2))
            self.model.addCons(inside <= len(cycle) - 1)
        self.seconds += time.perf_counter() - start
        return {"result": SCIP_RESULT.CONSADDED if subtours else SCIP_RESULT.FEASIBLE}

    def conslock(self, _constraint: object, kind: int, positive: int, negative: int) -> None:
        for used in self.edges.values():
            self.model.addVarLocksType(used, kind, negative, positive)


def run_scip(places: list[Place]) -> tuple[float, float, float]:
    """The length, the seconds, and the seconds outside Python."""
    model = pyscipopt.Model()
    model.hideOutput()
    pairs = itertools.combinations(range(len(places)), 2)
    edges = {(a, b): model.addVar(vtype="B", obj=round(math.dist(places[a], places[b]))) for a, b in pairs}
    for city in range(len(places)):
        model.addCons(pyscipopt.quicksum(used for ends, used in edges.items() if city in ends) == 2)
    handler = NoSubtours(len(places), edges)
    model.includeConshdlr(handler, "subtours", "no subtours", enfopriority=-10, chckpriority=-10**7, needscons=False)
    start = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - start
    if model.getStatus() != "optimal":
        sys.exit(f"SCIP ended as {model.getStatus()}")
    return model.getObjVal(), seconds, seconds - handler.seconds


def run_wavecut(program: Path, places: list[Place]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "cities.txt")
        file.write_text("".join(f"{x} {y}\n" for x, y in places))
        start = time.perf_counter()
        lines = subprocess.run([program, file], capture_output=True, text=True, check=True).stdout.splitlines()
        seconds = time.perf_counter() - start
    if not lines[0].startswith("optimal"):
        sys.exit(f"wavecut ended as {lines[0]}")
    return float(lines[1].split()[1].rstrip(":")), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cities", type=int, default=100)
    parser.add_argument("--instances", type=int, default=10)
    parser.add_argument("--program", type=Path, default=Path("target/release/examples/travelling_salesman"))
    options = parser.parse_args()
    times = []
    print("seed  length  wavecut     SCIP  outside Python")
    for seed in range(options.instances):
        dice = random.Random(seed)
        places = [(dice.randrange(SIDE), dice.randrange(SIDE)) for _ in range(options.cities)]
        (length, ours), (peers_length, peers, peers_own) = run_wavecut(options.program, places), run_scip(places)
        if abs(length - peers_length) > 0.5:
            sys.exit(f"seed {seed}: wavecut has {length} and SCIP {peers_length}")
        times.append((ours, peers, peers_own))
        print(f"{seed:4} {length:7.0f} {ours:8.2f} {peers:8.2f} {peers_own:15.2f}", flush=True)
    ours, peers, peers_own = (statistics.geometric_mean(column) for column in zip(*times, strict=True))
    print(f"geometric means: {ours:.2f} s to {peers:.2f} s")
    print(f"time {ours / peers:.3f} x SCIP, and {ours / peers_own:.3f} x its time outside Python")


if __name__ == "__main__":
    main()
