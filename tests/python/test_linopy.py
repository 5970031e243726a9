"""linopy runs whatever is called `cbc` on the path."""

import os
from pathlib import Path

import linopy
import pandas as pd
import pytest
from pytest import approx
from solvers import optimum


@pytest.fixture(autouse=True)
def as_cbc(wavecut: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "cbc").symlink_to(wavecut)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")


def workshop(scale: float, integer: bool) -> linopy.Model:
    """Worth 21 times the scale at (3, 1.5) with duals 0.75 and 0.5, and 20 times at (4, 0) in whole numbers."""
    model = linopy.Model()
    goods = pd.Index(["arm-chair", "small table"], name="good")
    made = model.add_variables(0, coords=[goods], name="made", integer=integer)
    model.add_constraints((made * pd.Series([6, 4], goods)).sum() <= 24, name="wood")
    model.add_constraints((made * pd.Series([1, 2], goods)).sum() <= 6, name="hours")
    model.add_objective((made * pd.Series([5 * scale, 4 * scale], goods)).sum(), sense="max")
    return model


@pytest.mark.parametrize("scale", [1, 1e-6, 1e16])
def test_a_linear_program_has_its_objective_duals_and_time(tmp_path: Path, scale: float) -> None:
    model, log = workshop(scale, integer=False), tmp_path / "log"
    assert model.solve("cbc", log_fn=log, basis_fn=tmp_path / "basis") == ("ok", "optimal")
    assert "wavecut" in log.read_text() and (tmp_path / "basis").read_text().count(" XU ") == 2
    assert model.objective.value == approx(21 * scale)
    assert list(model.solution["made"].values) == approx([3, 1.5])
    assert [float(model.dual[row]) / scale for row in ("wood", "hours")] == approx([0.75, 0.5])
    assert model.solver_model.runtime is not None


def test_an_integer_program_with_options_and_an_unused_binary() -> None:
    model = workshop(1, integer=True)
    model.add_variables(binary=True, name="spare")
    assert model.solve("cbc", ratioGap=0.001, allowableGap=0.1, sec=600) == ("ok", "optimal")
    assert model.objective.value == approx(20)


def test_names_with_coordinates_are_read(wavecut: str, tmp_path: Path) -> None:
    workshop(1, integer=True).to_file(tmp_path / "named.lp", explicit_coordinate_names=True)
    assert "(arm-chair)" in (tmp_path / "named.lp").read_text()
    assert optimum(wavecut, tmp_path / "named.lp") == approx(20)


def test_infeasible() -> None:
    model = workshop(1, integer=False)
    model.add_constraints(model.variables["made"].sum() >= 7)
    assert model.solve("cbc")[1] == "infeasible"
