"""Columns and rows of a Pyomo model, as a problem for the library."""

from __future__ import annotations

import math
import re
import warnings

from . import _core
from ._constraints import Product, product
from ._core import Expression, polynomial
from ._errors import ModelError
from ._jobs import finish
from ._numbers import Number
from ._problem import Problem
from ._pyomo_model import Column, Model
from ._pyomo_sums import Sum

# `_core.program` takes a bound of this size for infinite, as a reader of MPS does.
_HUGE = 10**20
# A product that would multiply out to more terms than this is kept as its factors, where it can be.
_MAX_TERMS = 10_000

Built = tuple[_core.Problem, bytes | None]


def column_name(at: int) -> str:
    """Pyomo's names are slow to spell, and variables of two models may share one."""
    return f"v{at}"


def _with_own_names(message: str, model: Model) -> str:
    """A message of the library, with the model's names for its columns."""

    def own(found: re.Match[str]) -> str:
        variable = model.columns[int(found[1])].variable
        return found[0] if variable is None else f"`{variable.name}`"

    return re.sub(r"`v(\d+)`", own, message)


def build(model: Model) -> Built:
    """The problem, and the point to start from. A row is labelled by its index."""
    is_plain = not model.cost.products and not any(row.body.products for row in model.rows)
    ends = (
        end for part in (model.columns, model.rows) for one in part for end in (one.low, one.high)
    )
    try:
        if is_plain and all(end is None or -_HUGE < end < _HUGE for end in ends):
            return _linear(model)
        return _Polynomial(model).build()
    except ModelError as error:
        raise ModelError(_with_own_names(str(error), model)) from None


def _linear(model: Model) -> Built:
    """All in one call, which is faster than a call for each row."""

    def terms(total: Sum) -> list[tuple[Number | float, int]]:
        return [(weight, at) for at, weight in total.linear.items() if weight]

    job = _core.program(
        [
            (column_name(at), [one.low, one.high], one.is_integer, one.start)
            for at, one in enumerate(model.columns)
        ],
        [(terms(row.body), [row.low, row.high]) for row in model.rows],
        (model.is_maximized, terms(model.cost), model.cost.constant),
    )
    built = finish(job, {"progress": False})
    for message in built["warnings"]:
        warnings.warn(_with_own_names(message, model), stacklevel=1)
    return built["problem"], built["start"]


def _nearest(column: Column, value: Number) -> Number:
    value = round(value) if column.is_integer else value
    value = value if column.low is None else max(value, column.low)
    return value if column.high is None else min(value, column.high)


class _Polynomial:
    def __init__(self, model: Model) -> None:
        self._model, self._problem = model, Problem()
        self._variables = [self._variable(at, one) for at, one in enumerate(model.columns)]

    def _variable(self, at: int, column: Column) -> Expression:
        name, low, high = column_name(at), column.low, column.high
        if low is not None and high is not None and low > high:
            # The library refuses an empty range, where Pyomo expects to hear "infeasible".
            message = f"the bounds of `{column.variable.name}` leave it no value"
            warnings.warn(message, stacklevel=1)
            self._problem.add(False)
            high = low
        if not column.is_integer:
            return self._problem.real(name, low, high)
        if (low, high) == (0, 1):
            return self._problem.variable(name)
        return self._problem.integer(name, low, high)

    def _sum(self, total: Sum) -> Expression:
        terms = [(weight, [self._variables[at]]) for at, weight in total.linear.items()]
        found = polynomial(self._problem, [(total.constant, []), *terms])
        for one in total.products:
            first, *others = (self._sum(base) ** power for base, power in one.factors)
            for factor in others:
                first *= factor
            found += first * one.weight
        return found

    def _side(self, total: Sum) -> Expression | Product:
        """A long product that stands alone, such as a system's reliability, keeps its factors."""
        if len(total.products) == 1 and not total.constant and not any(total.linear.values()):
            (one,) = total.products
            sizes = [
                len(base.linear) + len(base.products) + bool(base.constant)
                for base, _ in one.factors
            ]
            if len(sizes) > 2 and math.prod(sizes) > _MAX_TERMS:
                factors = [self._sum(base) ** power for base, power in one.factors]
                return product(factors if one.weight == 1 else [one.weight, *factors])
        return self._sum(total)

    def build(self) -> Built:
        problem, model = self._problem, self._model
        for index, row in enumerate(model.rows):
            body, label = self._side(row.body), str(index)
            if row.low is not None and row.low == row.high:
                problem.add(body == row.low, label)
                continue
            if row.low is not None:
                problem.add(body >= row.low, label)
            if row.high is not None:
                problem.add(body <= row.high, label)
        (problem.maximize if model.is_maximized else problem.minimize)(self._side(model.cost))
        core = problem._under(None)
        start = {
            column_name(at): _nearest(one, one.start)
            for at, one in enumerate(model.columns)
            if one.start is not None
        }
        try:
            return core, problem._start(core, start) if start else None
        except ModelError as error:
            warnings.warn(
                f"the warm start is not used: {_with_own_names(str(error), model)}", stacklevel=1
            )
            return core, None
