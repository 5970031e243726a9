"""What a plugin may read and probe."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar, cast

import numpy as np

from . import _native
from ._arrays import ConstraintArray
from ._expressions import Constraint, Expr, changes_of, constraint_of
from ._handles import Var, VarArray
from ._native import InputError
from ._numbering import Numbering, Values, numbered
from ._types import INF, Change, Floats, Space

if TYPE_CHECKING:
    from ._model import Model

NO_LIMIT = 2**63
Value = TypeVar("Value")


class Frame:
    """The model that a plugin sees in its space, and the numbering of that model's variables."""

    def __init__(self, host: Model, space: Space) -> None:
        self.host, self.space, self.host_numbering = host, space, host._vars
        self.numbering = Numbering("variable") if space == "presolved" else host._vars
        self._model = host if space == "original" else None

    def model(self, node: _native.Node) -> Model:
        if self._model is None:
            self._model = self.host._of(node.get("model"), self.numbering)
        return self._model

    def owner(self, node: _native.Node) -> Model:
        """A model with the right variables, which is not copied if the user's will do."""
        return self.model(node) if self.space == "presolved" else self.host

    def bound(self, node: _native.Node | None, change: Change) -> Constraint:
        index, is_upper, value = change
        row = [index], [1.0], -INF if is_upper else value, value if is_upper else INF
        return constraint_of(self.owner(node) if node else self.host, self.numbering, row)


class Fact(Generic[Value]):
    """An attribute that is asked of the search when it is first read."""

    def __init__(self, doc: str, *, by_variable: bool = False) -> None:
        self.__doc__, self.by_variable = doc, by_variable

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, view: View | None, owner: type) -> Value:
        if view is None:
            return cast(Value, self)
        value = view._node.get(self.name)
        if self.by_variable and value is not None:
            value.flags.writeable = False
            value = numbered(value, view._frame.numbering)
        view.__dict__[self.name] = value
        return cast(Value, value)


class View:
    """The current node, in the variables of the plugin's space. It can be used only during the call that gets it.

    Its arrays are read-only `Values`, which may be kept. Objectives are in the model's own direction.
    """

    def __init__(self, node: _native.Node, frame: Frame) -> None:
        self._node, self._frame = node, frame

    point = Fact[Values | None](
        "The LP's point, if the LP is solved, as it always is for a separator.", by_variable=True
    )
    objective = Fact[float | None]("The LP's optimum, if it is solved.")
    lower = Fact[Values]("The lower bounds at this node.", by_variable=True)
    upper = Fact[Values]("The upper bounds at this node.", by_variable=True)
    global_lower = Fact[Values]("The lower bounds in the whole tree.", by_variable=True)
    global_upper = Fact[Values]("The upper bounds in the whole tree.", by_variable=True)
    incumbent = Fact[Values | None]("The best solution so far.", by_variable=True)
    incumbent_objective = Fact[float | None]("Its objective.")
    cutoff = Fact[float]("The objective that a solution has to beat; infinite without an incumbent.")
    depth = Fact[int]("The node's depth; the root's is 0.")
    nodes = Fact[int]("How many nodes have been started, this one included.")
    cut_round = Fact[int]("How many rounds of cuts this node has had.")
    seed = Fact[int]("The seed for any randomness.")
    reduced_costs = Fact[Values | None]("The LP's; all 0 in the original space.", by_variable=True)
    duals = Fact[Floats | None]("One for each of `lp_rows`; all 0 in the original space.")
    at_upper = Fact[Values | None]("1 for each variable that is nonbasic at its upper bound.", by_variable=True)

    @property
    def model(self) -> Model:
        """The model as you gave it in the original space, and else a copy of the presolved one."""
        return self._frame.model(self._node)

    @cached_property
    def fractional(self) -> VarArray:
        """The integer variables whose values in the LP are not whole."""
        return VarArray(self._frame.owner(self._node), self._frame.numbering.numbers(self._node.get("fractional")))

    @property
    def lp_rows(self) -> list[Constraint]:
        """The rows of the solved LP: the model's, and outside the original space the cuts after them."""
        return [constraint_of(self.model, self._frame.numbering, row) for row in self._node.get("lp_rows")]

    @property
    def branchings(self) -> list[Constraint]:
        """The bounds that lead from the root to this node."""
        return [self._frame.bound(self._node, change) for change in self._node.get("branchings")]

    def should_stop(self) -> bool:
        """Whether the time is up or the solve is cancelled, which a long loop should heed."""
        return bool(self._node.get("should_stop"))

    def variable(self, original: Var) -> Var | None:
        """One of your variables in the presolved space; None if presolve has removed it."""
        index = self._node.variable(int(original._indices(self._frame.host_numbering)[0]))
        return (
            None
            if index is None
            else Var(self._frame.owner(self._node), int(self._frame.numbering.numbers([index])[0]))
        )

    def tableau_row(self, var: Var) -> tuple[Expr, Floats] | None:
        """For a basic variable, `(rest, multipliers)` such that `var + rest` is that combination of `lp_rows`."""
        found = self._node.tableau_row(int(var._indices(self._frame.numbering)[0]))
        if found is None:
            return None
        (indices, values), (rows, weights) = found
        multipliers = np.zeros(len(self.duals if self.duals is not None else ()))
        multipliers[rows] = weights
        return constraint_of(self.model, self._frame.numbering, (indices, values, -INF, INF))._expression, multipliers


class Probe(View):
    """A view in which heuristics and branchers may try things out. The node is as it was when they return."""

    def _forget(self) -> None:
        self.__dict__ = {"_node": self._node, "_frame": self._frame}

    def descend(self, *bounds: Constraint | ConstraintArray) -> bool:
        """Applies bounds such as `x == 1` and propagates. If no solution is left, that is undone and this is False."""
        self._forget()
        return self._node.descend(changes_of(bounds, self._frame.numbering))

    def ascend(self) -> None:
        """Takes the last step back."""
        self._forget()
        self._node.ascend(False)

    def reset(self) -> None:
        """Returns to the node's own bounds and LP."""
        self._forget()
        self._node.ascend(True)

    def solve_lp(self, iterations: int = NO_LIMIT) -> tuple[str, float | None]:
        """Solves the LP under these bounds: `solved` or `unfinished` with the objective, or `closed` or `failed`."""
        self._forget()
        return self._node.solve_lp(iterations)

    def strong_branch(self, bound: Constraint, iterations: int = NO_LIMIT) -> float | None:
        """The loss in the LP's objective under one bound: infinite if that closes the node, and None if unknown."""
        changes = changes_of(bound, self._frame.numbering)
        if len(changes) != 1:
            raise InputError("strong branching takes one bound, such as x <= 0")
        self._forget()
        return self._node.strong_branch(changes[0], iterations)
