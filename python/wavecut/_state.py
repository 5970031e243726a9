"""A model as plain arrays, for a pickle. Unlike a file, they keep every name and every row as it is."""

from typing import Any

import numpy as np

from . import _native
from ._native import InputError
from ._types import INF

FORMAT = 1


def _given_names(model: _native.Model, of_rows: bool) -> list[str]:
    """One that goes by its position has no name of its own."""
    names = model.names(of_rows, np.arange(model.size(of_rows)))
    return ["" if name == f"{'r' if of_rows else 'x'}{index}" else name for index, name in enumerate(names)]


def saved(model: _native.Model) -> dict[str, Any]:
    variables, rows = np.arange(model.size(False)), np.arange(model.size(True))
    return {
        "format": FORMAT,
        "name": model.name(),
        "objective": model.objective(),
        "variables": [model.get(False, field, variables) for field in ("lower", "upper", "cost", "kind")],
        "variable_names": _given_names(model, False),
        "rows": (model.matrix(rows), model.get(True, "lower", rows), model.get(True, "upper", rows)),
        "row_names": _given_names(model, True),
        "sets": model.sets(),
        "indicators": model.indicators(),
    }


def restored(state: dict[str, Any]) -> _native.Model:
    if state["format"] != FORMAT:
        raise InputError(f"the model was pickled in format {state['format']}, and this version reads {FORMAT}")
    model, (maximizes, constant) = _native.Model(state["name"]), state["objective"]
    model.set_objective(maximizes, ([], [], -INF, INF), constant)
    model.add_variables(state["variables"], state["variable_names"])
    matrix, lower, upper = state["rows"]
    model.add_rows(matrix, lower, upper, state["row_names"])
    for members in state["sets"]:
        model.add_set(*members)
    for indicator in state["indicators"]:
        model.add_indicator(*indicator)
    return model
