"""Comparisons, and the products that can stand in them."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable
from math import inf
from typing import Any, NoReturn, TypeAlias

from ._core import Expression, exact, polynomial
from ._errors import ModelError
from ._numbers import Number, Real, is_number, readable

Operand: TypeAlias = Expression | Real

_SHOWN_FACTORS = 20
_RELATIONS = {"<=": "le", ">=": "ge", "==": "eq", "!=": "ne", "<": "lt", ">": "gt"}
_FOREIGN = "these variables belong to different problems; get each from one, by `problem[name]`"


def _is_array(value: object) -> bool:
    return "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray)


def spread(operation: str, left: Any, right: Any) -> Any:
    """A function of the module `operator` on each entry, if the right side is an array."""
    if not _is_array(right):
        return NotImplemented
    from ._arrays import Array

    return getattr(operator, operation)(Array.of(left), Array.of(right))


def constant(problem: Any, value: Any) -> Expression:
    """A number as an expression of this problem."""
    return polynomial(problem, [(value, ())])


def compare(left: Expression | Product, relation: str, right: Any) -> Any:
    """A constraint, or an array of them."""
    if isinstance(left, Expression) and isinstance(right, Expression):
        return Constraint(left - right, relation, 0)
    if _is_array(right):
        return spread(_RELATIONS[relation], left, right)
    if is_number(right) and right in (inf, -inf):
        holds = getattr(operator, _RELATIONS[relation])(0, right)
        return Constraint(constant(left._problem, 0), "<=" if holds else "<", 0)
    if isinstance(right, Product) or (isinstance(left, Product) and not is_number(right)):
        raise ModelError("a `product` can be compared only with a number")
    return Constraint(left, relation, exact(right))


def _comparison(relation: str) -> Callable[[Product, Operand], Constraint]:
    return lambda left, right: compare(left, relation, right)


class Product:
    """A product that is not multiplied out. It can be an objective, or be compared with a number."""

    __slots__ = ("_factors", "_problem")
    __array_ufunc__ = None

    def __init__(self, problem: Any, factors: list[Expression]) -> None:
        self._problem, self._factors = problem, factors

    __le__, __ge__ = _comparison("<="), _comparison(">=")
    __lt__, __gt__ = _comparison("<"), _comparison(">")
    __eq__, __ne__ = _comparison("=="), _comparison("!=")  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; look its value up in a result, `r[x]`")

    def __repr__(self) -> str:
        if len(self._factors) == 1:
            return repr(self._factors[0])
        shown = " ".join(f"({factor})" for factor in self._factors[:_SHOWN_FACTORS])
        return shown + " ..." * (len(self._factors) > _SHOWN_FACTORS)


def product(factors: Iterable[Operand]) -> Product:
    """The product of many sums, such as a system's reliability, kept as its factors.

    It may have any length if each factor is over few variables, and never negative.
    """
    given = list(factors)
    problems = {id(one._problem): one._problem for one in given if isinstance(one, Expression)}
    if len(problems) != 1:
        raise ModelError(_FOREIGN if problems else "a product needs a factor with a variable")
    problem = problems.popitem()[1]
    parts = [one if isinstance(one, Expression) else constant(problem, one) for one in given]
    return Product(problem, parts)


class Constraint:
    """A comparison, for `Problem.add`. It is neither true nor false."""

    __slots__ = ("_left", "_relation", "_right")

    def __init__(self, left: Expression | Product, relation: str, right: Number) -> None:
        self._left, self._relation, self._right = left, relation, right

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint is neither true nor false. Give it to `Problem.add`, "
            "and write `0 <= x <= 1`, or one with `and`, as two constraints. "
            "Unless an array comes from `variables` or `integers`, compare its entries one by one"
        )

    def __repr__(self) -> str:
        return f"{self._left} {self._relation} {readable(self._right)}"
