#!/usr/bin/env python3
"""Solve seeded random models with wavecut, HiGHS and SCIP, and settle each disagreement with `wavecut check`.

The peers come from `pip install highspy pyscipopt`. Prints Markdown tables, and exits with 1 if wavecut is found wrong.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
    return one < other - 1e-5 * (1 + abs(other))


@dataclass
class Referee:
    """Runs wavecut. Every fact that a verdict rests on has passed its exact check."""

    program: str
    folder: Path

    def run(self, *arguments: str | Path) -> Json:
        done = subprocess.run([self.program, *arguments, "--json"], capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1):
            raise RuntimeError(f"{arguments} ended with {done.returncode}: {done.stderr}")
        result: Json = json.loads(done.stdout)
        return result

    def solve(self, path: Path, *flags: str) -> tuple[Json, Json | None]:
        """The result, and the check of its solution and certificate if it has one."""
        result = self.run("solve", path, "--quiet", "--threads", "1", "--gap", "0", "--node-limit", str(NODES), *flags)
        if result["solution"] is None and "farkas" not in result:
            return result, None
        saved = self.folder / "result.json"
        saved.write_text(json.dumps(result))
        return result, self.run("check", path, saved, *flags)

    def check(self, path: Path, values: dict[str, float]) -> Json:
        saved = self.folder / "point.sol"
        saved.write_text("".join(f"{name} {value!r}\n" for name, value in {"x0": 0.0, **values}.items()))
        return self.run("check", path, saved)

    def certified(self, path: Path) -> Json | None:
        """The result for the linear relaxation, if its certificate holds."""
        result, check = self.solve(path, "--relax")
        return result if check and check["certificate"] and check["accepted"] else None

    def with_integers_of(self, model: Model, values: dict[str, float]) -> Json | None:
        """The same for the LP that is left when the integers have these values."""
        for j, column in enumerate(model.columns):
            if column.integer:
                column.lower = column.upper = round(values.get(f"x{j}", 0.0))
        path = self.folder / "fixed.mps"
        path.write_text(model.mps())
        return self.certified(path)

    def upholds(self, seed: int, path: Path, values: dict[str, float], beaten: float | None) -> bool | None:
        """Whether these values show that a solution better than `beaten` exists, without the help of the tolerance."""
        check = self.check(path, values)
        if check["feasible"] and check["violation"]["amount"] == 0:
            return beaten is None or is_better(check["objective"], beaten)
        rest = self.with_integers_of(generate(seed)[1], values)
        if rest is None:
            return None
        if rest["status"] != "optimal":
            return bool(rest["status"] == "unbounded")
        return beaten is None or is_better(rest["objective"], beaten)

    def settle(self, seed: int, path: Path, ours: Json, theirs: Answer) -> str:
        status, claims = ours["status"], CLAIMS.get(theirs.status)
        if theirs.objective is not None and status != "unbounded":
            # The peer's solution against our bound, whether or not we have finished.
            bound = ours["bound"]
            if status == "infeasible" or (bound is not None and is_better(theirs.objective, bound)):
                holds = self.upholds(seed, path, theirs.values, bound)
                if holds:
                    return WE_ARE_WRONG
                if not self.check(path, theirs.values)["feasible"]:
                    return PEER_WRONG
                return OPEN if holds is None else TOLERANCE
        if claims is None or status not in CLAIMS:
            return NO_CLAIM
        if status in claims and not (theirs.objective is not None and is_better(ours["objective"], theirs.objective)):
            return AGREE
        if "unbounded" in claims or (status == "unbounded" and "optimal" in claims):
            relaxation = self.certified(path)
            if relaxation is None or (status == "infeasible" and relaxation["status"] == "unbounded"):
                return OPEN
            if status != "infeasible" and (relaxation["status"] == "unbounded") != (status == "unbounded"):
                return WE_ARE_WRONG
            if "infeasible" not in claims:
                return PEER_WRONG
        holds = self.upholds(seed, path, ours["solution"]["values"], theirs.objective)
        return OPEN if holds is None else PEER_WRONG if holds else TOLERANCE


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
