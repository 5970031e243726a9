"""An exported file means the same to HiGHS, SCIP, CBC and GLPK, unless a warning names the solver."""

from pathlib import Path

import pytest
from pytest import approx
from solvers import SOLVERS, cbc, optimum, run

INSTANCES = Path(__file__).parents[2] / "instances"
FORMATS = pytest.mark.parametrize("suffix", [".lp", ".mps"])

# Each model in LP form, its optimum, and the solvers that cannot read it in any format.
MODELS: dict[str, tuple[str, float | None, set[str]]] = {
    "constant": ("min\n - x + 12\nst\n x <= 5", 7, set()),
    "maximum": ("max\n 2 x - 3\nst\n x <= 5", 7, set()),
    "ranges": ("min\n x - y\nst\n -2 <= x + y <= 3\n 1 <= y <= 6\nbounds\n x free", -14, set()),
    "no rows": ("min\n x\nbounds\n x >= 2", 2, set()),
    "no variables": ("min\n 3", 3, set()),
    "idle rows": ("min\n x\nst\n x >= -inf\n 0 x >= -1\n x >= 1\nbounds\n unused <= 4", 1, set()),
    "fractional bounds": ("min\n - x + y\nst\n x + y <= 30\nbounds\n x <= 4.5\n y >= -1.5\ngen\n x y", -5, set()),
    "open integers": ("min\n - x + y\nst\n x <= 7.5\n y >= -3.5\nbounds\n -inf <= y <= -1\ngen\n x y", -10, set()),
    "crossed bounds": ("min\n x\nst\n x <= 3\nbounds\n 0 <= x <= -1", None, set()),
    "semi-continuous": ("min\n x + 5 y\nst\n x + y >= 1.5\nbounds\n 2 <= x <= 9\nsemi\n x", 2, {"GLPK"}),
    "semi-integer": ("min\n x + 9 y\nst\n x + y >= 3.5\nbounds\n 2 <= x <= 9\ngen\n x\nsemi\n x", 4, {"GLPK"}),
    "set": ("min\n - x - 2 y\nst\n x <= 3\n y <= 2\nsos\n s: S1:: x:1 y:2", -4, {"HiGHS", "GLPK"}),
    "indicator": ("min\n - x - 3 b\nst\n x <= 9\n b = 1 -> x <= 2\nbin\n b", -9, {"HiGHS", "CBC", "GLPK"}),
}

NAMES = "e e1 E9 ee inflow nan int st end free bin S1 RHS RANGE BOUND NAME OBJSENSE MARKER a|b a:b x[1,-2] $a 7 größe"


def export_and_compare(wavecut: str, source: Path, exported: Path, expected: float | None) -> set[str]:
    """Returns the solvers that a warning names. Each other must find the optimum, and a solution that we accept."""
    warnings = run(wavecut, "export", source, "-o", exported).stderr.replace(str(exported), "")
    warned = {name for name in SOLVERS if name in warnings}
    close = None if expected is None else approx(expected, rel=1e-6, abs=1e-5)
    assert optimum(wavecut, exported) == close
    for name, solver in SOLVERS.items():
        if name not in warned:
            assert solver(exported) == close, name
            if name != "GLPK" and expected is not None and source.suffix in (".lp", ".mps"):
                run(wavecut, "check", exported, exported.with_suffix(".sol"))
    if "-max" in warnings:
        assert cbc(exported, "-max") == close
    return warned


@FORMATS
@pytest.mark.parametrize("kind", MODELS)
def test_a_model_keeps_its_optimum(wavecut: str, tmp_path: Path, kind: str, suffix: str) -> None:
    text, expected, unable = MODELS[kind]
    if suffix == ".mps":
        unable = unable | {"maximum": {"CBC", "GLPK"}, "semi-integer": {"CBC"}}.get(kind, set())
    source = tmp_path / "source.lp"
    source.write_text(text + "\nend\n")
    assert export_and_compare(wavecut, source, (tmp_path / "out").with_suffix(suffix), expected) == unable


@FORMATS
def test_awkward_names(wavecut: str, tmp_path: Path, suffix: str) -> None:
    # In an LP file with a name of over 100 characters, CBC numbers the variables, and its solution cannot be checked.
    names = [*NAMES.split(), "long" * (80 if suffix == ".mps" else 20)]
    rows = "".join(f" L {name}\n" for name in names)
    columns = "".join(f" {name} cost -1 {name} 2\n" for name in names)
    sides = "".join(f" side {name} 7\n" for name in names)
    bounds = "".join(f" UI bnd {name} 9\n" for name in names)
    source = tmp_path / "source.mps"
    source.write_text(f"ROWS\n N cost\n{rows}COLUMNS\n{columns}RHS\n{sides}BOUNDS\n{bounds}ENDATA\n")
    assert not export_and_compare(wavecut, source, (tmp_path / "out").with_suffix(suffix), -3 * len(names))


@FORMATS
@pytest.mark.parametrize("name", ["jam-lost-optimum.json", "placement-median.json", "wheel.clq", "coverage"])
def test_an_instance_keeps_its_optimum(wavecut: str, tmp_path: Path, name: str, suffix: str) -> None:
    source = INSTANCES / name
    if name == "coverage":
        source = tmp_path / "coverage.json"
        run(wavecut, "generate", "coverage", "--receivers", "12", "--transmitters", "3", "-o", source)
    warned = export_and_compare(wavecut, source, (tmp_path / "out").with_suffix(suffix), optimum(wavecut, source))
    assert warned <= ({"CBC", "GLPK"} if suffix == ".mps" else set())


def test_cbc_finds_our_basis_optimal(wavecut: str, tmp_path: Path) -> None:
    model, basis = INSTANCES / "channels.mps", tmp_path / "basis"
    run(wavecut, model, "-initialSolve", "-basisOut", basis)
    assert " - 0 iterations" in run("cbc", model, "-presolve", "off", "-basisIn", basis, "-primalSimplex").stdout
