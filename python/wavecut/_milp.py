"""A stand-in for `scipy.optimize.milp`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._model import Model
from ._types import INF, floats, spread

OPTIONS = {"disp": "verbose", "mip_rel_gap": "gap"}
# SciPy's codes; any other status is 4.
STATUSES = {
    "optimal": 0,
    "time_limit": 1,
    "node_limit": 1,
    "memory_limit": 1,
    "solution_limit": 1,
    "infeasible": 2,
    "unbounded": 3,
}
OTHER_STATUS = 4


def _constraints(given: Any) -> list[Any]:
    from scipy.optimize import LinearConstraint

    if given is None:
        return []
    if isinstance(given, LinearConstraint):
        return [given]
    parts = list(given)
    # Three parts are a matrix with its sides if they can be taken for that.
    if len(parts) == 3 and not any(isinstance(part, LinearConstraint) for part in parts):
        try:
            return [LinearConstraint(*parts)]
        except (TypeError, ValueError):
            pass
    return [part if isinstance(part, LinearConstraint) else LinearConstraint(*part) for part in parts]


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises `c @ x`, with the arguments and the `OptimizeResult` of `scipy.optimize.milp`.

    Beside SciPy's `disp`, `presolve`, `node_limit`, `time_limit` and `mip_rel_gap`, the options may be any `Settings`.
    """
    from scipy.optimize import Bounds, OptimizeResult

    costs = np.atleast_1d(floats(c))
    if costs.ndim != 1 or not len(costs) or not np.isfinite(costs).all():
        raise ValueError("c must be a one-dimensional array of finite numbers, with at least one")
    kinds = spread(0 if integrality is None else integrality, len(costs))
    if not np.isin(kinds, (0, 1, 2, 3)).all():
        raise ValueError("integrality must have only the numbers 0 to 3")
    bounds = Bounds(0, INF) if bounds is None else bounds if isinstance(bounds, Bounds) else Bounds(*bounds)

    model = Model()
    x = model.add_variables(len(costs), lower=bounds.lb, upper=bounds.ub, cost=costs)
    x._set("kind", kinds)
    for own in _constraints(constraints):
        model.add((own.A @ x).between(own.lb, own.ub))
    result = model.solve(**{OPTIONS.get(name, name): value for name, value in (options or {}).items()})

    status, is_mixed = STATUSES.get(result.status, OTHER_STATUS), bool(kinds.any())
    values = None if result.values is None or result.status == "unbounded" else np.array(result.values)
    return OptimizeResult(
        status=status,
        success=status == 0,
        message=f"The solve ended with the status {result.status}.",
        x=values,
        fun=None if values is None else result.objective,
        mip_node_count=result.nodes if is_mixed else None,
        mip_dual_bound=result.bound if is_mixed else None,
        mip_gap=result.gap if is_mixed else None,
    )
