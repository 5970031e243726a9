"""Why a model has no solution, and the least change that would give it one."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, NamedTuple

from ._handles import Row, Var

if TYPE_CHECKING:
    from ._model import Model


class Explanation:
    """Rows and bounds that have no solution together. It prints as a list of them.

    Attributes:
        status: `infeasible` if there is such a subsystem, `feasible`, or the limit that came first.
        irreducible: Whether a solution has been found without each single member.
        rows, lower_bounds, upper_bounds: The rows, and the variables whose bounds are in it.
        sets, indicators: The names of the other constraints in it.
        subsystem: All that as a model of its own, which can be written to an LP file.
    """

    def __init__(self, model: Model, fields: dict[str, Any]) -> None:
        named, (rows, lower, upper) = json.loads(fields["json"]), fields["indices"]
        self.status: str = named["status"]
        self.irreducible: bool = named["irreducible"]
        self.rows: list[Row] = list(model.rows[rows])
        self.lower_bounds: list[Var] = list(model.variables[lower])
        self.upper_bounds: list[Var] = list(model.variables[upper])
        self.sets: list[str] = named["sets"]
        self.indicators: list[str] = named["indicators"]
        self.subsystem = model._of(fields["model"])
        self._text: str = fields["text"]

    def __repr__(self) -> str:
        return self._text


class Move(NamedTuple):
    """A side of a row or a bound of a variable that has to give way. The side is `lower` or `upper`."""

    of: Row | Var
    side: str
    old: float
    new: float


class Relaxation:
    """The least moves of sides and bounds that give a model a solution. It prints as a list of them.

    Attributes:
        status: `optimal` if no relaxation is less, `infeasible` if there is none, or a limit.
        total, bound: The sum of the moves times their weights, and what no relaxation is below.
        moves: Those of the rows first.
        model: A copy with the moves made, in which the original's variables and rows can be used.
    """

    def __init__(self, model: Model, fields: dict[str, Any]) -> None:
        named, rows, variables = json.loads(fields["json"]), model.rows, model.variables
        self.status: str = named["status"]
        self.total: float | None = named["total"]
        self.bound: float | None = named["bound"]
        self.moves: list[Move] = []
        for move, index in zip(named["moves"], fields["indices"], strict=True):
            side, noun = move["kind"].split("_")
            self.moves.append(Move((rows if noun == "side" else variables)[index], side, move["from"], move["to"]))
        self.model = model._twin(fields["model"])
        self._text: str = fields["text"]

    def __repr__(self) -> str:
        return self._text
