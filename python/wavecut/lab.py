"""Experiments: instances times configurations times seeds, as `wavecut bench` runs them."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial
from typing import Any, NamedTuple, Self

from . import _native
from ._adapters import adapted
from ._documents import options_text
from ._listener import Listener, interruptible
from ._model import Model
from ._pages import framed
from ._plugins import Plugin
from ._problem import Problem
from ._settings import merged
from ._spreading import ends
from ._types import PathLike

__all__ = ["Configuration", "Experiment", "Results"]

MakePlugins = Callable[[Model], Plugin | Iterable[Plugin]]


class Configuration:
    """One way to solve. The keywords are the keys of an experiment file, such as `separators=[]` or `root_only=True`.

    Args:
        plugins: A function that makes your plugins for a model. It is called anew for every run, with a copy.
        plugins_name: What saved runs know that code by, so change it with the code. Default: the function's name.
    """

    def __init__(self, name: str, /, plugins: MakePlugins | None = None, plugins_name: str = "", **keys: Any) -> None:
        if isinstance(plugins, Plugin) or plugins is not None and not callable(plugins):
            raise TypeError("plugins must be a function that makes them for a model, as in lambda model: [Covers()]")
        self.name, self.plugins, self.keys = name, plugins, merged(None, keys)
        self.plugins_name = plugins_name or getattr(plugins, "__name__", type(plugins).__name__)


def _made(make: MakePlugins, native: _native.Model) -> list[Any]:
    host = Model._of(native)
    return adapted(make(host), host)


def _absolute(path: PathLike | None) -> str | None:
    return None if path is None else os.path.abspath(path)


class _Design(NamedTuple):
    """The native module reads the attributes. What is None stays as the file has it."""

    file: str | None
    name: str | None
    instances: list[Any]
    configurations: list[tuple[str, tuple[str, Any] | None]]
    seeds: list[int] | None
    leave_one_out: list[str] | None
    contributions: bool
    references: str | None
    solutions: str | None

    def native(self) -> _Design:
        def instance(own: Any) -> Any:
            return (
                own._native if isinstance(own, Model) else (own[0], own[1]._native) if isinstance(own, tuple) else own
            )

        return self._replace(instances=[instance(own) for own in self.instances])

    def only(self, wanted: str) -> _Design:
        """The same with empty models in place of the other instances in memory, which need not be sent."""
        # The contributions of plugins are planned from all instances.
        if any(own[1] for own in self.configurations) and (self.contributions or self.file):
            return self

        def instance(own: Any) -> Any:
            name = own.name if isinstance(own, Model) else own[0] if isinstance(own, tuple) else wanted
            return own if name == wanted else Model(name)

        return self._replace(instances=[instance(own) for own in self.instances])


def _run_part(design: _Design, part: int) -> str:
    return _native.run_part(design.native(), part, Listener())


class Experiment:
    """Every configuration on every instance with every seed.

    Args:
        instances: Models and problems with distinct names, and files or directories of them.
        configurations: The first is the baseline. Default: the solver's defaults.
        seeds: A count, or a list.
        leave_one_out: Also run without each of these, such as `separators`.
        contributions: Also measure what each separator closes of the root gap.
        references, solutions: A `.solu` file, and a directory of `.sol` files, against which the runs are checked.
        keys: What every configuration given here starts from, such as `time_limit=60`.
    """

    def __init__(
        self,
        instances: Iterable[Model | Problem | PathLike] = (),
        configurations: Iterable[Configuration] = (),
        *,
        name: str | None = None,
        seeds: int | Iterable[int] | None = None,
        leave_one_out: Iterable[str] | None = None,
        contributions: bool = False,
        references: PathLike | None = None,
        solutions: PathLike | None = None,
        **keys: Any,
    ) -> None:
        self.instances = [instances] if isinstance(instances, str | os.PathLike | Model | Problem) else list(instances)
        self.configurations, self.keys, self._file = list(configurations), merged(None, keys), _absolute(None)
        self.name, self.contributions = name, bool(contributions)
        self.seeds = None if seeds is None else list(range(seeds) if isinstance(seeds, int) else seeds)
        self.leave_one_out = None if leave_one_out is None else list(leave_one_out)
        self.references, self.solutions = _absolute(references), _absolute(solutions)

    @classmethod
    def read(cls, path: PathLike, /, *arguments: Any, **keywords: Any) -> Self:
        """One from a `.toml` file. Further instances and configurations are added, and the rest replaces the file's."""
        experiment = cls(*arguments, **keywords)
        experiment._file = _absolute(path)
        return experiment

    def _design(self) -> _Design:
        def instance(number: int, own: Any) -> Any:
            if isinstance(own, Problem):
                return own._path if own._native.text() is None else (own.name or f"{own.kind} {number}", own)
            return own if isinstance(own, Model) else _absolute(own)

        def configuration(own: Configuration) -> tuple[str, Any]:
            keys = options_text({**self.keys, **own.keys, "name": own.name})
            return keys, own.plugins and (own.plugins_name, partial(_made, own.plugins))

        given = self.configurations or ([] if self._file else [Configuration("default")])
        return _Design(
            self._file,
            self.name,
            [instance(*own) for own in enumerate(self.instances, 1)],
            [configuration(own) for own in given],
            self.seeds,
            self.leave_one_out,
            self.contributions,
            self.references,
            self.solutions,
        )

    def run(
        self,
        directory: PathLike | None = None,
        *,
        executor: Executor | None = None,
        fresh: bool = False,
        verbose: bool = False,
    ) -> Results:
        """Makes the runs.

        Args:
            directory: Each run is saved here as it ends, and is not made again; then the tables and the report follow.
            executor: Makes them elsewhere, in one task for each instance and seed. Its workers need wavecut, and any
                files under the same paths; the directory is needed only here.
            fresh: Delete the runs in the directory first.
            verbose: Print a line for each run.
        """
        design = self._design()
        with ExitStack() as open_tasks:

            def spread(parts: list[tuple[int, str]]) -> Iterator[str]:
                tasks = (partial(_run_part, design.only(instance), part) for part, instance in parts)
                return open_tasks.enter_context(closing(ends(tasks, executor)))

            saving, spreading = (
                None if directory is None else (directory, bool(fresh)),
                None if executor is None else spread,
            )
            return interruptible(
                lambda: _native.run_experiment(design.native(), saving, spreading, Listener(verbose)), Results
            )


class Results:
    """The runs of an experiment. It prints as tables, and shows as the report in a notebook.

    Attributes:
        runs: A dictionary for each, as in `runs.jsonl`.
        disagreements: Where a run contradicts another, or a reference. An invalid cut shows here.
        warnings: Why a comparison may mislead.
        missing: How many runs have not been made.
    """

    def __init__(self, runs: str) -> None:
        self._runs, findings = runs, json.loads(_native.results_file(runs, "findings"))
        self.runs: list[dict[str, Any]] = json.loads(runs)
        self.disagreements: list[str] = findings[0]
        self.warnings: list[str] = findings[1]
        self.missing: int = findings[2]

    def table(self, name: str = "configurations") -> Any:
        """One of the CSV files as a pandas data frame: `runs`, `instances`, `configurations`, `subsets`, `comparisons`,
        `separators` or `contributions`."""
        import pandas

        return pandas.read_csv(io.StringIO(_native.results_file(self._runs, f"{name}.csv")))

    def to_html(self) -> str:
        """The report, as one self-contained page."""
        return _native.results_file(self._runs, "report.html")

    def to_latex(self) -> str:
        """The tables, for a document with the package `booktabs`."""
        return _native.results_file(self._runs, "tables.tex")

    def __repr__(self) -> str:
        return _native.results_file(self._runs, "text")

    def _repr_html_(self) -> str:
        return framed(self.to_html())
