"""Expressions of Pyomo, as sums of exact numbers times columns and products.

Pyomo's own walkers collect terms in floats, so that `1024.1 * x - 1000.1 * x` is not `24 * x`. Here
each number is read by the rule for floats first, and all arithmetic on it is exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from pyomo.common.numeric_types import native_types, value
from pyomo.core.expr import numeric_expr as nodes

from ._core import exact
from ._errors import ModelError
from ._numbers import Number, is_number

# A float that takes part in no arithmetic stays one, as the library reads it faster than `Fraction`.
Weight: TypeAlias = Number | float
_Pending: TypeAlias = list[tuple[Any, Number]]

# A higher power of a number is taken in floats, as its exact digits could fill the memory.
_MAX_EXACT_POWER = 1000


@dataclass(slots=True)
class Sum:
    """A constant, a weight for each of some columns, and products that are not multiplied out."""

    constant: Number = 0
    linear: dict[int, Weight] = field(default_factory=dict)
    products: list[Product] = field(default_factory=list)

    def is_constant(self) -> bool:
        """Whether no column has any effect on it."""
        return not self.products and not any(self.linear.values())


@dataclass(slots=True)
class Product:
    """A weight times factors, each with its exponent."""

    weight: Number
    factors: list[tuple[Sum, int]]


def number(given: Any) -> Number:
    """As `exact`, but anything that is not a finite real number is the model's error."""
    if type(given) is int:
        return given
    if not is_number(given):
        raise ModelError(f"expected a number, found {given!r}")
    return exact(given)


def _is_data(node: Any) -> bool:
    return type(node) in native_types or is_number(node) or not node.is_potentially_variable()


def _evaluated(node: Any) -> Number:
    try:
        return number(value(node))
    except (ArithmeticError, TypeError, ValueError) as error:
        raise ModelError(f"`{node}` has no finite value: {error}") from None


class SumReader:
    """`column` gives the index of a variable that is not fixed, and `fixed` the value of one that is."""

    def __init__(self, column: Callable[[Any], int], fixed: Callable[[Any], Number]) -> None:
        self._column, self._fixed = column, fixed

    def read(self, expression: Any) -> Sum:
        """With the present values of parameters and fixed variables."""
        total = Sum()
        # A stack, as a loop such as `e = 0.9 * e + x[t]` nests deeper than Python may recurse.
        pending: _Pending = [(expression, 1)]
        while pending:
            node, scale = pending.pop()
            if type(node) in native_types or not hasattr(node, "is_expression_type"):
                total.constant += scale * number(node)
            elif node.is_variable_type():
                self._add_term(total, scale, node)
            elif not node.is_expression_type():
                total.constant += scale * _evaluated(node)
            elif isinstance(node, nodes.SumExpression):
                pending += reversed(self._add_terms(total, scale, node.args))
            elif node.is_named_expression_type():
                pending.append((node.arg(0), scale))
            elif isinstance(node, nodes.NegationExpression):
                pending.append((node.arg(0), -scale))
            elif isinstance(node, nodes.ProductExpression):
                pending += self._add_product(total, scale, node)
            elif isinstance(node, nodes.DivisionExpression):
                pending.append((node.arg(0), self._quotient(scale, node)))
            elif isinstance(node, nodes.PowExpression):
                pending += self._add_power(total, scale, node)
            elif isinstance(node, nodes.Expr_ifExpression) and _is_fixed(node.arg(0)):
                pending.append((node.arg(1 if value(node.arg(0)) else 2), scale))
            elif node.is_fixed():
                total.constant += scale * _evaluated(node)
            else:
                raise ModelError(f"`{node.getname()}` of a variable is not a polynomial")
        return total

    def _add_term(self, total: Sum, weight: Weight, variable: Any) -> None:
        if variable.fixed:
            total.constant += exact(weight) * self._fixed(variable)
        elif (at := self._column(variable)) in total.linear:
            total.linear[at] = exact(total.linear[at]) + exact(weight)
        else:
            total.linear[at] = weight

    def _add_terms(self, total: Sum, scale: Number, terms: list[Any]) -> _Pending:
        """Adds the terms that are a plain number times a variable, and returns the others."""
        others, is_unit = [], scale in (1, -1)
        for term in terms:
            if type(term) is nodes.MonomialTermExpression:
                weight, variable = term.args
                if type(weight) is int or (
                    is_unit and type(weight) is float and math.isfinite(weight)
                ):
                    self._add_term(total, weight * scale, variable)
                else:
                    self._add_term(total, self.read(weight).constant * scale, variable)
            elif hasattr(term, "fixed") and term.is_variable_type():
                self._add_term(total, scale, term)
            else:
                others.append((term, scale))
        return others

    def _add_product(self, total: Sum, scale: Number, node: Any) -> _Pending:
        """Returns what is left to add, if the product only scales one expression."""
        unread, factors = [node], []
        while unread:
            if isinstance(factor := unread.pop(), nodes.ProductExpression):
                unread += reversed(factor.args)
            elif _is_data(factor):
                scale *= self.read(factor).constant
            else:
                factors.append(factor)
        if len(factors) == 1:
            return [(factors[0], scale)]
        varying = []
        for one in map(self.read, factors):
            if one.is_constant():
                scale *= one.constant
            else:
                varying.append(one)
        if len(varying) == 1:
            _add_scaled(total, scale, varying[0])
        elif not varying:
            total.constant += scale
        elif scale:
            total.products.append(Product(scale, [(one, 1) for one in varying]))
        return []

    def _quotient(self, scale: Number, node: Any) -> Number:
        divisor = self.read(node.arg(1))
        if not divisor.is_constant():
            raise ModelError(f"the division by `{node.arg(1)}` is not a polynomial")
        if divisor.constant == 0:
            raise ModelError(f"the divisor `{node.arg(1)}` is zero")
        return Fraction(scale) / divisor.constant

    def _add_power(self, total: Sum, scale: Number, node: Any) -> _Pending:
        """Returns what is left to add, if the exponent is 1."""
        base, exponent = map(self.read, node.args)
        power = exponent.constant
        is_whole = exponent.is_constant() and power.denominator == 1
        if base.is_constant() and exponent.is_constant():
            if is_whole and base.constant and abs(int(power)) <= _MAX_EXACT_POWER:
                total.constant += scale * Fraction(base.constant) ** int(power)
            else:
                total.constant += scale * _evaluated(node)
        elif not is_whole or power < 0:
            raise ModelError(f"the power `{node}` is not a polynomial")
        elif power < 2:
            return [(node.arg(0) if power else 1, scale)]
        elif scale:
            total.products.append(Product(scale, [(base, int(power))]))
        return []


def _is_fixed(node: Any) -> bool:
    return type(node) in native_types or bool(node.is_fixed())


def _add_scaled(total: Sum, scale: Number, part: Sum) -> None:
    total.constant += scale * part.constant
    for at, weight in part.linear.items():
        total.linear[at] = exact(total.linear.get(at, 0)) + scale * exact(weight)
    if scale:
        total.products += [Product(scale * one.weight, one.factors) for one in part.products]
