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
The modules `cpmpy`, `dimod`, `distributed`, `pulp` and `pyomo` each need the extra of their name.
"""

import sys as _sys

from . import _released
from ._answers import Choices, Core, Rule
from ._black_box import optimize
from ._constraints import Constraint, Product, product
from ._core import VERSION as __version__
from ._core import Expression, Variable
from ._errors import BlackBoxError, Error, LimitError, ModelError, ReadError
from ._functions import all as all
from ._functions import all_different, circuit, element, if_else, implies
from ._functions import any as any
from ._functions import max as max
from ._functions import min as min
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
from ._session import Session
from ._stages import Explanation, exercise

# Old pickles name this module.
_sys.modules["resolvent._expression"] = _released

# `all`, `any`, `max` and `min` are left out, so that `import *` hides none of Python's own.
__all__ = [
    "Analysis",
    "BlackBoxError",
    "CanonicalForm",
    "CanonicalTerm",
    "Check",
    "Choices",
    "Conflict",
    "Constraint",
    "Core",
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
    "Rule",
    "Session",
    "Solution",
    "Variable",
    "__version__",
    "all_different",
    "circuit",
    "element",
    "exercise",
    "if_else",
    "implies",
    "optimize",
    "parse",
    "product",
    "read",
]
