"""The package as a guest in a process: the GIL, signals, the log, bad input, and the command."""

import doctest
import logging
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import wavecut

COMMAND = Path(sys.executable).with_name("wavecut")


def test_other_threads_run_during_a_solve_and_can_stop_it(endless):
    stop, has_begun = threading.Event(), threading.Event()
    results = []
    solver = threading.Thread(
        target=lambda: results.append(endless.solve(stop=stop, on_progress=lambda _: has_begun.set()))
    )
    solver.start()
    has_begun.wait()
    stop.set()
    solver.join()
    assert results[0].status == "interrupted"


@pytest.mark.parametrize("plugins", [[], [wavecut.lazy(lambda view, point, verdict: None)]])
def test_ctrl_c_raises_with_the_best_so_far(endless, plugins):
    # Without plugins or a log, only a solve that has let go of the GIL lets the timer's thread send the signal.
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        endless.solve(plugins=plugins)
    result = raised.value.result
    assert result.status == "interrupted" and (result.values is None or endless.violation(result) is None)


def test_the_log_goes_to_logging(endless, caplog, capfd):
    endless.solve(node_limit=1)
    assert capfd.readouterr() == ("", "") and not caplog.records
    endless.solve(node_limit=1, verbose=True)
    assert "end: node_limit" in capfd.readouterr().err
    with caplog.at_level(logging.INFO, "wavecut"):
        endless.solve(node_limit=1)
    assert any(record.name == "wavecut" and record.message.startswith("root LP") for record in caplog.records)


def damaged_matrix():
    matrix = sparse.coo_array(np.eye(2))
    matrix.row[1] = 7
    return matrix


def endless_list():
    own = []
    own.append(own)
    return own


@pytest.mark.parametrize(
    "misuse",
    [
        lambda model: model.add_variables(10**13),
        lambda model: model.add_variables(2, ["one name"]),
        lambda model: model.add_variable(kind="real"),
        lambda model: model.add(damaged_matrix() @ model.variables <= 1),
        lambda model: model.add(wavecut.Var(model, 99) <= 1),
        lambda model: model.remove(wavecut.Row(model, -1)),
        lambda model: (model.add_variable(lower=np.nan), model.solve()),
        lambda model: (model.add_indicator(model.variables[0], model.variables[1] <= 1), model.explain()),
        lambda model: model.solve(best=10**12),
        lambda model: model.solve(best=-1),
        lambda model: model.solve(threads=0),
        lambda model: model.solve(time_limt=1),
        lambda model: model.solve(method="newton"),
        lambda model: model.solve(separators=["two-cycle"]),
        lambda model: model.solve(start=[np.inf, 0]),
        lambda model: model.solve(objectives=[]),
        lambda model: model.solve(plugins=wavecut.separators.IndependentSet(model.variables, [(0, 2)], 1)),
        lambda model: model.solve(
            plugins=wavecut.separators.Multiband([], [wavecut.separators.UncertainRow(model.variables[0] <= 1, [1])])
        ),
        lambda model: model.least_relaxation(rows=-1),
        lambda model: setattr(model, "basis", wavecut.Basis(["basic"], [])),
        lambda model: model.write("model.txt"),
        lambda model: model.write_basis("model.bas"),
        lambda model: wavecut.Model.read("none.mps"),
        lambda model: wavecut.Model.parse("Maximize x +"),
        lambda model: wavecut.Problem("coverage", transmitters=endless_list()),
        lambda model: wavecut.Problem("weather"),
        lambda model: wavecut.Problem.generate("throughput", grid=10**9),
        lambda model: wavecut.validity.random_models(10**15),
        lambda model: wavecut.lab.Experiment([model], seeds=[]).run(),
    ],
)
def test_bad_input_is_an_exception(workshop, misuse):
    with pytest.raises((ValueError, TypeError, MemoryError, OverflowError)):
        misuse(workshop[0])


def test_the_command_is_in_the_wheel(root, endless, tmp_path):
    def run(*arguments):
        return subprocess.run(arguments, capture_output=True, text=True, check=False)

    assert "optimal" in run(COMMAND, "solve", root / "instances/towers.lp").stdout
    assert run(sys.executable, "-m", "wavecut", "solve", "none.lp").returncode == 2
    endless.write(tmp_path / "endless.mps")
    for number in signal.SIGINT, signal.SIGTERM:
        solve = subprocess.Popen(
            [COMMAND, "solve", tmp_path / "endless.mps"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        next(line for line in solve.stderr if "solution" in line)
        solve.send_signal(number)
        assert "interrupted" in solve.communicate()[0] and solve.returncode == 0


def test_the_examples_and_the_manual_run(root, tmp_path, monkeypatch, capsys):
    (tmp_path / "instances").symlink_to(root / "instances")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(root / "python/examples/travelling_salesman.py")
    assert capsys.readouterr().out.startswith("optimal 4.7449")
    for page in "README.md", "docs/python.md":
        blocks = re.findall(r"^```python\n(.*?)^```", (root / page).read_text(), re.DOTALL | re.MULTILINE)
        assert blocks
        exec("\n".join(blocks), {"__name__": "manual"})
    for module in wavecut, wavecut._settings, wavecut._problem:
        assert doctest.testmod(module).failed == 0


def test_both_project_files_describe_one_package(root):
    outer, inner = (tomllib.loads((root / name).read_text()) for name in ("pyproject.toml", "python/pyproject.toml"))
    outer["tool"]["maturin"].pop("manifest-path")
    outer["tool"]["maturin"]["python-source"] = "."
    assert {**outer, "tool": {"maturin": outer["tool"]["maturin"]}} == inner
