"""What one solve is asked for, in the indices and tuples that the native module reads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._expressions import as_expression
from ._native import InputError
from ._numbering import Numbering
from ._results import Objective, Result, Solution
from ._types import Floats, Integers, PathLike, RowTuple, floats, spread


class Job(NamedTuple):
    settings: dict[str, str]
    plugins: list[Any]
    start: tuple[Integers, Floats] | None
    priorities: tuple[Integers, Floats] | None
    known_optimum: Floats | None
    ranging: bool
    best: int | None
    objectives: list[tuple[bool, RowTuple, float, float, float]] | None
    pricing: Any
    certificate: PathLike | None


def given_values(given: Any, numbering: Numbering, count: int) -> tuple[Integers, Floats]:
    """The indices and values in a result, in one number for each handle, or in pairs of handles and numbers."""
    if isinstance(given, Result | Solution):
        given = given[:] if given.values is None else given.values
    earlier = getattr(given, "_numbering", None)
    if isinstance(earlier, Numbering) and earlier.token == numbering.token:
        # The model may have been edited since.
        numbers = earlier.numbers(np.arange(len(given)))
        kept = ~np.isin(numbers, numbering.removed)
        return np.asarray(numbering.indices(numbers[kept])), floats(given)[kept]
    pairs = list(given.items()) if isinstance(given, Mapping) else given
    if isinstance(pairs, list) and all(isinstance(pair, tuple) for pair in pairs):
        if not all(hasattr(pair[0], "_indices") for pair in pairs):
            raise TypeError(f"expected each value to go with a {numbering.noun}, or with an array of them")
        indices = [np.asarray(handle._indices(numbering), np.int64) for handle, _ in pairs]
        values = [spread(value, getattr(handle, "shape", ())) for handle, value in pairs]
        return np.concatenate([np.zeros(0, np.int64), *indices]), np.concatenate([np.zeros(0), *values])
    whole = floats(given)
    if whole.shape != (count,):
        raise InputError(f"expected one value for each {numbering.noun}, which is {count}, not the shape {whole.shape}")
    return np.arange(count), whole


def whole_point(given: Any, numbering: Numbering, count: int, default: float = 0.0) -> Floats:
    """One value for each handle, with the default for those that are left out."""
    point = np.full(count, default)
    indices, values = given_values(given, numbering, count)
    if len(indices) and indices.max() >= count:
        raise InputError(f"it has a value for a {numbering.noun} that this model lacks")
    point[indices] = values
    return point


def objective_tuples(objectives: Iterable[Objective], numbering: Numbering) -> list[Any]:
    tuples = []
    for own in objectives:
        if not isinstance(own, Objective) or own.sense not in ("minimize", "maximize"):
            raise TypeError('expected objectives such as wavecut.Objective("minimize", cost)')
        expression = as_expression(own.expression)
        losses = own.absolute_loss, own.relative_loss
        tuples.append((own.sense == "maximize", expression._row(numbering), expression.constant, *losses))
    return tuples
