"""Experiments and sweeps, in one process and on others."""

import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import models
import pytest
from dask.distributed import Client, LocalCluster, get_worker

import wavecut
from wavecut.lab import Configuration, Experiment

TIMES = ("seconds", "cpu_seconds", "trace")


def searches(results):
    """All that does not depend on the clock."""
    runs = [{key: value for key, value in run.items() if key not in TIMES} for run in results.runs]
    return [{**run, "separators": [{**own, "seconds": 0} for own in run["separators"]]} for run in runs]


def experiment(plugins=models.covers):
    configurations = [Configuration("none"), Configuration("mine", plugins, "covers")]
    return Experiment([models.knapsack(seed)[0] for seed in range(4)], configurations, seeds=2, **models.BARE)


def test_a_separator_is_measured_saved_and_resumed(tmp_path):
    study = Experiment(
        [models.knapsack(seed)[0] for seed in range(3)],
        [Configuration("mine", models.covers)],
        contributions=True,
        separators=["gub-cover"],
    )
    results = study.run(tmp_path)
    assert not results.disagreements and list(results.table("contributions")["separator"]) == ["gub-cover", "my-covers"]
    assert (tmp_path / "report.html").read_text() == pickle.loads(pickle.dumps(results)).to_html()
    assert study.run(tmp_path).runs == results.runs and "my-covers" in repr(results)


def test_an_invalid_cut_is_a_disagreement_and_an_exception_comes_back():
    assert experiment(lambda model: models.Covers(slack=3)).run().disagreements
    with pytest.raises(ZeroDivisionError):
        experiment(lambda model: 1 / 0).run()


def test_a_file_and_a_problem_in_memory_run_on_a_process_pool(root, tmp_path):
    (tmp_path / "study.toml").write_text(f"seeds = 2\n[[instances]]\nfiles = ['{root}/instances/towers.lp']\n")
    study = Experiment.read(tmp_path / "study.toml", [wavecut.Problem.generate("throughput", grid=3, pairs=2, sites=4)])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert searches(study.run(executor=pool)) == searches(study.run()) != []


def die_once(marker):
    """Kills this worker, unless one has been killed."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return
    get_worker()
    os.kill(os.getpid(), signal.SIGKILL)


def fatal_covers(marker, model):
    """The worker dies within a solve of the third instance."""
    covers = models.Covers()

    @wavecut.separator(name=covers.name)
    def separate(view, cuts):
        if model.name == "knapsack 2":
            die_once(marker)
        covers.separate(view, cuts)

    return separate


class FatalExecutor:
    """The worker that gets the fourth task dies."""

    def __init__(self, executor, marker):
        self.executor, self.marker, self.tasks = executor, marker, 0

    def submit(self, task):
        self.tasks += 1
        marker = self.marker if self.tasks == 4 else None
        return self.executor.submit(lambda: (marker and die_once(marker), task())[1])


def test_nothing_is_lost_when_a_dask_worker_is_killed(root, tmp_path):
    problem, budgets = wavecut.Problem.read(root / "instances/jam-town.json"), range(0, 80, 10)
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        executor = client.get_executor()
        spread = experiment(partial(fatal_covers, tmp_path / "first")).run(tmp_path / "runs", executor=executor)
        swept = problem.sweep("budget", budgets, executor=FatalExecutor(executor, tmp_path / "second"))
    assert (tmp_path / "first").exists() and (tmp_path / "second").exists()
    assert spread.missing == 0 and searches(spread) == searches(experiment().run())
    assert len((tmp_path / "runs/runs.jsonl").read_text().splitlines()) == 16
    here = problem.sweep("budget", budgets)
    assert [(value, own.solution) for value, own in swept] == [(value, own.solution) for value, own in here]
    assert list(swept.table()["budget"]) == list(budgets) and swept.table()["objective"].nunique() > 2
