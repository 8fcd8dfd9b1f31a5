"""Variables, and what operators make of them."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from ._errors import LimitError, ModelError
from ._numbers import Number, Real, coefficient, exact, is_number, printed, readable

if TYPE_CHECKING:
    from ._builder import Builder

# A float stays one until it is multiplied, as the library reads it faster than `Fraction` does.
# Here it is always the decimal that it prints as, in a pickle of any age too.
Terms: TypeAlias = list[tuple[Number | float, tuple[int, ...]]]
Operand: TypeAlias = "Expression | Real"

_MAX_PRODUCT_TERMS = 5_000_000
_SHOWN_TERMS = 20
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}
_FOREIGN = "these variables belong to different problems; get each from one, by `problem[name]`"


def _is_array(value: object) -> bool:
    return "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].ndarray)


def _spread(operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    """The operation on each entry, where one side is an array."""
    if not (_is_array(left) or _is_array(right)):
        return NotImplemented
    from ._arrays import Array

    return operation(Array.of(left), Array.of(right))


def _collected(terms: Iterable[tuple[Number | float, tuple[int, ...]]]) -> Terms:
    like: dict[tuple[int, ...], Number] = {}
    for weight, factors in terms:
        like[factors] = like.get(factors, 0) + printed(weight)
    return [(weight, factors) for factors, weight in like.items() if weight]


class _Comparable:
    """What can be one side of a constraint."""

    __slots__ = ()
    # NumPy then leaves each operation to us, and its numbers keep the decimals they print as.
    __array_ufunc__ = None

    _problem: Builder

    def _constraint(self, relation: str, other: Any) -> Constraint:
        raise NotImplementedError

    def _compare(self, relation: str, other: Any) -> Constraint:
        if _is_array(other):
            return _spread(_RELATIONS[relation], self, other)  # type: ignore[no-any-return]
        if is_number(other) and other in (inf, -inf):
            holds = _RELATIONS[relation](0, other)
            return Constraint(Expression(self._problem, []), "<=" if holds else "<", 0)
        return self._constraint(relation, other)

    def __le__(self, other: Operand) -> Constraint:
        return self._compare("<=", other)

    def __ge__(self, other: Operand) -> Constraint:
        return self._compare(">=", other)

    def __lt__(self, other: Operand) -> Constraint:
        return self._compare("<", other)

    def __gt__(self, other: Operand) -> Constraint:
        return self._compare(">", other)

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return self._compare("!=", other)

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; look its value up in a result, `r[x]`")


class Expression(_Comparable):
    """A polynomial in a problem's variables. It never changes; comparing it gives a `Constraint`."""

    # It has the first `_size` terms of a list that it may share. A sum extends that list where
    # nothing else has, so `sum` takes linear time.
    __slots__ = ("_problem", "_shared", "_size")

    def __init__(self, problem: Builder, terms: Terms) -> None:
        self._problem, self._shared, self._size = problem, terms, len(terms)

    def _terms(self) -> Terms:
        return self._shared[: self._size]

    def _plus(self, more: Terms) -> Expression:
        size, shared = self._size, self._shared
        if size > 4 and len(shared) == size:
            shared += more
            # Another thread may have come in between.
            if len(shared) == size + len(more):
                total = Expression(self._problem, shared)
                total._size = size + len(more)
                return total
        return Expression(self._problem, shared[:size] + more)

    def __add__(self, other: Operand) -> Expression:
        if isinstance(other, Expression):
            if other._problem is not self._problem:
                raise ModelError(_FOREIGN)
            if other._size > self._size + 4:
                return other + self
            more = other._shared[: other._size]
            if len(more) > 16 and 2 * len(more) > self._size:
                # Or a sum that is added to itself, step after step, would double each time.
                return Expression(self._problem, _collected(self._terms() + more))
            return self._plus(more)
        if is_number(other):
            constant = exact(other)
            return self._plus([(constant, ())]) if constant else self
        return _spread(operator.add, self, other)  # type: ignore[no-any-return]

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Expression:
        if isinstance(other, Expression):
            return self + -other
        return self + -exact(other) if is_number(other) else _spread(operator.sub, self, other)

    def __rsub__(self, other: Real) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return Expression(self._problem, [(-weight, factors) for weight, factors in self._terms()])

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Operand) -> Expression:
        if isinstance(other, Expression):
            return self._times(other)
        if not is_number(other):
            return _spread(operator.mul, self, other)  # type: ignore[no-any-return]
        scale = exact(other)
        return Expression(
            self._problem, [(printed(a) * scale, x) for a, x in self._terms() if scale]
        )

    def __rmul__(self, other: Real) -> Expression:
        return self * other

    def _times(self, other: Expression) -> Expression:
        if other._problem is not self._problem:
            raise ModelError(_FOREIGN)
        if self._size * other._size > _MAX_PRODUCT_TERMS:
            raise LimitError(
                f"this product has more than {_MAX_PRODUCT_TERMS} terms; "
                "`resolvent.product` keeps one as its factors"
            )
        left, right = ([(printed(a), x) for a, x in side._terms()] for side in (self, other))
        terms: Terms = [(a * b, x + y) for a, x in left for b, y in right]
        if len(left) > 1 and len(right) > 1:
            # A literal counts once in a product, and an integer each time.
            terms = _collected(
                (a, (*sorted(n for n in x if n < 0), *sorted({lit for lit in x if lit >= 0})))
                for a, x in terms
            )
        return Expression(self._problem, terms)

    def __truediv__(self, other: Real) -> Expression:
        if not is_number(other):
            return _spread(operator.truediv, self, other)  # type: ignore[no-any-return]
        return self * (1 / Fraction(exact(other)))

    def __pow__(self, exponent: int) -> Expression:
        if operator.index(exponent) < 0:
            raise ModelError("an exponent must not be negative")
        power = Expression(self._problem, [(1, ())])
        for _ in range(exponent):
            power *= self
        return power

    def _literal(self) -> int:
        """Its code, if it is a 0-1 variable or a complement."""
        match self._terms():
            case [(1, (code,))] if code >= 0:
                return code
        raise ModelError(f"expected a 0-1 variable or its complement, found {self}")

    def __invert__(self) -> Expression:
        return Expression(self._problem, [(1, (self._literal() ^ 1,))])

    def _constraint(self, relation: str, other: Any) -> Constraint:
        if isinstance(other, Expression):
            return Constraint(self - other, relation, 0)
        if isinstance(other, Product):
            raise ModelError("a `product` can be compared only with a number")
        return Constraint(self, relation, exact(other))

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self._problem, self._terms())

    def __repr__(self) -> str:
        return spell(self._problem, self._terms())


class Variable(Expression):
    """A 0-1 variable or an integer, from `Problem.variable`, `Problem.integer` or `problem[name]`."""

    __slots__ = ("name",)

    def __init__(self, problem: Builder, name: str, code: int) -> None:
        super().__init__(problem, [(1, (code,))])
        self.name = name

    def __mul__(self, other: Operand) -> Expression:
        if type(other) is int or type(other) is float:
            weight = other if type(other) is int else coefficient(other)
            return Expression(self._problem, [(weight, self._shared[0][1])] if other else [])
        return super().__mul__(other)

    __rmul__ = __mul__

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._problem, self.name)


class Product(_Comparable):
    """A product that is not multiplied out. It can be an objective, or be compared with a number."""

    __slots__ = ("_factors", "_problem")

    def __init__(self, problem: Builder, factors: list[Terms]) -> None:
        self._problem, self._factors = problem, factors

    def _constraint(self, relation: str, other: Any) -> Constraint:
        if not is_number(other):
            raise ModelError("a `product` can be compared only with a number")
        return Constraint(self, relation, exact(other))

    def __repr__(self) -> str:
        return spell_parts(self._problem, self._factors)


def product(factors: Iterable[Operand]) -> Product:
    """The product of many sums, such as a system's reliability, kept as its factors.

    It may have any length if each factor is over few variables, and never negative.
    """
    given = list(factors)
    problems = {id(one._problem): one._problem for one in given if isinstance(one, Expression)}
    if len(problems) != 1:
        raise ModelError(_FOREIGN if problems else "a product needs a factor with a variable")
    parts: list[Terms] = [
        one._terms() if isinstance(one, Expression) else [(exact(one), ())] for one in given
    ]
    return Product(problems.popitem()[1], parts)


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


def spell(problem: Builder, terms: Terms) -> str:
    """A sum as it is written, shortened if it is long."""
    text = ""
    for weight, factors in terms[:_SHOWN_TERMS]:
        size = printed(-weight if weight < 0 else weight)
        words = [readable(size)] * (size != 1 or not factors) + [problem._spell(x) for x in factors]
        text += f" {'-' if weight < 0 else '+'} {' '.join(words)}"
    if len(terms) > _SHOWN_TERMS:
        text += f" + ... ({len(terms) - _SHOWN_TERMS} more)"
    return text[3:] if text.startswith(" +") else text.replace(" - ", "-", 1) or "0"


def spell_parts(problem: Builder, parts: list[Terms]) -> str:
    """A sum, or a product of sums."""
    if len(parts) == 1:
        return spell(problem, parts[0])
    shown = " ".join(f"({spell(problem, terms)})" for terms in parts[:_SHOWN_TERMS])
    return shown + " ..." * (len(parts) > _SHOWN_TERMS)
