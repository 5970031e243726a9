"""What a plugin may write. Wherever one constraint is taken, so is an array or any iterable of them."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any, TypeAlias

from ._expressions import Constraint, changes_of, rows_of
from ._handles import Row
from ._job import whole_point
from ._types import Change, Floats, RowTuple
from ._view import View

Constraints: TypeAlias = Constraint | Iterable[Constraint]


class Sink:
    def __init__(self, view: View) -> None:
        self._view, self._numbering = view, view._frame.numbering

    def _written(self) -> Any:
        raise NotImplementedError


class Cuts(Sink):
    """The cuts that a separator offers. The solver gives its LP the best."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._cuts: list[tuple[RowTuple, bool, bool, Any]] = []

    def add(self, cut: Constraints, *, local: bool = False, force: bool = False) -> None:
        """Offers a row that every solution meets, or if `local`, every one in this node. `force` makes it enter."""
        self._cuts += [(row, bool(local), bool(force), None) for row in rows_of(cut, self._numbering)]

    def add_derived(self, cut: Constraints, rows: Iterable[Row | int], *, split: Constraint | None = None) -> None:
        """Offers a cut with the reason why it holds. The search for a certificate uses only such cuts.

        Args:
            rows: The rows from which it follows: the model's, or by index those of the LP.
            split: One half of the first branching of its proof, such as `x + y <= 1`.
        """
        indices = [own.index if isinstance(own, Row) else operator.index(own) for own in rows]
        half = None if split is None else rows_of(split, self._numbering)[0]
        self._cuts += [(row, False, False, (indices, half)) for row in rows_of(cut, self._numbering)]

    def _written(self) -> Any:
        return self._cuts


class Solutions(Sink):
    """Candidate solutions. Each is checked against the model and the lazy constraints before it counts."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._points: list[Floats] = []

    def offer(self, point: Any) -> None:
        """Offers one value for each variable, or a dictionary or pairs of those that are not 0."""
        self._points.append(whole_point(point, self._numbering, len(self._view.lower)))

    def _written(self) -> Any:
        return self._points


class Verdict(Solutions):
    """A lazy constraint's judgement of a point. Left alone it accepts; `offer` takes a repair."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._is_rejected = False
        self._reasons: list[RowTuple] = []

    def reject(self, reason: Constraints = ()) -> None:
        """Rejects the point, with rows that it breaks and every solution meets. Without any, the search branches."""
        self._is_rejected = True
        self._reasons += rows_of(reason, self._numbering)

    def _written(self) -> Any:
        return self._is_rejected, self._reasons, self._points


class Deductions(Solutions):
    """What a propagator has found out about a node. It need only hold for solutions that beat the cutoff."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._changes: list[Change] = []
        self._bound: float | None = None
        self._is_closed = False

    def tighten(self, bounds: Constraints) -> None:
        """Tightens bounds, such as `x <= 0`, at this node and below."""
        self._changes += changes_of(bounds, self._numbering)

    def bound_objective(self, bound: float) -> None:
        """No solution at this node has a better objective than this."""
        self._bound = float(bound)

    def close(self) -> None:
        """No solution at this node beats the cutoff, except those offered in this call."""
        self._is_closed = True

    def _written(self) -> Any:
        return self._changes, self._bound, self._is_closed, self._points


class Branches(Sink):
    """How a brancher splits a node. Together the children must hold every solution that beats the cutoff."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._children: list[tuple[list[Change], float | None]] = []
        self._changes: list[Change] = []

    def child(self, *bounds: Constraints, bound: float | None = None) -> None:
        """Adds a child by its bounds, in which no objective is better than any `bound`. The first is visited first."""
        self._children.append((changes_of(bounds, self._numbering), bound))

    def tighten(self, bounds: Constraints) -> None:
        """Tightens the node itself instead of splitting it; it is then solved again."""
        self._changes += changes_of(bounds, self._numbering)

    def _written(self) -> Any:
        return self._children, self._changes
