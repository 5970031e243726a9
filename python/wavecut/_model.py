"""A model: building it, editing it, and asking the solver about it."""

from __future__ import annotations

import json
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _state
from ._adapters import adapted
from ._arrays import ConstraintArray
from ._explain import Explanation, Relaxation
from ._expressions import Constraint, Expr, Linear, as_expression, rows_of
from ._handles import Handle, Row, RowArray, Var, VarArray, kind_code
from ._job import Job, given_values, objective_tuples, whole_point
from ._listener import Listener, Progress, interruptible
from ._native import InputError
from ._numbering import Numbering, Values, numbered
from ._plugins import LazyConstraint, Plugin
from ._plugins import lazy as lazy_constraint
from ._results import Basis, Objective, Result
from ._settings import texts
from ._types import INF, Kind, PathLike, Shape, floats, spread
from .pricing import Column, Pricer, PricerAdapter


def _names(name: str | Iterable[str], shape: tuple[int, ...]) -> list[str]:
    if not isinstance(name, str):
        return list(name)
    return [f"{name}[{','.join(map(str, place))}]" for place in np.ndindex(shape)] if name else []


class Model:
    """A mixed-integer linear program.

    It can be edited after a solve, through its variables and rows, and then goes on from its last basis or solution.
    A copy or a pickle of it takes the same variables and rows.
    """

    def __init__(self, name: str = "model") -> None:
        self._adopt(_native.Model(name), Numbering("variable"), Numbering("row"))

    def _adopt(self, native: _native.Model, variables: Numbering, rows: Numbering) -> Self:
        self._native, self._vars, self._rows = native, variables, rows
        self._by_name: dict[bool, dict[str, int]] = {}
        return self

    @classmethod
    def _of(cls, native: _native.Model, variables: Numbering | None = None) -> Self:
        return cls.__new__(cls)._adopt(native, variables or Numbering("variable"), Numbering("row"))

    def _twin(self, native: _native.Model) -> Model:
        return Model.__new__(Model)._adopt(native, self._vars, self._rows)

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Reads an `.mps` or `.lp` file, plain or packed. What other solvers may read differently is logged."""
        return cls._of(_native.Model.read(path, Listener()))

    @classmethod
    def parse(cls, text: str, format: Literal["lp", "mps"] = "lp") -> Self:
        """Reads the text of such a file."""
        return cls._of(_native.Model.parse(text, format))

    def write(self, path: PathLike) -> None:
        """Writes it in the format that the file's name stands for."""
        self._native.write(path)

    def to_text(self, format: Literal["lp", "mps"] = "lp") -> str:
        """The text of such a file."""
        return self._native.to_text(format)

    def copy(self) -> Model:
        """A copy, with the last basis or solution. To edit it, find its own handles by `variables` and `rows`."""
        return self._twin(self._native.copy())

    __copy__ = copy

    def relaxed(self) -> Model:
        """A copy without integrality, sets and indicator constraints."""
        return self._twin(self._native.relaxed())

    def __getstate__(self) -> tuple[Any, ...]:
        return _state.saved(self._native), self._vars, self._rows

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._adopt(_state.restored(state[0]), *state[1:])

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self._native.describe()}>"

    @property
    def name(self) -> str:
        """Its name in files and in experiments."""
        return self._native.name()

    @property
    def variables(self) -> VarArray:
        """All its variables, in order."""
        return VarArray(self, self._vars.numbers(np.arange(self._native.size(False))))

    @property
    def rows(self) -> RowArray:
        """All its linear rows, in order."""
        return RowArray(self, self._rows.numbers(np.arange(self._native.size(True))))

    def _number_of(self, name: str, of_rows: bool) -> int:
        if name not in self._by_name.get(of_rows, ()):
            handles = self.rows if of_rows else self.variables
            self._by_name[of_rows] = dict(zip(handles.names[::-1], handles._grid[::-1].tolist(), strict=True))
        return self._by_name[of_rows][name]

    def variable(self, name: str) -> Var:
        """The first variable of this name, or else a `KeyError`."""
        return Var(self, self._number_of(name, False))

    def row(self, name: str) -> Row:
        """The first row of this name, or else a `KeyError`."""
        return Row(self, self._number_of(name, True))

    def _next_number(self, of_rows: bool) -> int:
        return self._native.size(of_rows) + len((self._rows if of_rows else self._vars).removed)

    def add_variable(
        self,
        name: str = "",
        *,
        lower: float = 0.0,
        upper: float = INF,
        kind: Kind = "continuous",
        cost: float = 0.0,
        column: Mapping[Row, float] | None = None,
    ) -> Var:
        """Adds a variable. `column` has its coefficients in rows that are there already."""
        entries = [(int(row._indices(self._rows)[0]), float(value)) for row, value in (column or {}).items()]
        if kind == "binary":
            lower, upper = max(lower, 0.0), min(upper, 1.0)
        var = Var(self, self._next_number(False))
        self._native.add_variables([[lower], [upper], [cost], [kind_code(kind)]], [name])
        for row, value in entries:
            self._native.set_coefficient(row, var.index, value)
        return var

    def add_variables(
        self,
        shape: Shape,
        name: str | Iterable[str] = "",
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = INF,
        kind: Kind = "continuous",
        cost: ArrayLike = 0.0,
    ) -> VarArray:
        """Adds an array of variables. With one name they are called `name[i,j]`; the numbers are broadcast."""
        if kind == "binary":
            lower, upper = np.maximum(floats(lower), 0.0), np.minimum(floats(upper), 1.0)
        columns = [spread(values, shape) for values in (lower, upper, cost, kind_code(kind))]
        numbers = (self._next_number(False) + np.arange(len(columns[0]))).reshape(shape)
        self._native.add_variables(list(columns), _names(name, numbers.shape))
        return VarArray(self, numbers)

    @overload
    def add(self, constraints: Constraint, name: str = "") -> Row: ...

    @overload
    def add(self, constraints: Iterable[Constraint], name: str | Iterable[str] = "") -> RowArray: ...

    def add(self, constraints: Constraint | Iterable[Constraint], name: Any = "") -> Row | RowArray:
        """Adds a constraint such as `x + y <= 1`, an array such as `A @ x <= b`, or any iterable of them."""
        first = self._next_number(True)
        if isinstance(constraints, Constraint):
            [(indices, values, lower, upper)] = constraints._rows(self._vars)
            self._native.add_rows(([0, len(values)], indices, values), [lower], [upper], [name])
            return Row(self, first)
        if isinstance(constraints, ConstraintArray):
            shape, matrix = constraints.shape, constraints._expressions._matrix(self._vars)
            self._native.add_rows(matrix, constraints.lower, constraints.upper, _names(name, shape))
        else:
            rows = rows_of(constraints, self._vars)
            # A generator may have added rows of its own.
            first, shape = self._next_number(True), (len(rows),)
            starts = np.cumsum([0, *(len(row[1]) for row in rows)], dtype=np.int64)
            indices = list(chain.from_iterable(row[0] for row in rows))
            values = list(chain.from_iterable(row[1] for row in rows))
            sides = [row[2] for row in rows], [row[3] for row in rows]
            self._native.add_rows((starts, indices, values), *sides, _names(name, shape))
        return RowArray(self, (first + np.arange(math.prod(shape))).reshape(shape))

    def add_indicator(self, switch: Var, constraint: Constraint, name: str = "", *, active_when: bool = True) -> None:
        """Adds a constraint that holds only while the binary `switch` is 1, or with `active_when=False` 0."""
        for row in rows_of(constraint, self._vars):
            self._native.add_indicator(name, int(switch._indices(self._vars)[0]), bool(active_when), row)

    def add_sos(
        self, kind: Literal[1, 2], members: Iterable[Var], weights: ArrayLike | None = None, name: str = ""
    ) -> None:
        """Adds a special ordered set: at most one member is not 0, or two that are next to each other by weight."""
        if kind not in (1, 2):
            raise InputError(f"a special ordered set is of kind 1 or 2, not {kind!r}")
        indices = [int(var._indices(self._vars)[0]) for var in members]
        order = np.arange(len(indices)) if weights is None else weights
        self._native.add_set(name, kind == 2, indices, spread(order, len(indices)))

    def minimize(self, objective: Linear | float) -> None:
        """Replaces the objective with one to minimise."""
        self._set_objective(False, as_expression(objective))

    def maximize(self, objective: Linear | float) -> None:
        """Replaces the objective with one to maximise."""
        self._set_objective(True, as_expression(objective))

    def _set_objective(self, maximizes: bool, objective: Expr) -> None:
        self._native.set_objective(maximizes, objective._row(self._vars), objective.constant)

    @property
    def objective(self) -> Objective:
        """Its direction and its expression."""
        (maximizes, constant), variables = self._native.objective(), self.variables
        return Objective("maximize" if maximizes else "minimize", variables @ variables.cost + constant)

    def matrix(self) -> Any:
        """The coefficients of its rows, as a `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array

        starts, indices, values = self._native.matrix(np.arange(self._native.size(True)))
        return csr_array((values, indices, starts), shape=(len(starts) - 1, self._native.size(False)))

    def remove(self, *parts: Handle | Iterable[Handle]) -> None:
        """Removes variables and rows: single ones, arrays or lists. The handles of all others stay valid."""
        handles = [own for part in parts for own in ([part] if isinstance(part, Handle) else part)]
        gone = []
        for numbering, of_rows in (self._vars, False), (self._rows, True):
            indices = [own._indices(numbering) for own in handles if own._of_rows == of_rows]
            gone.append(np.concatenate([np.zeros(0, np.int64), *indices]).astype(np.int64))
        self._native.remove(*gone)
        variables, rows = (
            own.without(own.numbers(indices)) for own, indices in zip((self._vars, self._rows), gone, strict=True)
        )
        self._adopt(self._native, variables, rows)

    def _point(self, given: Any) -> Any:
        return whole_point(given, self._vars, self._native.size(False))

    def violation(self, point: Any) -> str | None:
        """The first bound, row or other constraint that a point breaks, in words; None if it is a solution."""
        return self._native.violation(self._point(point))

    def solve(
        self,
        settings: Mapping[str, Any] | None = None,
        /,
        *,
        plugins: Iterable[Plugin] = (),
        lazy: LazyConstraint | Callable[..., None] | None = None,
        start: Any = None,
        priorities: Any = None,
        known_optimum: Any = None,
        ranging: bool = False,
        best: int | None = None,
        objectives: Iterable[Objective] | None = None,
        pricer: Pricer | None = None,
        columns: Iterable[Column] = (),
        certificate: PathLike | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        verbose: bool = False,
        **more: Any,
    ) -> Result:
        """Solves it, without the GIL. Reaching a limit is a result, not an exception.

        Ctrl-C raises `KeyboardInterrupt`, whose attribute `result` has the best so far. An exception in a plugin ends
        the solve and is raised here.

        Args:
            settings, more: Any `Settings`, such as `time_limit=60`, `gap=0` or `threads=4`.
            plugins: Separators, lazy constraints, propagators, heuristics and branchers.
            lazy: One more lazy constraint, which may be a plain function of `(view, point, verdict)`.
            start: A result, one value for each variable, or some by a dictionary or by pairs of arrays and values. It
                is completed or repaired. The default is the last solution.
            priorities: Branching priorities, given likewise.
            known_optimum: For debugging a plugin: the step that excludes this solution raises an `InputError`.
            ranging: Also find the `cost_ranges` and `side_ranges` of a linear program.
            best: List so many of the best `solutions` that differ in their integers.
            objectives: Optimise these in order of priority, in place of the model's.
            pricer, columns: Solve by branch-and-price, beginning with these columns.
            certificate: Also write a proof of the answer to this `.vipr` file. If that fails on a full disk, the result
                is the attribute `result` of the `OSError`.
            on_progress: Is called at each better solution, and about ten times a second.
            stop: Setting this event ends the solve, with the status `interrupted`.
            verbose: Print the log to standard error, unless `logging` takes it.
        """
        if bool(ranging) + sum(own is not None for own in (best, objectives, pricer, certificate)) > 1:
            raise InputError("only one of ranging, best, objectives, pricer and certificate can be given")
        if lazy is not None:
            plugins = [*plugins, lazy if isinstance(lazy, Plugin) else lazy_constraint(lazy)]
        variables, rows, count = self._vars, self._rows, self._native.size(False)
        job = Job(
            texts(settings, more),
            adapted(plugins, self),
            None if start is None else given_values(start, variables, count),
            None if priorities is None else given_values(priorities, variables, count),
            None if known_optimum is None else self._point(known_optimum),
            bool(ranging),
            best,
            None if objectives is None else objective_tuples(objectives, variables),
            None if pricer is None else PricerAdapter(pricer, columns, self),
            certificate,
        )

        def result(fields: dict[str, Any]) -> Result:
            if job.pricing:
                fields["columns"] = [(job.pricing.column(own), value) for own, value in fields["columns"] if value]
            found = Result(fields, variables, rows)
            if "unwritten" in fields:
                error = OSError(fields["unwritten"])
                error.result = found  # type: ignore[attr-defined]
                raise error
            return found

        return interruptible(lambda: _native.solve(self._native, job, Listener(verbose, on_progress, stop)), result)

    def check_certificate(self, path: PathLike) -> dict[str, Any]:
        """The verdict of `wavecut check` on a `.vipr` file for this model, with the keys `accepted` and `reason`."""
        return dict(json.loads(self._native.check_certificate(path, Listener())))

    def explain(self, settings: Mapping[str, Any] | None = None, /, **more: Any) -> Explanation:
        """Finds an irreducible infeasible subsystem, or at a limit the smallest so far."""
        return interruptible(
            lambda: _native.infeasible_subsystem(self._native, texts(settings, more), Listener()),
            lambda fields: Explanation(self, fields),
        )

    def least_relaxation(
        self, settings: Mapping[str, Any] | None = None, /, *, rows: Any = 1.0, bounds: Any = 1.0, **more: Any
    ) -> Relaxation:
        """Finds the least weighted sum of moves of sides and bounds that gives it a solution.

        Args:
            rows, bounds: One weight for all, or None to hold all in place. Or the weights of some rows or variables,
                by a dictionary or by pairs of arrays and weights; the others are then held.
        """

        def weights(given: Any, numbering: Numbering, count: int) -> Any:
            if given is None or np.isscalar(given):
                return spread(INF if given is None else given, count)
            return whole_point(given, numbering, count, INF)

        both = weights(rows, self._rows, self._native.size(True)), weights(bounds, self._vars, self._native.size(False))
        return interruptible(
            lambda: _native.least_relaxation(self._native, *both, texts(settings, more), Listener()),
            lambda fields: Relaxation(self, fields),
        )

    @property
    def basis(self) -> Basis | None:
        """The basis from which the next solve of a linear program begins. With None that begins afresh."""
        found = _native.basis(self._native, Listener())
        return Basis(*found) if found else None

    @basis.setter
    def basis(self, basis: Basis | None) -> None:
        self._native.set_basis(None if basis is None else (list(basis[0]), list(basis[1])))

    def read_basis(self, path: PathLike) -> None:
        """Takes the basis in a file: in MPS form, or as HiGHS writes it."""
        self._native.read_basis(path)

    def write_basis(self, path: PathLike) -> None:
        """Writes its basis in MPS form."""
        basis = self.basis
        if basis is None:
            raise InputError("there is no basis: the model is no linear program, or has not been solved as it is")
        self._native.write_basis(basis, path)

    def read_solution(self, path: PathLike) -> Values | None:
        """Reads a `.sol` file, unchecked; None if it says that there is no solution."""
        values = self._native.read_solution(path)
        return None if values is None else numbered(floats(values), self._vars)

    def write_solution(self, point: Any, path: PathLike) -> None:
        """Writes a result or a point as a `.sol` file."""
        self._native.write_solution(self._point(point), path)
