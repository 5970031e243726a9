"""The four separators of the papers, as plugins. They run without Python, on any number of threads.

All but the GUB covers stand for rows that are not in the model. They are exact lazy constraints, which also cut off
fractional points unless `separate` is off.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._adapters import BuiltIn
from ._expressions import Constraint, Linear, as_expression, rows_of
from ._handles import Var
from ._native import InputError
from ._types import INF

if TYPE_CHECKING:
    from ._model import Model

__all__ = ["Band", "GubCover", "IndependentSet", "Multiband", "NegativeCycle", "UncertainRow"]


def _index(var: Var, model: Model) -> int:
    return int(var._indices(model._vars)[0])


class GubCover(BuiltIn):
    """Lifted covers of knapsack rows over sets of binaries of which at most one is 1. It is among the defaults."""

    def _built(self, model: Model) -> _native.BuiltIn:
        return _native.BuiltIn.gub_cover()


class IndependentSet(BuiltIn):
    """Over every set of `terms` with no edge inside, the sum is at most `limit`.

    Each term is a variable or a multiple of one, and each edge a pair of positions among the terms.
    """

    def __init__(
        self, terms: Iterable[Linear], edges: Iterable[Sequence[int]], limit: Linear | float, *, separate: bool = True
    ) -> None:
        self._terms, self._limit = [as_expression(term) for term in terms], as_expression(limit)
        self._edges, self._separate = [(int(a), int(b)) for a, b in edges], bool(separate)
        if any(term._count != 1 or term.constant for term in self._terms):
            raise InputError("each term must be a variable, or a multiple of one")

    def _built(self, model: Model) -> _native.BuiltIn:
        rows = [term._row(model._vars) for term in self._terms]
        terms = [int(row[0][0]) for row in rows], [float(row[1][0]) for row in rows], -INF, INF
        limit = self._limit._row(model._vars), self._limit.constant
        return _native.BuiltIn.independent_set(model._native, terms, self._edges, *limit, self._separate)


class NegativeCycle(BuiltIn):
    """There are values, one for each name, that meet all the differences that are on.

    Without any difference it is a separator that finds them among the model's own rows.
    """

    def __init__(self, *, separate: bool = True) -> None:
        self._names: dict[Hashable, int] = {}
        self._differences: list[tuple[int, int, float, Var | None, bool]] = []
        self._separate = bool(separate)

    def add(
        self, source: Hashable, target: Hashable, at_most: float, switch: Var | None = None, *, active_when: bool = True
    ) -> None:
        """Adds `value(target) - value(source) <= at_most`, which with a binary switch holds only while that is on."""
        ends = [self._names.setdefault(name, len(self._names)) for name in (source, target)]
        self._differences.append((ends[0], ends[1], float(at_most), switch, bool(active_when)))

    def _built(self, model: Model) -> _native.BuiltIn:
        differences = [
            (source, target, at_most, None if switch is None else (_index(switch, model), active_when))
            for source, target, at_most, switch, active_when in self._differences
        ]
        return _native.BuiltIn.negative_cycle(model._native, differences or None, self._separate)


@dataclass(frozen=True)
class Band:
    """How many rows a realisation puts in one band."""

    min: int = 0
    max: int | None = None


@dataclass(frozen=True, eq=False)
class UncertainRow:
    """A constraint with one side, to which each band adds its shift. It applies only while any switch is 1."""

    constraint: Constraint
    shifts: Sequence[float]
    switch: Var | None = None
    worth: float = 1.0


class Multiband(BuiltIn):
    """Every row that is on holds in every realisation. The bands include that of no shift.

    With `guarantee`, a variable, rows over binaries may break: in every realisation those that hold are together worth
    at least that variable.
    """

    def __init__(
        self,
        bands: Iterable[Band],
        rows: Iterable[UncertainRow],
        guarantee: Var | None = None,
        *,
        separate: bool = True,
    ) -> None:
        self._bands, self._uncertain = [(band.min, band.max) for band in bands], list(rows)
        self._guarantee, self._separate = guarantee, bool(separate)

    def _built(self, model: Model) -> _native.BuiltIn:
        rows = [
            (
                row,
                [float(shift) for shift in own.shifts],
                None if own.switch is None else _index(own.switch, model),
                own.worth,
            )
            for own in self._uncertain
            for row in rows_of(own.constraint, model._vars)
        ]
        total = None if self._guarantee is None else _index(self._guarantee, model)
        return _native.BuiltIn.multiband(model._native, self._bands, rows, total, self._separate)
