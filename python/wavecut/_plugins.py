"""The five ways to extend the search, each as a class to derive from and as a decorator for a function.

A plugin reads a view and writes to a sink. It is called on the thread that called `solve`, and keeps the search on one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, TypeVar, overload

from ._expressions import Constraint
from ._handles import Var, VarArray
from ._numbering import Values
from ._sinks import Branches, Cuts, Deductions, Sink, Solutions, Verdict
from ._types import Space
from ._view import Probe, View


class Plugin:
    """What all plugins have. Its `name` in the statistics is by default that of its class."""

    name: str = ""
    # The kind of plugin, its main method, and what that gets.
    _role: ClassVar[tuple[str, str, type[View], type[Sink]]]


class InSpace(Plugin):
    """`space` is `original` for your model with all of presolve, `kept` for your variables with the tableau but less
    presolve, or `presolved` for the variables of `view.model`."""

    space: Space = "original"

    def model_replaced(self) -> None:
        """A restart has replaced the presolved model, so in that space all that was kept of the old one is void."""


class Separator(InSpace):
    """Offers optional cuts at a fractional point.

    Below the root it is called at one node in `frequency`, and with 0 at none. With `backoff` it skips rounds while it
    finds nothing. Its `space` is `original`, `kept` or `presolved`.
    """

    frequency: int = 1
    backoff: bool = True
    _role = "separator", "separate", View, Cuts

    def separate(self, view: View, cuts: Cuts) -> None:
        """Adds cuts that `view.point` breaks."""
        raise NotImplementedError


class LazyConstraint(InSpace):
    """A constraint that is not in the model. It has the last word on every candidate solution.

    `locks` may name the variables that it looks at, which leaves presolve more to do. Its `space` is as a separator's.
    """

    locks: VarArray | Iterable[Var | VarArray] | None = None
    _role = "lazy", "check", View, Verdict

    def check(self, view: View, point: Values, verdict: Verdict) -> None:
        """Judges a point that meets the model, with its integers rounded."""
        raise NotImplementedError


class Heuristic(InSpace):
    """Offers solutions. It is called before the first LP, between the root's rounds of cuts, and at every node."""

    _role = "heuristic", "search", Probe, Solutions

    def search(self, probe: Probe, solutions: Solutions) -> None:
        """Offers whatever it finds. `probe.point` is None before the first LP."""
        raise NotImplementedError


class Propagator(Plugin):
    """Tightens bounds from a node's bounds alone. What it enforces must also be in the model or a lazy constraint."""

    _role = "propagator", "propagate", View, Deductions

    def propagate(self, view: View, deductions: Deductions) -> None:
        """Is called at every node before its LP, and again after any propagator has tightened a bound."""
        raise NotImplementedError

    def backtrack(self, depth: int) -> None:
        """The search has returned to the ancestor at this depth."""


class Brancher(Plugin):
    """Splits a node. It is asked before the built-in rule, which decides if it offers nothing."""

    _role = "brancher", "branch", Probe, Branches

    def branch(self, probe: Probe, branches: Branches) -> None:
        """Adds the children."""
        raise NotImplementedError

    def learn(self, bound: Constraint, distance: float, loss: float) -> None:
        """A child's one bound has cut off its parent's point by `distance`, and made the LP worse by `loss`."""


Made = TypeVar("Made", bound=Plugin)


class Decorator(Generic[Made]):
    """Makes a plugin of a function that has the arguments of the class' main method. Keywords set its attributes."""

    def __init__(self, kind: type[Made]) -> None:
        self._kind = kind
        self.__doc__ = f"Makes a `{kind.__name__}` of a function like its `{kind._role[1]}`. Keywords set attributes."

    @overload
    def __call__(self, function: Callable[..., None], /, **attributes: Any) -> Made: ...

    @overload
    def __call__(self, /, **attributes: Any) -> Callable[[Callable[..., None]], Made]: ...

    def __call__(self, function: Callable[..., None] | None = None, /, **attributes: Any) -> Any:
        if function is None:
            return lambda function: self(function, **attributes)
        for name in attributes:
            if not hasattr(self._kind, name):
                raise TypeError(f"a {self._kind.__name__} has no attribute {name!r}")
        plugin = self._kind()
        vars(plugin).update({"name": getattr(function, "__name__", ""), self._kind._role[1]: function, **attributes})
        return plugin


separator = Decorator(Separator)
lazy = Decorator(LazyConstraint)
heuristic = Decorator(Heuristic)
propagator = Decorator(Propagator)
brancher = Decorator(Brancher)
