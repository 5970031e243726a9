"""From handles to indices. A handle keeps its number when others are removed; its index in the model moves up."""

from __future__ import annotations

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._native import InputError
from ._types import Floats, Indices, Integers


@dataclass(frozen=True, eq=False)
class Numbering:
    """That of a model's variables or rows at one time. Copies of the model have the same token."""

    noun: str
    token: int = field(default_factory=lambda: uuid.uuid4().int)
    removed: Integers = field(default_factory=lambda: np.zeros(0, np.int64))

    def require_same(self, other: Numbering) -> None:
        if other.token != self.token:
            if other.noun != self.noun:
                raise InputError(f"expected a {self.noun}, not a {other.noun}")
            raise InputError(f"the {self.noun} belongs to another model")

    def indices(self, numbers: Indices) -> Indices:
        if not len(self.removed):
            return numbers
        before = np.searchsorted(self.removed, numbers)
        if (self.removed[np.minimum(before, len(self.removed) - 1)] == numbers).any():
            raise InputError(f"the {self.noun} has been removed from its model")
        return np.asarray(np.asarray(numbers, np.int64) - before)

    def numbers(self, indices: Indices) -> Integers:
        # The removed ones before index i are those with at most i others before them.
        others_before = self.removed - np.arange(len(self.removed))
        return np.asarray(np.asarray(indices, np.int64) + np.searchsorted(others_before, indices, "right"))

    def without(self, numbers: Integers) -> Numbering:
        return Numbering(self.noun, self.token, np.union1d(self.removed, numbers))


class Values(np.ndarray[Any, np.dtype[np.float64]]):
    """A NumPy array with one number for each variable or row, which also takes them as indices.

    `values[x]` is a number for a variable, a row or an expression, and an array of the same shape for an array of them.
    A list or a dictionary of them gives an array or a dictionary.
    """

    _numbering: Numbering | None

    def __array_finalize__(self, source: Any) -> None:
        self._numbering = getattr(source, "_numbering", None) if getattr(source, "shape", None) == self.shape else None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return numbered(array, self._numbering) if array.shape == self.shape else array.view(np.ndarray)[()]

    def __reduce__(self) -> Any:
        return numbered, (self.view(np.ndarray), self._numbering)

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    def _own_numbering(self) -> Numbering:
        if self._numbering is None:
            raise InputError("this array no longer has one number for each variable or row")
        return self._numbering

    def __getitem__(self, key: Any) -> Any:
        plain = self.view(np.ndarray)
        if hasattr(key, "_read"):
            try:
                return key._read(plain, self._own_numbering())
            except IndexError:
                raise InputError("it was added to the model after these values were found") from None
        if isinstance(key, list) and key and (hasattr(key[0], "_read") or _has_handles(key[0])):
            return np.array([self[item] for item in key])
        if isinstance(key, Mapping):
            return {name: self[item] for name, item in key.items()}
        return plain[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        if hasattr(key, "_indices"):
            key = np.reshape(key._indices(self._own_numbering()), getattr(key, "shape", ()))
        self.view(np.ndarray)[key] = value


def _has_handles(item: Any) -> bool:
    return isinstance(item, list) and bool(item) and (hasattr(item[0], "_read") or _has_handles(item[0]))


def numbered(array: Floats, numbering: Numbering | None) -> Values:
    own = array.view(Values)
    own._numbering = numbering
    return own
