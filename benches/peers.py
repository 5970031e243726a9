#!/usr/bin/env python3
"""Time wavecut beside HiGHS and SCIP on a folder of MPS or LP files.

The peers come from `pip install highspy pyscipopt`. Every solve has its own process and one thread. Its time includes
reading the file, and for wavecut starting the program too. A solve that proves nothing counts as the time limit.

With `--references`, a file of optima in MIPLIB's .solu format, it also gives the mean primal and dual gaps.
"""

import argparse
import gzip
import json
import math
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

GAP = 1e-4
# Each peer that is HiGHS, with its option `solver`. The interior-point method is for linear programs.
HIGHS_METHODS = {"highs": "choose", "highs-ipm": "ipm"}
TOLERANCE = 1e-6
SUFFIXES = (".mps", ".lp", ".mps.gz", ".lp.gz")
PROVED = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Result:
    status: str
    objective: float | None
    bound: float | None
    seconds: float


def run_wavecut(program: str, model: Path, limit: float) -> tuple[str, float | None, float | None]:
    flags = ["--json", "--quiet", "--threads", "1", "--gap", str(GAP), "--time-limit", str(limit)]
    done = subprocess.run([program, "solve", str(model), *flags], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stderr.strip(), file=sys.stderr)
        return "error", None, None
    result = json.loads(done.stdout)
    return result["status"], result["objective"], result["bound"]


def run_highs(model: Path, limit: float, method: str) -> Result:
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in {"output_flag": False, "threads": 1, "time_limit": limit, "mip_rel_gap": GAP}.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("solver", method)
    start = time.perf_counter()
    highs.readModel(str(model))
    highs.run()
    seconds, info = time.perf_counter() - start, highs.getInfo()
    has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return Result(status, info.objective_function_value if has_solution else None, info.mip_dual_bound, seconds)


def run_scip(model: Path, limit: float) -> Result:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/time": limit, "limits/gap": GAP})
    start = time.perf_counter()
    scip.readProblem(str(model))
    scip.optimize()
    seconds, status = time.perf_counter() - start, scip.getStatus()
    objective = scip.getObjVal() if scip.getNSols() else None
    return Result("optimal" if status == "gaplimit" else status, objective, scip.getDualbound(), seconds)


def run(solver: str, model: Path, limit: float, program: str) -> Result:
    """Solves an unpacked copy, so that no solver is timed on decompression."""
    with tempfile.TemporaryDirectory() as folder:
        plain, content = Path(folder) / model.name.removesuffix(".gz"), model.read_bytes()
        plain.write_bytes(gzip.decompress(content) if model.suffix == ".gz" else content)
        if solver == "wavecut":
            start = time.perf_counter()
            return Result(*run_wavecut(program, plain, limit), time.perf_counter() - start)
        return run_highs(plain, limit, HIGHS_METHODS[solver]) if solver in HIGHS_METHODS else run_scip(plain, limit)


def disagree(results: list[Result]) -> bool:
    """Whether two proofs contradict each other."""
    proofs = [result for result in results if result.status in PROVED]
    optima = [result.objective for result in proofs if result.status == "optimal" and result.objective is not None]
    spread = max(optima) - min(optima) if optima else 0.0
    return len({result.status for result in proofs}) > 1 or spread > 2 * GAP * max([1.0, *map(abs, optima)])


def cell(result: Result) -> str:
    if result.status in PROVED:
        return f"{result.seconds:.2f}"
    return "(none)" if result.objective is None else f"({result.objective:.8g})"


def shifted_mean(results: list[Result], limit: float, shift: float) -> float:
    times = [min(result.seconds, limit) if result.status in PROVED else limit for result in results]
    return math.exp(sum(math.log(seconds + shift) for seconds in times) / len(times)) - shift


def read_optima(path: Path) -> dict[str, float]:
    lines = (line.split() for line in path.read_text().splitlines())
    return {words[1]: float(words[2]) for words in lines if len(words) == 3 and words[0] in ("=opt=", "=best=")}


def gap(figure: float | None, optimum: float) -> float:
    """Of an objective or a bound: 0 at the optimum, and 1 if there is none or its sign is wrong."""
    if figure is None or not math.isfinite(figure):
        return 1.0
    distance = abs(figure - optimum)
    return min(1.0, distance / max(abs(figure), abs(optimum))) if distance > TOLERANCE else 0.0


def print_gaps(columns: list[list[Result]], optima: list[float | None]) -> None:
    known = [[(one, best) for one, best in zip(column, optima, strict=True) if best is not None] for column in columns]
    if not known[0]:
        print("warning: the references name none of the models", file=sys.stderr)
        return
    print(f"| no solution | {' | '.join(str(sum(one.objective is None for one, _ in own)) for own in known)} |")
    for name, field in (("primal", "objective"), ("dual", "bound")):
        means = (statistics.mean(gap(getattr(one, field), best) for one, best in own) for own in known)
        print(f"| mean {name} gap | {' | '.join(f'{mean:.1%}' for mean in means)} |")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .mps or .lp files, plain or gzipped")
    parser.add_argument("--bin", default="target/release/wavecut", help="the wavecut program")
    parser.add_argument("--peers", nargs="*", choices=[*HIGHS_METHODS, "scip"], default=["highs", "scip"])
    parser.add_argument("--seconds", type=float, default=30.0, help="the time limit of each solve")
    parser.add_argument("--shift", type=float, default=1.0, help="of the geometric mean, in seconds")
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time; no more than the machine has cores")
    parser.add_argument("--references", type=Path, help="known optima in MIPLIB's .solu format")
    return parser.parse_args()


def main() -> int:
    """Prints a Markdown table: seconds to a proof, or in brackets the best objective at the limit."""
    arguments = parse_arguments()
    models = sorted(path for path in arguments.folder.glob("*") if path.name.lower().endswith(SUFFIXES))
    if not models:
        print(f"error: {arguments.folder} holds no MPS or LP file", file=sys.stderr)
        return 2
    optima = read_optima(arguments.references) if arguments.references else None
    solvers, table = ["wavecut", *arguments.peers], []
    print(f"| model | {' | '.join(solvers)} |\n|{' --- |' * (len(solvers) + 1)}")
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(arguments.jobs, mp_context=context, max_tasks_per_child=1) as pool:
        jobs = [[pool.submit(run, one, model, arguments.seconds, arguments.bin) for one in solvers] for model in models]
        for model, own in zip(models, jobs, strict=True):
            results = [job.result() for job in own]
            name = model.name.split(".")[0] + (" DISAGREEMENT" if disagree(results) else "")
            print(f"| {name} | {' | '.join(map(cell, results))} |", flush=True)
            table.append(results)
    columns = [list(column) for column in zip(*table, strict=True)]
    means = [shifted_mean(column, arguments.seconds, arguments.shift) for column in columns]
    print(f"| proved | {' | '.join(str(sum(one.status in PROVED for one in column)) for column in columns)} |")
    print(f"| shifted geometric mean | {' | '.join(f'{mean:.3f}' for mean in means)} |")
    if optima is not None:
        print_gaps(columns, [optima.get(model.name.split(".")[0]) for model in models])
    return int(any(map(disagree, table)))


if __name__ == "__main__":
    sys.exit(main())
