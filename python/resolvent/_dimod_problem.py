"""A quadratic model of dimod, as a problem."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import dimod

from ._adapters import Deadline, Doubts
from ._core import Expression, Variable, exact, polynomial
from ._errors import ModelError
from ._numbers import Number
from ._problem import Problem

_TERMS_PER_LOOK_AT_CLOCK = 1024
# A soft row's excess is an integer while it has this few values. That keeps a linear row linear, but
# with long decimals it would have too many bits.
_MAX_EXCESS_STEPS = 1 << 20
# dimod gives a real variable this bound where it has none.
_INFINITE = 10**30

_Factors = tuple[Variable, ...]


class OutOfTime(Exception):
    """The time limit came before the problem was built."""


class Translation:
    """A label may be any object, so the problem's variables are named by their places.

    A spin is twice its variable, less one.
    """

    def __init__(self, model: Any, deadline: Deadline) -> None:
        self.problem, self._deadline = Problem(), deadline
        self.variables: dict[Hashable, Variable] = {}
        # The variables that are not the model's own.
        self.excesses = 0
        self._spins: set[Variable] = set()
        self.reals: set[str] = set()
        self._ranges: dict[str, tuple[Number, Number]] = {}
        self._doubts = Doubts()
        for index, label in enumerate(model.variables):
            self._look_at_clock(index)
            kind = model.vartype(label) if callable(model.vartype) else model.vartype
            low: Number = 0
            high: Number = 1
            if kind is dimod.REAL:
                low, high = exact(model.lower_bound(label)), exact(model.upper_bound(label))
                ends = [end if -_INFINITE < end < _INFINITE else None for end in (low, high)]
                variable = self.problem.real(f"v{index}", *ends)
                self.reals.add(variable.name)
            elif kind is dimod.INTEGER:
                low = math.ceil(exact(model.lower_bound(label)))
                high = math.floor(exact(model.upper_bound(label)))
                if low > high:
                    raise ModelError(f"the bounds of `{label}` leave it no value")
                variable = self.problem.integer(f"v{index}", low, high)
            else:
                variable = self.problem.variable(f"v{index}")
            self.variables[label], self._ranges[variable.name] = variable, (low, high)
            self._spins.update([variable] * (kind is dimod.SPIN))

    def _look_at_clock(self, count: int) -> None:
        if count % _TERMS_PER_LOOK_AT_CLOCK == 0 and self._deadline.left() == 0:
            raise OutOfTime

    def values(self, assignment: Any) -> list[Number]:
        """Of the model's variables, in order."""
        return [
            2 * assignment[one.name] - 1 if one in self._spins else assignment[one.name]
            for one in self.variables.values()
        ]

    def sum(self, model: Any, place: str) -> Expression:
        """An objective, or the left side of a constraint."""
        try:
            return polynomial(self.problem, self._terms(model))
        except ModelError as error:
            raise ModelError(f"{place}: {error}") from None

    def _terms(self, model: Any) -> list[tuple[Any, _Factors]]:
        terms: list[tuple[Any, _Factors]] = []
        # What the spins add to terms of lower degree.
        lower: dict[_Factors, Number] = {(): exact(model.offset)}
        entries = itertools.chain(model.iter_linear(), model.iter_quadratic())
        for count, (*labels, bias) in enumerate(entries):
            self._look_at_clock(count)
            factors = tuple(self.variables[label] for label in labels)
            if self._spins.isdisjoint(factors):
                terms.append((bias, factors))
                continue
            parts: list[tuple[int, _Factors]] = [(1, ())]
            for one in factors:
                is_spin = one in self._spins
                without = [(-times, rest) for times, rest in parts if is_spin]
                parts = [((1 + is_spin) * times, (*rest, one)) for times, rest in parts] + without
            number = exact(bias)
            for times, rest in parts:
                lower[rest] = lower[rest] + times * number if rest in lower else times * number
        return [term for term in terms if term[0]] + [(a, x) for x, a in lower.items() if a]

    def constrain(self, label: Hashable, row: Any) -> Expression | int:
        """Adds a constraint if it is hard, and returns its penalty."""
        place, sense = f"the constraint `{label}`", row.sense.value
        left = self.sum(row.lhs, place)
        self._doubts.look_at([row.rhs, row.lhs.offset, *row.lhs.linear.values()], place)
        if not row.lhs.is_soft():
            right = row.rhs
            self.problem.add(
                left <= right
                if sense == "<="
                else left >= right
                if sense == ">="
                else left == right,
                str(label),
            )
            return 0
        if row.rhs == {"<=": math.inf, ">=": -math.inf}.get(sense):
            return 0
        over, weight = left - exact(row.rhs), exact(row.lhs.weight())
        power: int = {"linear": 1, "quadratic": 2}[row.lhs.penalty()]
        if sense == "==" and power == 2:
            return over**2 * weight
        sides = {"<=": [over], ">=": [-over], "==": [over, -over]}[sense]
        parts = [self._positive_part(side, power) for side in sides]
        return (polynomial(self.problem, []) + sum(parts)) * weight

    def _positive_part(self, excess: Expression, power: int) -> Expression | int:
        """It is `max(0, excess) ** power` where it is minimised."""
        terms = excess._terms()
        least: Number = 0
        most: Number = 0
        for weight, factors in terms:
            corners = itertools.product(*(self._ranges[one] for one in factors))
            ends = [weight * math.prod(corner) for corner in corners]
            # The corners of a square miss its zero.
            ends += [0] * (len(set(factors)) < len(factors))
            least, most = least + min(ends), most + max(ends)
        if most > 0 and any(self.reals.intersection(factors) for _, factors in terms):
            if power != 1:
                raise ModelError("a soft constraint with a real variable needs a linear penalty")
            self.excesses += 1
            above = self.problem.real(f"excess{len(self.variables) + self.excesses - 1}", 0)
            self.problem.add(excess <= above)
            return above
        if most <= 0:
            return 0
        if least >= 0:
            return excess**power
        step = Fraction(
            math.gcd(*(weight.numerator for weight, _ in terms)),
            math.lcm(*(weight.denominator for weight, _ in terms)),
        )
        name = f"excess{len(self.variables) + self.excesses}"
        self.excesses += 1
        if most <= step * _MAX_EXCESS_STEPS:
            slack = self.problem.integer(name, 0, most, step)
            self.problem.add(excess <= slack)
            return slack**power
        is_over = self.problem.variable(name)
        self.problem.add([excess <= most * is_over, excess >= least * ~is_over])
        return excess**power * is_over
