"""The answers of HiGHS and SCIP to the random models, from a process of their own, since they may crash or hang."""

import hashlib
import json
import multiprocessing
from dataclasses import asdict, dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

import highspy
import pyscipopt

PEERS = ("highs", "scip")
# A peer that is silent for this long after its time limit is taken to hang.
HANG_SECONDS = 30.0


@dataclass
class Limits:
    seconds: float
    nodes: int


@dataclass
class Answer:
    """At a limit, the objective and the values are those of the best solution so far."""

    status: str
    objective: float | None = None
    values: dict[str, float] = field(default_factory=dict)


def ask_highs(highs: highspy.Highs, path: Path, limits: Limits) -> Answer:
    highs.clear()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    ends = {"time_limit": highs.getRunTime() + limits.seconds, "mip_max_nodes": limits.nodes}
    for option, value in {**options, **ends, "small_matrix_value": 1e-12}.items():
        highs.setOptionValue(option, value)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return Answer("error")
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    is_feasible = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if status != "optimal" and not ("limit" in status and is_feasible):
        return Answer(status)
    values = {f"x{j}": value for j, value in enumerate(highs.getSolution().col_value) if value}
    return Answer(status, highs.getInfo().objective_function_value, values)


def ask_scip(scip: pyscipopt.Model, path: Path) -> Answer:
    scip.readProblem(str(path))
    scip.optimize()
    status = scip.getStatus()
    if status != "optimal" and not ("limit" in status and scip.getNSols()):
        return Answer(status)
    values = {var.name: value for var in scip.getVars() if (value := scip.getVal(var))}
    return Answer(status, scip.getObjVal(), values)


def serve(pipe: Connection, limits: Limits) -> None:
    highs, scip = highspy.Highs(), pyscipopt.Model()  # type: ignore[no-untyped-call, unused-ignore]
    scip.hideOutput()
    scip.setParams({"limits/time": limits.seconds, "limits/nodes": limits.nodes})
    while True:
        peer, path = pipe.recv()
        pipe.send(ask_highs(highs, path, limits) if peer == "highs" else ask_scip(scip, path))


class Peers:
    """Answers are kept in a file under a hash of the model's text, so no model is solved twice."""

    def __init__(self, limits: Limits, cache: Path) -> None:
        self.limits, self.cache = limits, cache
        self.process: multiprocessing.Process | None = None
        text = cache.read_text() if cache.exists() else ""
        whole = text[: text.rfind("\n") + 1]
        if whole != text:
            # A run was stopped in the middle of a line.
            cache.write_text(whole)
        self.known = {record.get("model"): record for record in map(json.loads, whole.splitlines())}

    def ask(self, peer: str, path: Path) -> Answer:
        if self.process is None:
            self.pipe, theirs = multiprocessing.Pipe()
            self.process = multiprocessing.Process(target=serve, args=(theirs, self.limits), daemon=True)
            self.process.start()
            theirs.close()
        self.pipe.send((peer, path))
        try:
            if self.pipe.poll(self.limits.seconds + HANG_SECONDS):
                answer: Answer = self.pipe.recv()
                return answer
        except EOFError:
            pass
        self.process.kill()
        self.process.join()
        self.process = None
        return Answer("crash")

    def answers(self, path: Path) -> dict[str, Answer]:
        key = hashlib.sha256(path.read_bytes()).hexdigest()
        if key not in self.known:
            self.known[key] = {"model": key, **{peer: asdict(self.ask(peer, path)) for peer in PEERS}}
            with self.cache.open("a") as file:
                file.write(json.dumps(self.known[key]) + "\n")
        return {peer: Answer(**self.known[key][peer]) for peer in PEERS}
