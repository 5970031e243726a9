"""Runs wavecut on a model, and settles who is right where another answer differs."""

import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exact_lp import minimum
from peer_answers import Answer
from random_models import Model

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
PROVED, CRASH = "proved", "crash"
NODES = 20_000
# Only a search that is stuck within a node gets to the time limit, and one that ignores it is stopped after twice that.
SECONDS = 60
# Objectives that differ by less than this share agree. wavecut's own claims are held to its promise, which is tighter.
AGREEMENT, PROMISE = 1e-5, 1e-6
DEFAULT_GAP = 1e-4

Json = dict[str, Any]


def is_better(one: float, other: float, share: float = AGREEMENT) -> bool:
    return one < other - (share * (1 + abs(other)) if math.isfinite(other) else 0)


@dataclass
class Run:
    """How wavecut is called."""

    threads: int = 1
    has_default_gap: bool = False

    def flags(self) -> list[str]:
        return ["--threads", str(self.threads), *([] if self.has_default_gap else ["--gap", "0"])]

    def claimed_bound(self, ours: Json) -> float:
        """What the status and the bound say that no solution can beat."""
        if ours["status"] == "infeasible":
            return math.inf
        bound: float = -math.inf if ours["bound"] is None else ours["bound"]
        if ours["status"] != "optimal":
            return bound
        objective: float = ours["objective"]
        return max(bound, objective - self.has_default_gap * DEFAULT_GAP * abs(objective))


@dataclass
class Referee:
    """Runs wavecut. Every fact that a verdict rests on comes from its exact check, or from an LP in fractions."""

    program: str
    folder: Path

    def call(self, *arguments: str | Path) -> Json:
        command = [self.program, *arguments, "--json"]
        done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=2 * SECONDS)
        if done.returncode not in (0, 1):
            raise subprocess.SubprocessError(f"{arguments} ended with {done.returncode}: {done.stderr}")
        result: Json = json.loads(done.stdout)
        return result

    def solve(self, path: Path, run: Run) -> tuple[Json, Json | None]:
        """The result, and the check of its solution and certificate if it has one."""
        saved, limits = self.folder / "result.json", ["--node-limit", str(NODES), "--time-limit", str(SECONDS)]
        try:
            result = self.call("solve", path, "--quiet", *run.flags(), *limits)
        except subprocess.SubprocessError:
            return {"status": CRASH, "objective": None, "bound": None, "solution": None}, None
        if result["solution"] is None and "farkas" not in result:
            return result, None
        saved.write_text(json.dumps(result))
        return result, self.call("check", path, saved)

    def certified(self, path: Path, run: Run, ours: Json) -> str:
        """Holds wavecut's answer to a certificate, which `wavecut check` has verified."""
        proof, limits = self.folder / "proof.vipr", ["--node-limit", str(NODES), "--time-limit", str(SECONDS)]
        try:
            self.call("solve", path, "--quiet", *run.flags(), *limits, "--certificate", proof)
        except subprocess.SubprocessError as error:
            return NO_CLAIM if "the format can state only" in str(error) else CRASH
        check = self.call("check", path, proof)
        if not check["accepted"]:
            return WE_ARE_WRONG
        exact, proved = check["objective"], check["certificate"]
        if exact is not None and is_better(exact, run.claimed_bound(ours), PROMISE):
            return WE_ARE_WRONG
        bound = math.inf if proved["infeasible"] else -math.inf if proved["bound"] is None else proved["bound"]
        if ours["objective"] is not None and is_better(ours["objective"], bound):
            return TOLERANCE
        return NO_CLAIM if ours["status"] not in CLAIMS or is_better(bound, run.claimed_bound(ours), 1e-4) else AGREE

    def check(self, path: Path, values: dict[str, float]) -> Json:
        saved = self.folder / "point.sol"
        saved.write_text("".join(f"{name} {value!r}\n" for name, value in {"x0": 0.0, **values}.items()))
        return self.call("check", path, saved)

    def exact_worth(self, model: Model, path: Path, values: dict[str, float]) -> float:
        """The objective of a solution that needs no tolerance: this one, or else the best with the same integers."""
        check = self.check(path, values)
        if check["violation"]["amount"] == 0:
            return float(check["objective"])
        return minimum(model, values)

    def settle(self, model: Model, path: Path, run: Run, ours: Json, theirs: Answer) -> str:
        """A solver is wrong if its solution fails the check, or its claim excludes a solution that is exact."""
        status, claims, our_bound = ours["status"], CLAIMS.get(theirs.status), run.claimed_bound(ours)
        if theirs.objective is not None and is_better(theirs.objective, our_bound, PROMISE):
            if is_better(self.exact_worth(model, path, theirs.values), our_bound, PROMISE):
                return WE_ARE_WRONG
            if is_better(theirs.objective, our_bound):
                return TOLERANCE if self.check(path, theirs.values)["feasible"] else PEER_WRONG
        their_bound = math.inf if theirs.objective is None or status == "unbounded" else theirs.objective
        beats_theirs = ours["objective"] is not None and is_better(ours["objective"], their_bound)
        if claims is None or (status not in CLAIMS and ("unbounded" in claims or not beats_theirs)):
            return NO_CLAIM
        if status in claims and not (theirs.objective is not None and beats_theirs):
            return AGREE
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
        return PEER_WRONG if is_better(worth, their_bound) else TOLERANCE


def own_verdict(ours: Json, check: Json | None) -> str:
    if check is None or check["accepted"]:
        return PROVED if ours["status"] in CLAIMS else str(ours["status"])
    if check["certificate"]:
        return "certificate refused"
    return "off in the last digits" if check["feasible_but_for_rounding"] and not check["feasible"] else WE_ARE_WRONG
