"""Resolvent solves linear and nonlinear 0-1 problems exactly.

>>> import resolvent as rv
>>> p = rv.Problem()
>>> a, b = p.variable("a"), p.variable("b")
>>> p.add(a + b <= 1)
>>> p.maximize(3 * a + 2 * b)
>>> r = p.solve()
>>> r.status, r.value, r[a], r["b"]
('optimum', 3, 1, 0)

Build a `Problem`, or get one from `read` or `parse`. `optimize` takes a monotone black box.
`resolvent.distributed`, `resolvent.dimod` and `resolvent.pulp` each need the extra of their name.
"""

import sys as _sys

from . import _released
from ._black_box import optimize
from ._constraints import Constraint, Product, product
from ._core import VERSION as __version__
from ._core import Expression, Variable
from ._errors import BlackBoxError, Error, LimitError, ModelError, ReadError
from ._jobs import Limits
from ._problem import Problem, parse, read
from ._records import (
    Analysis,
    CanonicalForm,
    CanonicalTerm,
    Check,
    Conflict,
    Elimination,
    Exercise,
    Grade,
    Marginal,
    Relaxation,
    Row,
)
from ._results import Dual, Duals, Front, Result, Solution
from ._stages import Explanation, exercise

# Old pickles name this module.
_sys.modules["resolvent._expression"] = _released

__all__ = [
    "Analysis",
    "BlackBoxError",
    "CanonicalForm",
    "CanonicalTerm",
    "Check",
    "Conflict",
    "Constraint",
    "Dual",
    "Duals",
    "Elimination",
    "Error",
    "Exercise",
    "Explanation",
    "Expression",
    "Front",
    "Grade",
    "LimitError",
    "Limits",
    "Marginal",
    "ModelError",
    "Problem",
    "Product",
    "ReadError",
    "Relaxation",
    "Result",
    "Row",
    "Solution",
    "Variable",
    "__version__",
    "exercise",
    "optimize",
    "parse",
    "product",
    "read",
]
