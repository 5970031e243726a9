"""The answers of HiGHS and SCIP to the random models, from a process of their own, since they may crash or hang."""

import json
import multiprocessing
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

import highspy
import pyscipopt
from random_models import generate

PEERS = ("highs", "scip")
SECONDS = 1.0
HANG_SECONDS = 30.0


@dataclass
class Answer:
    status: str
    objective: float | None = None
    values: dict[str, float] = field(default_factory=dict)


def ask_highs(highs: highspy.Highs, path: Path) -> Answer:
    highs.clear()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for option, value in {**options, "small_matrix_value": 1e-12, "time_limit": highs.getRunTime() + SECONDS}.items():
        highs.setOptionValue(option, value)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return Answer("error")
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    if status != "optimal":
        return Answer(status)
    values = {f"x{j}": value for j, value in enumerate(highs.getSolution().col_value) if value}
    return Answer(status, highs.getInfo().objective_function_value, values)


def ask_scip(scip: pyscipopt.Model, path: Path) -> Answer:
    scip.readProblem(str(path))
    scip.optimize()
    if scip.getStatus() != "optimal":
        return Answer(scip.getStatus())
    values = {var.name: value for var in scip.getVars() if (value := scip.getVal(var))}
    return Answer("optimal", scip.getObjVal(), values)


def serve(pipe: Connection) -> None:
    highs, scip = highspy.Highs(), pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("limits/time", SECONDS)
    while True:
        peer, path = pipe.recv()
        pipe.send(ask_highs(highs, path) if peer == "highs" else ask_scip(scip, path))


class Peers:
    def __init__(self) -> None:
        self.start()

    def start(self) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def ask(self, peer: str, path: Path) -> Answer:
        self.pipe.send((peer, path))
        try:
            if self.pipe.poll(HANG_SECONDS):
                answer: Answer = self.pipe.recv()
                return answer
        except EOFError:
            pass
        self.process.kill()
        self.process.join()
        self.start()
        return Answer("crash")


def answers(seeds: range, path: Path, cache: Path) -> Iterator[tuple[int, str, dict[str, Answer]]]:
    """Writes each model to `path` in turn, and gives its seed, family and answers. Known ones are in the cache."""
    lines = cache.read_text().splitlines(keepends=True) if cache.exists() else []
    known = {record["seed"]: record for record in (json.loads(line) for line in lines if line.endswith("\n"))}
    peers: Peers | None = None
    for seed in seeds:
        family, model = generate(seed)
        path.write_text(model.mps())
        if seed not in known:
            peers = peers or Peers()
            known[seed] = {"seed": seed, **{peer: asdict(peers.ask(peer, path)) for peer in PEERS}}
            with cache.open("a") as file:
                file.write(json.dumps(known[seed]) + "\n")
        yield seed, family, {peer: Answer(**known[seed][peer]) for peer in PEERS}
