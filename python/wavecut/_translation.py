"""What the solvers for other modelling packages share: they collect columns and rows, and add them in bulk."""

from collections.abc import Hashable, Iterable

import numpy as np

from ._model import Model
from ._types import INF


def _side(value: float | None, missing: float) -> float:
    return missing if value is None else float(value)


class Translation:
    """A model whose variables go by keys of the other package's."""

    def __init__(self) -> None:
        self.places: dict[Hashable, int] = {}
        self._columns: list[list[float]] = [[], [], [], []]
        self._starts, self._indices = [0], list[int]()
        self._values, self._lower, self._upper = list[float](), list[float](), list[float]()
        self._var_names, self._row_names = list[str](), list[str]()

    def add_variable(self, key: Hashable, name: str, lower: float | None, upper: float | None, integer: bool) -> None:
        self.places[key] = len(self.places)
        self._var_names.append(name)
        for column, value in zip(
            self._columns, (_side(lower, -INF), _side(upper, INF), 0.0, float(integer)), strict=True
        ):
            column.append(value)

    def add_row(
        self, name: str, terms: Iterable[tuple[Hashable, float]], lower: float | None, upper: float | None
    ) -> None:
        for key, value in terms:
            self._indices.append(self.places[key])
            self._values.append(value)
        self._starts.append(len(self._values))
        self._lower.append(_side(lower, -INF))
        self._upper.append(_side(upper, INF))
        self._row_names.append(name)

    def model(self, name: str, maximizes: bool, costs: Iterable[tuple[Hashable, float]], constant: float) -> Model:
        model, costs = Model(name), list(costs)
        model._native.add_variables(list(self._columns), self._var_names)
        matrix = np.array(self._starts, np.int64), self._indices, self._values
        model._native.add_rows(matrix, self._lower, self._upper, self._row_names)
        terms = [self.places[key] for key, _ in costs], [value for _, value in costs], -INF, INF
        model._native.set_objective(maximizes, terms, constant)
        return model
