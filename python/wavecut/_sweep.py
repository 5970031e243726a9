"""One solve for each value of a number in an instance."""

from __future__ import annotations

import io
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from . import _native
from ._answer import Answer
from ._pages import format_of, framed
from ._spreading import ends
from ._types import PathLike

if TYPE_CHECKING:
    from ._problem import Problem


class Sweep:
    """Pairs of a value and its `Answer`. It prints as a table, and shows as a curve in a notebook."""

    def __init__(self, title: str, parameter: str, points: list[tuple[float, Answer]]) -> None:
        self._title, self.parameter, self.points = title, parameter, points

    def __iter__(self) -> Iterator[tuple[float, Answer]]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def _shown(self, format: str) -> str:
        return _native.curve(f"{self._title}: a sweep of {self.parameter}", self.parameter, self.points, format)

    def table(self) -> Any:
        """A pandas data frame with a row for each value."""
        import pandas

        return pandas.read_csv(io.StringIO(self._shown("csv")))

    def save(self, path: PathLike) -> None:
        """Writes the table to `.csv`, or the page to `.html`."""
        _native.write_text(path, self._shown(format_of(path, ("csv", "html"))))

    def __repr__(self) -> str:
        return self._shown("txt")

    def _repr_html_(self) -> str:
        return framed(self._shown("html"))


def _point(place: int, problem: Problem, settings: dict[str, str]) -> tuple[int, Answer]:
    return place, problem.solve(settings)


def swept(
    problem: Problem, name: str, values: list[float], settings: dict[str, str], executor: Executor | None
) -> Sweep:
    """Any exception has the sweep so far as its attribute `result`."""
    # A bad value is found before any time is spent.
    varied = [problem.varied(name, value) for value in values]
    name = problem._native.varied(name, values[0])[0] if values else name
    answers: dict[int, Answer] = {}

    def so_far() -> Sweep:
        return Sweep(problem.name or problem.kind, name, [(values[place], answers[place]) for place in sorted(answers)])

    try:
        with closing(ends((partial(_point, *own, settings) for own in enumerate(varied)), executor)) as ended:
            answers.update(ended)
    except BaseException as failure:
        vars(failure)["result"] = so_far()
        raise
    return so_far()
