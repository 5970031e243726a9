"""Files that PuLP, HiGHS, SCIP, CBC and GLPK write are read as the model that they were given."""

from pathlib import Path

import highspy
import pulp
import pyscipopt
import pytest
from pytest import approx
from solvers import optimum, run

FORMATS = pytest.mark.parametrize("suffix", [".lp", ".mps"])
NAMES = pytest.mark.parametrize("names", ["a b c d", "bin gen int end", "p-1 p-2 x(a-b) y[1e+06]"])

# It is at (3, -6, 1, -7), where the variable without a lower bound is negative.
OPTIMUM = 23.5


def pulp_problem(names: str) -> pulp.LpProblem:
    problem = pulp.LpProblem("sample", pulp.LpMaximize)
    kinds = [(0, 4, "Integer"), (None, 5, "Continuous"), (0, 1, "Integer"), (-7, -2, "Continuous")]
    a, b, c, d = (problem.add_variable(name, *kind) for name, kind in zip(names.split(), kinds, strict=True))
    problem += 3 * a - b + 1.5 * c - d
    problem += 2 * a + c <= 7.5
    problem += b - d >= 1
    return problem


def minimising_source(folder: Path, names: str) -> Path:
    """The same model with its objective negated, in MPS."""
    a, b, c, d = names.split()
    path = folder / "source.mps"
    path.write_text(
        f"NAME sample FREE\nROWS\n N cost\n L room\n G link\nCOLUMNS\n {a} cost -3 room 2\n {b} cost 1 link 1\n"
        f" {c} cost -1.5 room 1\n {d} cost 1 link -1\nRHS\n rhs room 7.5 link 1\nBOUNDS\n UI bnd {a} 4\n MI bnd {b}\n"
        f" UP bnd {b} 5\n BV bnd {c}\n LO bnd {d} -7\n UP bnd {d} -2\nENDATA\n"
    )
    return path


@FORMATS
@NAMES
def test_pulp(wavecut: str, tmp_path: Path, names: str, suffix: str) -> None:
    problem, path = pulp_problem(names), (tmp_path / "out").with_suffix(suffix)
    (problem.writeLP if suffix == ".lp" else problem.writeMPS)(str(path))
    assert optimum(wavecut, path) == approx(OPTIMUM)


@FORMATS
@NAMES
@pytest.mark.parametrize("writer", ["HiGHS", "SCIP", "CBC", "GLPK"])
def test_solvers(wavecut: str, tmp_path: Path, writer: str, names: str, suffix: str) -> None:
    source, path = minimising_source(tmp_path, names), (tmp_path / "out").with_suffix(suffix)
    if writer == "HiGHS":
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.readModel(str(source))
        solver.writeModel(str(path))
    elif writer == "SCIP":
        model = pyscipopt.Model()
        model.hideOutput()
        model.readProblem(str(source))
        model.writeProblem(str(path), verbose=False)
    elif writer == "CBC":
        run("cbc", source, "-presolve", "off", "-export", path, "-quit")
        # It packs an MPS file if it was built with zlib.
        (path,) = tmp_path.glob("out.*")
    else:
        run("glpsol", "--freemps", source, "--check", "--wlp" if suffix == ".lp" else "--wfreemps", path)
    assert optimum(wavecut, path) == approx(-OPTIMUM)
