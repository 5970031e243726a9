"""Between the native module and a plugin: makes its view and its sink, and returns what it has written."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, get_args

from . import _native
from ._handles import VarArray
from ._native import InputError
from ._numbering import numbered
from ._plugins import Brancher, Plugin, Propagator
from ._types import Change, Floats, Space
from ._view import Frame

if TYPE_CHECKING:
    from ._model import Model


class BuiltIn(Plugin):
    """A plugin of the library's, which runs without Python and on any number of threads."""

    def _built(self, model: Model) -> _native.BuiltIn:
        raise NotImplementedError


def require_nothing(returned: object, name: str) -> None:
    """A verdict or a cut that was returned or yielded would otherwise be lost without a word."""
    if returned is not None:
        kind = type(returned).__name__
        raise TypeError(f"the plugin {name} returned {kind}; it should write to its last argument and return nothing")


class Adapter:
    """The native module reads the attributes."""

    def __init__(self, plugin: Any, role: Any, host: Model) -> None:
        self._plugin, self.kind, self._role = plugin, role[0], role
        self.name = plugin.name or type(plugin).__name__
        self.space: Space = "kept" if self.kind in ("propagator", "brancher") else plugin.space
        if self.space not in get_args(Space):
            raise InputError(f"plugin {self.name}: its space must be original, kept or presolved, not {self.space!r}")
        self._frame = Frame(host, self.space)
        self.frequency, self.backoff = getattr(plugin, "frequency", 1), bool(getattr(plugin, "backoff", False))
        locks = getattr(plugin, "locks", None)
        parts = [locks] if isinstance(locks, VarArray) else locks
        self.locks = None if parts is None else [int(index) for part in parts for index in part._indices(host._vars)]
        idle = {"backtrack": Propagator.backtrack, "learn": Brancher.learn}
        self.hooks = ["model_replaced"]
        self.hooks += [
            hook for hook, own in idle.items() if getattr(getattr(plugin, hook, own), "__func__", own) is not own
        ]

    @property
    def target(self) -> Adapter:
        return self

    def call(self, node: _native.Node, point: Floats | None) -> Any:
        _, method, view_class, sink_class = self._role
        view = view_class(node, self._frame)
        sink, points = sink_class(view), () if point is None else (numbered(point, self._frame.numbering),)
        require_nothing(getattr(self._plugin, method)(view, *points, sink), self.name)
        return sink._written()

    def model_replaced(self) -> None:
        if self.space == "presolved":
            self._frame = Frame(self._frame.host, self.space)
        self._plugin.model_replaced()

    def backtrack(self, depth: int) -> None:
        self._plugin.backtrack(depth)

    def learn(self, change: Change, distance: float, loss: float) -> None:
        self._plugin.learn(self._frame.bound(None, change), distance, loss)


def adapted(plugins: Plugin | Iterable[Plugin], host: Model) -> list[Any]:
    """A plugin that derives from several of the five classes takes part as each."""
    adapters: list[Any] = []
    for plugin in [plugins] if isinstance(plugins, Plugin) else plugins:
        if isinstance(plugin, BuiltIn):
            adapters.append(plugin._built(host))
            continue
        roles = [vars(base)["_role"] for base in type(plugin).__mro__ if "_role" in vars(base)]
        if not roles:
            raise TypeError(f"{plugin!r} is no plugin; decorate a function, as with @wavecut.lazy, or make an object")
        adapters += [Adapter(plugin, role, host) for role in roles]
    return adapters
