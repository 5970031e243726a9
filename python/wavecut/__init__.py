"""A branch-and-cut solver for mixed-integer linear programs, with plugins.

>>> import wavecut
>>> model = wavecut.Model("workshop")
>>> chairs = model.add_variable("chairs", kind="integer")
>>> tables = model.add_variable("tables", upper=4, kind="integer")
>>> wood = model.add(2 * chairs + 7 * tables <= 31, "wood")
>>> model.maximize(3 * chairs + 11 * tables)
>>> result = model.solve()
>>> result.status, result.objective, result[tables]
('optimal', 48.0, 3.0)

`Problem` solves the wireless problems, `lab` measures separators and settings, and the modules `wavecut.pulp`,
`wavecut.pyomo` and `wavecut.cvxpy` have solvers for those packages. The log goes to the logger `wavecut`.
"""

from . import lab, pricing, separators, validity
from ._answer import Answer
from ._arrays import ConstraintArray, ExprArray
from ._explain import Explanation, Move, Relaxation
from ._expressions import Constraint, Expr, Linear, total
from ._handles import Row, RowArray, Var, VarArray
from ._listener import Progress
from ._milp import milp
from ._model import Model
from ._native import VERSION, InputError
from ._numbering import Values
from ._plugins import (
    Brancher,
    Heuristic,
    LazyConstraint,
    Plugin,
    Propagator,
    Separator,
    brancher,
    heuristic,
    lazy,
    propagator,
    separator,
)
from ._problem import Problem
from ._results import Basis, Objective, Ranges, Result, Solution
from ._settings import Parameter, Settings, parameters
from ._sinks import Branches, Cuts, Deductions, Solutions, Verdict
from ._sweep import Sweep
from ._view import Probe, View

__version__ = VERSION

__all__ = [
    "Answer",
    "Basis",
    "Brancher",
    "Branches",
    "Constraint",
    "ConstraintArray",
    "Cuts",
    "Deductions",
    "Explanation",
    "Expr",
    "ExprArray",
    "Heuristic",
    "InputError",
    "LazyConstraint",
    "Linear",
    "Model",
    "Move",
    "Objective",
    "Parameter",
    "Plugin",
    "Probe",
    "Problem",
    "Progress",
    "Propagator",
    "Ranges",
    "Relaxation",
    "Result",
    "Row",
    "RowArray",
    "Separator",
    "Settings",
    "Solution",
    "Solutions",
    "Sweep",
    "Values",
    "Var",
    "VarArray",
    "Verdict",
    "View",
    "brancher",
    "heuristic",
    "lab",
    "lazy",
    "milp",
    "parameters",
    "pricing",
    "propagator",
    "separator",
    "separators",
    "total",
    "validity",
]
