"""The settings of a solve, by the names of the parameters."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _native


def _text(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if isinstance(value, list | tuple | set | frozenset):
        return ",".join(sorted(value) if isinstance(value, set | frozenset) else value)
    return "none" if value is None else str(value)


def merged(settings: Mapping[str, Any] | None, more: Mapping[str, Any]) -> dict[str, Any]:
    """In a keyword, two underscores stand for the dot of a name."""
    return {**(settings or {}), **{name.replace("__", "."): value for name, value in more.items()}}


def texts(settings: Mapping[str, Any] | None, more: Mapping[str, Any]) -> dict[str, str]:
    """None is no limit for a parameter, and the default for anything else."""
    given = merged(settings, more).items()
    return {name: _text(value) for name, value in given if value is not None}


class Settings(Mapping[str, Any]):
    """Values of parameters, checked at once. Any solve also takes them as keywords, or as a plain dictionary.

    The names are those of `parameters()`, and `method`, `separators`, `without` and a problem's own options, as on the
    command line. In a keyword, two underscores stand for a dot. None leaves the default.

    >>> Settings(time_limit=10, gomory__frequency=5)
    Settings({'time_limit': 10, 'gomory.frequency': 5})
    """

    def __init__(self, settings: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        self._values = merged(settings, more)
        _native.check_settings(texts(self._values, {}))

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Settings({self._values})"


class Parameter(NamedTuple):
    """One value that tunes a solve."""

    name: str
    default: Any
    range: str
    meaning: str


def parameters() -> list[Parameter]:
    """Every parameter, as `wavecut parameters` lists them."""
    return [Parameter(name, json.loads(default), *words) for name, default, *words in _native.parameters()]
