#!/usr/bin/env python3
"""Solve seeded random models with wavecut, HiGHS and SCIP, and settle each disagreement with `wavecut check`.

The peers come from `pip install highspy pyscipopt`. Prints Markdown tables, and on standard error a line for each model
that is kept. Exits with 1 if wavecut is found wrong or crashes, or if a disagreement is not settled.
"""

import argparse
import math
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from random import Random

import practical_models
import random_models
from peer_answers import Answer, Limits, Peers
from random_models import Family, Model, generate
from referee import AGREE, CRASH, NO_CLAIM, OPEN, PEER_WRONG, PROVED, VERDICTS, WE_ARE_WRONG, Referee, Run, own_verdict

PLANTED, CERTIFICATE = "the planted optimum", "a certificate"


@dataclass
class Suite:
    families: list[tuple[Family, int]]
    models: int
    peer_limits: Limits
    # This share of wavecut's runs has two threads, and as many have the default gap.
    varied_share: float

    def run(self, seed: int) -> Run:
        random = Random(f"run {seed}")
        return Run(2 if random.random() < self.varied_share else 1, random.random() < self.varied_share)


# On medium models it is the nodes that stop a peer, so that its answer does not depend on the machine's load.
SUITES = {
    "small": Suite(random_models.FAMILIES, 100_000, Limits(seconds=1, nodes=10**9), varied_share=0),
    "medium": Suite(practical_models.FAMILIES, 5_000, Limits(seconds=60, nodes=5_000), varied_share=0.2),
}


def planted_answer(model: Model) -> dict[str, Answer]:
    if model.optimum is None:
        return {}
    objective = math.fsum(model.columns[j].cost * value for j, value in model.optimum.items())
    return {PLANTED: Answer("optimal", objective, {f"x{j}": value for j, value in model.optimum.items()})}


def print_table(title: str, rows: dict[str, Counter[str]], columns: list[str]) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, counts in {**rows, "all": sum(rows.values(), Counter[str]())}.items():
        print(f"| {name} | {' | '.join(str(counts[column]) for column in columns)} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/release/wavecut", help="the wavecut program")
    parser.add_argument("--size", choices=SUITES, default="small", help="medium models are as practitioners write them")
    parser.add_argument("--models", type=int, help="how many [default: 100,000 small or 5,000 medium ones]")
    parser.add_argument("--first", type=int, default=0, help="the first model's seed")
    parser.add_argument("--cache", type=Path, default=Path("target/peer-answers.jsonl"), help="of the peers' answers")
    parser.add_argument("--keep", type=Path, default=Path("target/disputed"), help="gets the models to look into")
    parser.add_argument("--certify", action="store_true", help="also hold each answer to a certificate")
    arguments = parser.parse_args()
    suite = SUITES[arguments.size]
    for folder in (arguments.keep, arguments.cache.parent):
        folder.mkdir(parents=True, exist_ok=True)
    peers = Peers(suite.peer_limits, arguments.cache)
    own: dict[str, Counter[str]] = defaultdict(Counter)
    against: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    has_failed = False
    with tempfile.TemporaryDirectory() as folder:
        referee, path = Referee(arguments.bin, Path(folder)), Path(folder) / "model.mps"
        count = suite.models if arguments.models is None else arguments.models
        for seed in range(arguments.first, arguments.first + count):
            (family, model), run = generate(suite.families, seed), suite.run(seed)
            path.write_text(model.mps())
            theirs = peers.answers(path) | planted_answer(model)
            ours, check = referee.solve(path, run)
            verdicts = {peer: referee.settle(model, path, run, ours, answer) for peer, answer in theirs.items()}
            if arguments.certify:
                verdicts[CERTIFICATE] = referee.certified(path, run, ours)
            for peer, verdict in verdicts.items():
                against[peer][family][verdict] += 1
            verdict = own_verdict(ours, check)
            own[family][verdict] += 1
            # A planted optimum that is wrong is a fault of its generator.
            has_failed |= bool({WE_ARE_WRONG, CRASH, OPEN} & {verdict, *verdicts.values()})
            has_failed |= verdicts.get(PLANTED) == PEER_WRONG
            if verdict != PROVED or set(verdicts.values()) - {AGREE, NO_CLAIM}:
                kept = arguments.keep / f"{arguments.size}-{seed}.mps"
                kept.write_text(path.read_text())
                said = [f"wavecut {ours['status']} {ours['objective']} ({verdict})"]
                said += [f"{peer} {one.status} {one.objective} ({verdicts[peer]})" for peer, one in theirs.items()]
                said += [f"certificate ({verdicts[CERTIFICATE]})"] if arguments.certify else []
                print(f"{kept} {' '.join(run.flags())}: {family}: {', '.join(said)}", file=sys.stderr)
    print_table("wavecut", own, sorted({verdict for counts in own.values() for verdict in counts}))
    for peer, rows in against.items():
        print_table(f"against {peer}", rows, list(VERDICTS))
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
