"""Tests that a separator's cuts are valid, by trying each against every solution of many small models."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from . import _native
from ._adapters import Adapter, adapted
from ._model import Model
from ._plugins import Plugin

__all__ = ["CutFault", "check_cuts", "random_models"]

USUAL_MODELS = 200


class CutFault(AssertionError):
    """A cut removes a solution, or no cut was offered. The message has the cut, the solution and the shrunk model."""


def random_models(count: int = USUAL_MODELS, seed: int = 0) -> list[Model]:
    """Small models of five kinds in turn, named `grouped`, `general`, `mixed`, `network` and `conflicting`."""
    return [Model._of(native) for native in _native.random_models(count, seed)]


class _Forgiving(Adapter):
    """A separator need not cope with the parts of a model to which a failure is shrunk."""

    def call(self, node: _native.Node, point: Any) -> Any:
        try:
            return super().call(node, point)
        except Exception:
            return []


def check_cuts(make: Plugin | Callable[[Model], Plugin], models: Iterable[Model] | None = None) -> int:
    """Searches each model with one separator alone, and tries every cut against every solution.

    Args:
        make: A function that makes the separator for a model, or one separator for all. It gets a copy of each model,
            and parts of one that fails.
        models: By default `random_models()`. Each may have linear rows only, and 2**24 combinations of its integers.

    Returns:
        The number of cuts, all valid. Otherwise `CutFault` is raised.
    """

    def separators(host: Model) -> list[Any]:
        made = adapted(make if isinstance(make, Plugin) else make(host), host)
        found = [own for own in made if not isinstance(own, Adapter) or own.kind == "separator"]
        if len(found) != 1:
            raise TypeError(f"check_cuts takes one separator, not {len(found)}")
        return found

    def forgiving(native: _native.Model) -> list[Any]:
        try:
            [own] = separators(Model._of(native))
        except Exception:
            return []
        return [_Forgiving(own._plugin, own._role, own._frame.host) if isinstance(own, Adapter) else own]

    cuts = 0
    for model in random_models() if models is None else models:
        found, fault = _native.check_cuts(model._native, lambda own, model=model: separators(model._twin(own)), False)
        if fault is not None:
            raise CutFault(_native.check_cuts(model._native, forgiving, True)[1] or fault)
        cuts += found
    if cuts == 0:
        raise CutFault("no cut was offered on any model, so nothing was tested")
    return cuts
