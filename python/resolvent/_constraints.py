"""Comparisons, the products that can stand in them, and the operators that join them."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from math import inf
from typing import Any, NoReturn, TypeAlias

from ._core import Expression, exact, function, polynomial
from ._errors import ModelError
from ._numbers import Number, Real, is_number, is_truth, readable

Operand: TypeAlias = "Expression | Constraint | Real"
Condition: TypeAlias = "Expression | Constraint | bool"

_SHOWN_FACTORS = 20
_RELATIONS = {"<=": "le", ">=": "ge", "==": "eq", "!=": "ne", "<": "lt", ">": "gt"}
_CONNECTIVES = {"&": "and_", "|": "or_", "^": "xor"}
_OPERATORS = {"/": "truediv", "//": "floordiv", "%": "mod", "**": "pow"} | _CONNECTIVES
_FOREIGN = "these variables belong to different problems; get each from one, by `problem[name]`"


def is_array(value: object) -> bool:
    """Whether it is one of NumPy's."""
    return "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray)


def owner_of(values: Iterable[Any]) -> Any:
    """The problem that their variables belong to, or the session that takes them all. None if there are none."""
    owners = {id(one._problem): one._problem for one in values if isinstance(one, _SYMBOLIC)}
    for owner in owners.values():
        if all(other is owner or other is owner._parent for other in owners.values()):
            return owner
    if owners:
        raise ModelError(_FOREIGN)
    return None


def constant(problem: Any, value: Any) -> Expression:
    """A number as an expression of this problem."""
    return polynomial(problem, [(value, ())])


def expression(owner: Any, value: Any) -> Expression:
    """A number, a constraint or a product, as an expression of this owner."""
    if isinstance(value, Expression):
        return value if value._problem is owner else owner._adopt(value)
    if isinstance(value, Product):
        return function(owner, "*", [expression(owner, one) for one in value._factors])
    if isinstance(value, Constraint):
        return function(owner, value._relation, [expression(owner, value._left) - value._right])
    return constant(owner, value)


def condition(value: Any) -> Any:
    """Refuses a number, which `a <= 1 | b` would have made part of a formula in silence."""
    if is_number(value) and not is_truth(value):
        raise TypeError(
            f"expected a condition, found the number {value}; "
            "put each comparison in brackets, as in `(a <= 1) | (b >= 2)`"
        )
    return value


def spread(operation: str, left: Any, right: Any) -> Any:
    """A function of the module `operator`: on each entry of an array, or for two owners."""
    if isinstance(left, Expression) and isinstance(right, Expression):
        owner = owner_of((left, right))
        return getattr(operator, operation)(expression(owner, left), expression(owner, right))
    if not (is_array(left) or is_array(right)):
        return NotImplemented
    from ._arrays import Array

    return getattr(operator, operation)(Array.of(left), Array.of(right))


def apply(sign: str, left: Any, right: Any) -> Any:
    """One of the operators that make no polynomial."""
    both = left, right
    if is_array(left) or is_array(right):
        return spread(_OPERATORS[sign], left, right)
    if not all(isinstance(one, _SYMBOLIC) or is_number(one) for one in both):
        return NotImplemented
    if sign in ("//", "%") and is_number(right) and right == 0:
        raise ZeroDivisionError("division by zero")
    owner = owner_of(map(condition, both) if sign in _CONNECTIVES else both)
    return function(owner, sign, [expression(owner, one) for one in both])


def compare(left: Expression | Product, relation: str, right: Any) -> Any:
    """A constraint, or an array of them."""
    if isinstance(left, Expression) and isinstance(right, Expression | Constraint):
        return Constraint(left - right, relation, 0)
    if is_array(right):
        return spread(_RELATIONS[relation], left, right)
    if is_number(right) and right in (inf, -inf):
        holds = getattr(operator, _RELATIONS[relation])(0, right)
        return Constraint(constant(left._problem, 0), "<=" if holds else "<", 0)
    if isinstance(right, Product) or (isinstance(left, Product) and not is_number(right)):
        raise ModelError("a `product` can be compared only with a number")
    if isinstance(right, str) and relation in ("==", "!=") and isinstance(left, Expression):
        right = left._problem._number_of(left, right)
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
    if (owner := owner_of(given)) is None:
        raise ModelError("a product needs a factor with a variable")
    return Product(owner, [expression(owner, one) for one in given])


def _as_number(name: str, is_reflected: bool = False) -> Callable[[Constraint, Any], Any]:
    """An operator for which a constraint is 1 where it holds, and 0 elsewhere."""

    def method(constraint: Constraint, other: Any) -> Any:
        own = expression(constraint._problem, constraint)
        return getattr(operator, name)(*((other, own) if is_reflected else (own, other)))

    return method


class Constraint:
    """A comparison, for `Problem.add`. To Python it is neither true nor false.

    `&`, `|`, `^` and `~` make formulas of it. In a sum it counts as 1 where it holds, and 0 elsewhere.
    """

    __slots__ = ("_left", "_relation", "_right")
    __array_ufunc__ = None

    def __init__(self, left: Expression | Product, relation: str, right: Number) -> None:
        self._left, self._relation, self._right = left, relation, right

    @property
    def _problem(self) -> Any:
        return self._left._problem

    __and__, __rand__ = _as_number("and_"), _as_number("and_", True)
    __or__, __ror__ = _as_number("or_"), _as_number("or_", True)
    __xor__, __rxor__ = _as_number("xor"), _as_number("xor", True)
    __add__, __radd__ = _as_number("add"), _as_number("add", True)
    __sub__, __rsub__ = _as_number("sub"), _as_number("sub", True)
    __mul__, __rmul__ = _as_number("mul"), _as_number("mul", True)
    __truediv__, __floordiv__ = _as_number("truediv"), _as_number("floordiv")
    __mod__, __pow__, __rpow__ = _as_number("mod"), _as_number("pow"), _as_number("pow", True)
    __le__, __ge__ = _as_number("le"), _as_number("ge")
    __lt__, __gt__ = _as_number("lt"), _as_number("gt")
    __hash__ = object.__hash__

    def __invert__(self) -> Expression:
        return ~expression(self._problem, self)

    def __abs__(self) -> Expression:
        return expression(self._problem, self)

    def __neg__(self) -> Expression:
        return -expression(self._problem, self)

    def __eq__(self, other: object) -> Any:
        return self._against("==", other)

    def __ne__(self, other: object) -> Any:
        return self._against("!=", other)

    def _against(self, relation: str, other: object) -> Any:
        if not isinstance(other, Constraint) and not is_number(other):
            return NotImplemented
        return _Equivalence(self, relation, other)

    def __bool__(self) -> bool:
        raise TypeError(
            "a constraint is neither true nor false. Give it to `Problem.add`; "
            "write `&` and `|` for `and` and `or`, and `0 <= x <= 1` as `(0 <= x) & (x <= 1)`. "
            "Unless an array comes from `variables` or `integers`, compare its entries one by one"
        )

    def __repr__(self) -> str:
        return f"{self._left} {self._relation} {readable(self._right)}"


class _Equivalence(Constraint):
    """`==` or `!=` on a constraint. To Python it still tells whether two are one object, as `in` needs."""

    __slots__ = ("_sides",)

    def __init__(self, left: Constraint, relation: str, right: Any) -> None:
        self._sides, self._relation, self._right = (left, right), relation, 0

    def __getattr__(self, name: str) -> Any:
        # Only now, since a list may hold constraints of several problems, which have no difference.
        if name != "_left":
            raise AttributeError(name)
        self._left = self._sides[0] - self._sides[1]
        return self._left

    def __bool__(self) -> bool:
        return (self._sides[0] is self._sides[1]) == (self._relation == "==")


_SYMBOLIC = (Expression, Product, Constraint)


def each_constraint(given: Any, label: str | None = None) -> Iterator[tuple[Any, str | None]]:
    """Each constraint, formula or `bool` in what may be a nested collection, with its own label."""
    is_formula = isinstance(given, Expression) and given._is_condition()
    if is_formula or isinstance(given, Constraint) or is_truth(given):
        yield given, label
    elif isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        for index, one in enumerate(list(given)):
            yield from each_constraint(one, None if label is None else f"{label}[{index}]")
    else:
        advice = "; to demand that it is 1, write `== 1`" * isinstance(given, Expression)
        raise TypeError(
            f"expected a constraint such as `a + b <= 1`, found {type(given).__name__}{advice}"
        )
