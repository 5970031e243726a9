"""The result of a problem of any kind."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from . import _native
from ._pages import format_of, framed
from ._types import PathLike

if TYPE_CHECKING:
    from ._problem import Problem


class Answer:
    """What `wavecut solve` finds. It prints as that command's summary, and shows as its report in a notebook.

    Attributes:
        status, objective, bound, gap, nodes, seconds: As for a model.
        solution: The plan as in a JSON result, or None.
        result: That whole result.
        problem: What was solved.
    """

    def __init__(self, problem: Problem, fields: dict[str, Any]) -> None:
        self.problem = problem
        # The native module reads these four.
        self._json: str = fields["json"]
        self._details, self._trade_off, self._history = fields["details"], fields["trade_off"], fields["history"]
        self.result: dict[str, Any] = json.loads(self._json)
        self.status: str = self.result["status"]
        self.objective: float | None = self.result["objective"]
        self.bound: float | None = self.result["bound"]
        self.gap: float | None = self.result["gap"]
        self.nodes: int = self.result["nodes"]
        self.seconds: float = self.result["seconds"]
        self.solution: dict[str, Any] | None = self.result["solution"]

    def _shown(self, format: str) -> str:
        return self._json + "\n" if format == "json" else self.problem._native.show(self, format)

    def to_html(self) -> str:
        """The report, as one self-contained page."""
        return self._shown("html")

    def tables(self) -> dict[str, Any]:
        """A pandas data frame for each kind of thing in the plan, such as `transmitter`, with the places of points."""
        import pandas

        rows: dict[str, list[dict[str, Any]]] = {}
        axes = ("longitude", "latitude") if "projection" in self.problem.document else ("x", "y")
        for feature in json.loads(self._shown("geojson"))["features"]:
            row, shape = feature["properties"], feature["geometry"]
            if shape and shape["type"] == "Point":
                row.update(zip(axes, shape["coordinates"], strict=True))
            rows.setdefault(row.pop("kind"), []).append(row)
        return {kind: pandas.DataFrame(own) for kind, own in rows.items()}

    def save(self, path: PathLike) -> None:
        """Writes the result to `.json`, the report to `.html`, or the plan to `.csv` or `.geojson`."""
        _native.write_text(path, self._shown(format_of(path, ("json", "html", "csv", "geojson"))))

    def __repr__(self) -> str:
        return self._shown("txt")

    def _repr_html_(self) -> str:
        return framed(self.to_html())
