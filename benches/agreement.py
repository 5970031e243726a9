#!/usr/bin/env python3
"""Solve seeded random models with wavecut, HiGHS and SCIP, and settle each disagreement with `wavecut check`.

The peers come from `pip install highspy pyscipopt`. Prints Markdown tables, and exits with 1 if wavecut is found wrong.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exact_lp import minimum
from peer_answers import PEERS, Answer, answers
from random_models import Model, generate

# What each status claims. The peers may leave open which of two it is.
CLAIMS = {
    "optimal": {"optimal"},
    "infeasible": {"infeasible"},
    "unbounded": {"unbounded"},
    "inforunbd": {"infeasible", "unbounded"},
    "primal infeasible or unbounded": {"infeasible", "unbounded"},
}
AGREE, NO_CLAIM, TOLERANCE = "agree", "one has no proof", "within tolerance"
PEER_WRONG, WE_ARE_WRONG, OPEN = "peer wrong", "wavecut wrong", "not settled"
VERDICTS = (AGREE, NO_CLAIM, TOLERANCE, PEER_WRONG, WE_ARE_WRONG, OPEN)
NODES = 20_000

Json = dict[str, Any]


def is_better(one: float, other: float) -> bool:
    return one < other - (1e-5 * (1 + abs(other)) if math.isfinite(other) else 0)


@dataclass
class Referee:
    """Runs wavecut. Every fact that a verdict rests on comes from its exact check, or from an LP in fractions."""

    program: str
    folder: Path

    def run(self, *arguments: str | Path) -> Json:
        done = subprocess.run([self.program, *arguments, "--json"], capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1):
            raise RuntimeError(f"{arguments} ended with {done.returncode}: {done.stderr}")
        result: Json = json.loads(done.stdout)
        return result

    def solve(self, path: Path) -> tuple[Json, Json | None]:
        """The result, and the check of its solution and certificate if it has one."""
        saved = self.folder / "result.json"
        result = self.run("solve", path, "--quiet", "--threads", "1", "--gap", "0", "--node-limit", str(NODES))
        if result["solution"] is None and "farkas" not in result:
            return result, None
        saved.write_text(json.dumps(result))
        return result, self.run("check", path, saved)

    def check(self, path: Path, values: dict[str, float]) -> Json:
        saved = self.folder / "point.sol"
        saved.write_text("".join(f"{name} {value!r}\n" for name, value in {"x0": 0.0, **values}.items()))
        return self.run("check", path, saved)

    def exact_worth(self, model: Model, path: Path, values: dict[str, float]) -> float:
        """The objective of a solution that needs no tolerance: this one, or else the best with the same integers."""
        check = self.check(path, values)
        if check["violation"]["amount"] == 0:
            return float(check["objective"])
        return minimum(model, values)

    def settle(self, seed: int, path: Path, ours: Json, theirs: Answer) -> str:
        """A solver is wrong if its solution fails the check, or its claim excludes a solution that is exact."""
        status, claims = ours["status"], CLAIMS.get(theirs.status)
        our_bound = math.inf if status == "infeasible" else -math.inf if ours["bound"] is None else ours["bound"]
        if theirs.objective is not None and is_better(theirs.objective, our_bound):
            if is_better(self.exact_worth(generate(seed)[1], path, theirs.values), our_bound):
                return WE_ARE_WRONG
            return TOLERANCE if self.check(path, theirs.values)["feasible"] else PEER_WRONG
        if claims is None or status not in CLAIMS:
            return NO_CLAIM
        if status in claims and not (theirs.objective is not None and is_better(ours["objective"], theirs.objective)):
            return AGREE
        model = generate(seed)[1]
        if "unbounded" in claims or status == "unbounded":
            relaxed = minimum(model)
            if status == "infeasible":
                return OPEN if relaxed == -math.inf else PEER_WRONG if relaxed < math.inf else TOLERANCE
            if relaxed == math.inf:
                return TOLERANCE
            if (relaxed == -math.inf) != (status == "unbounded"):
                return WE_ARE_WRONG
            if "infeasible" not in claims:
                return PEER_WRONG
        worth = self.exact_worth(model, path, ours["solution"]["values"])
        their_bound = math.inf if theirs.objective is None or status == "unbounded" else theirs.objective
        return PEER_WRONG if is_better(worth, their_bound) else TOLERANCE


def own_verdict(ours: Json, check: Json | None) -> str:
    if check is None or check["accepted"]:
        return "proved" if ours["status"] in CLAIMS else str(ours["status"])
    if check["certificate"]:
        return "certificate refused"
    return "off in the last digits" if check["feasible_but_for_rounding"] and not check["feasible"] else WE_ARE_WRONG


def print_table(title: str, rows: dict[str, Counter[str]], columns: list[str]) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, counts in {**rows, "all": sum(rows.values(), Counter[str]())}.items():
        print(f"| {name} | {' | '.join(str(counts[column]) for column in columns)} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/wavecut", help="the wavecut program")
    parser.add_argument("--models", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the first model's seed")
    parser.add_argument("--cache", type=Path, default=Path("target/peer-answers.jsonl"), help="of the peers' answers")
    parser.add_argument("--keep", type=Path, default=Path("target/disputed"), help="gets the models to look into")
    arguments = parser.parse_args()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    own: dict[str, Counter[str]] = defaultdict(Counter)
    against: dict[str, dict[str, Counter[str]]] = {peer: defaultdict(Counter) for peer in PEERS}
    is_wrong = False
    with tempfile.TemporaryDirectory() as folder:
        referee, path = Referee(arguments.bin, Path(folder)), Path(folder) / "model.mps"
        for seed, family, theirs in answers(
            range(arguments.first, arguments.first + arguments.models), path, arguments.cache
        ):
            ours, check = referee.solve(path)
            verdicts = {peer: referee.settle(seed, path, ours, theirs[peer]) for peer in PEERS}
            for peer, verdict in verdicts.items():
                against[peer][family][verdict] += 1
            verdict = own_verdict(ours, check)
            own[family][verdict] += 1
            is_wrong |= WE_ARE_WRONG in (verdict, *verdicts.values())
            if verdict != "proved" or {WE_ARE_WRONG, OPEN} & set(verdicts.values()):
                (arguments.keep / f"{seed}.mps").write_text(path.read_text())
                said = ", ".join(
                    f"{peer} {one.status} {one.objective} ({verdicts[peer]})" for peer, one in theirs.items()
                )
                print(f"{seed}, {family}: {ours['status']} {ours['objective']} ({verdict}), {said}", file=sys.stderr)
    print_table("wavecut", own, sorted({verdict for counts in own.values() for verdict in counts}))
    for peer in PEERS:
        print_table(f"against {peer}", against[peer], list(VERDICTS))
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(main())
