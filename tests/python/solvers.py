"""HiGHS, SCIP, CBC and GLPK, each as a function from a model file to its optimum, or None if there is none.

All but GLPK leave their own solution file beside the model, with the suffix .sol.
"""

import json
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import highspy
import pyscipopt

Solver = Callable[[Path], float | None]


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(words, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def optimum(wavecut: str, path: Path) -> float | None:
    result = json.loads(run(wavecut, "solve", path, "--json", "--gap", "0").stdout)
    assert result["status"] in ("optimal", "infeasible")
    return None if result["objective"] is None else float(result["objective"])


def highs(path: Path) -> float | None:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    solver.writeSolution(str(path.with_suffix(".sol")), 0)
    return float(solver.getObjectiveValue()) if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def scip(path: Path) -> float | None:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    if model.getStatus() != "optimal":
        return None
    model.writeBestSol(str(path.with_suffix(".sol")))
    return float(model.getObjVal())


def cbc(path: Path, *options: str) -> float | None:
    solution = path.with_suffix(".sol")
    solution.unlink(missing_ok=True)
    run("cbc", path, *options, "-solve", "-printingOptions", "all", "-solution", solution)
    status = solution.read_text().splitlines()[0]
    return float(status.split()[-1]) if status.startswith("Optimal") else None


def glpk(path: Path) -> float | None:
    report = path.with_suffix(".txt")
    log = run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", report).stdout
    if "HAS NO" in log:
        return None
    found = re.search(r"Status:.*OPTIMAL\nObjective:.*= (\S+)", report.read_text())
    assert found, log
    return float(found[1])


SOLVERS: dict[str, Solver] = {"HiGHS": highs, "SCIP": scip, "CBC": cbc, "GLPK": glpk}
