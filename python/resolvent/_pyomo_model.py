"""The active part of a Pyomo model, as columns and rows of exact numbers."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.variable import IVariable
from pyomo.repn.util import categorize_valid_components

from ._adapters import Doubts, unblurred
from ._errors import ModelError
from ._numbers import Number, is_number
from ._pyomo_sums import Product, Sum, SumReader, number

_READ = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix, pyo.Var}
_PASSIVE = {pyo.Expression, pyo.ExternalFunction, pyo.Param, pyo.RangeSet, pyo.Set}


@dataclass(slots=True)
class Column:
    """`variable` is None for one that the model does not have. A bound that is None is infinite."""

    variable: Any
    low: Number | None
    high: Number | None
    is_integer: bool
    start: Number | None


@dataclass(slots=True)
class Row:
    """`constraint` is None for one that the model does not have. The body has no constant."""

    constraint: Any
    low: Number | None
    body: Sum
    high: Number | None


def _check_components(block: Any) -> None:
    if not isinstance(block, BlockData | IBlock):
        raise ModelError(f"expected a model or one block, found {type(block).__name__}")
    if isinstance(block, BlockData) and not block.parent_component().is_constructed():
        raise ModelError(f"`{block.name}` is abstract; solve what `create_instance` returns")
    if not block.active:
        raise ModelError(f"`{block.name}` is deactivated")
    _, unknown = categorize_valid_components(block, valid=_READ | _PASSIVE)
    if unknown:
        names = ", ".join(f"the {kind.__name__} `{some[0].name}`" for kind, some in unknown.items())
        raise ModelError(f"Resolvent cannot take {names}; transform the model first")


def _is_integer(variable: Any) -> bool:
    if isinstance(variable, IVariable):
        return bool(variable.is_integer())
    if variable.ctype is not pyo.Var:
        raise ModelError(f"it is a {variable.ctype.__name__}; transform the model first")
    # Pyomo's `is_integer` looks at the step alone, and so takes 0.5, 1.5, 2.5 for integers.
    *ends, step = variable.domain.get_interval() or [None]
    if step != 0 and (step != 1 or any(end is not None and end % 1 for end in ends)):
        raise ModelError(f"its domain `{variable.domain}` is not a range of reals or of integers")
    return bool(step)


class Model:
    """It has the variables that an active constraint or objective uses, wherever they are declared."""

    def __init__(self, block: Any, has_start: bool) -> None:
        _check_components(block)
        self.block, self._has_start = block, has_start
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        # By `id`, since variables compare as expressions.
        self.places: dict[int, int] = {}
        self.fixed: dict[int, tuple[Any, Number]] = {}
        self._doubts, self._reader = Doubts(), SumReader(self._column, self._fixed)
        self._seen: set[float] = set()
        self.objective: Any = None
        self.cost = Sum()
        self._add_each(pyo.Objective, "objective", self._add_objective)
        self._add_each(pyo.Constraint, "constraint", self._add_constraint)
        self.is_linear = not self.cost.products and not any(row.body.products for row in self.rows)
        self._add_each(pyo.SOSConstraint, "special ordered set", self._add_ordered_set)
        self.is_maximized = self.objective is not None and self.objective.sense == pyo.maximize

    def _add_each(self, kind: type, noun: str, add: Callable[[Any], None]) -> None:
        for component in self.block.component_data_objects(kind, active=True):
            try:
                add(component)
            except ModelError as error:
                raise ModelError(f"the {noun} `{component.name}`: {error}") from None

    def _look_at(self, values: Iterable[Any], noun: str, component: Any) -> None:
        """Pyomo is slow to spell a name, so it is asked only for a number that is in doubt."""
        for one in values:
            if isinstance(one, float) and one not in self._seen:
                self._seen.add(one)
                if unblurred(one) is not None:
                    self._doubts.look_at([one], f"{noun} `{component.name}`")

    def _column(self, variable: Any) -> int:
        if (at := self.places.get(id(variable))) is not None:
            return at
        try:
            is_integer, ends = _is_integer(variable), (variable.lb, variable.ub)
            low, high = self._end(ends[0], -math.inf), self._end(ends[1], math.inf)
        except ValueError as error:
            raise ModelError(f"the variable `{variable.name}`: {error}") from None
        self._look_at(ends, "a bound of", variable)
        if is_integer:
            low, high = low and math.ceil(low), high and math.floor(high)
        start = variable.value if self._has_start else None
        start = number(start) if start is not None and math.isfinite(start) else None
        self.places[id(variable)] = len(self.columns)
        self.columns.append(Column(variable, low, high, is_integer, start))
        return len(self.columns) - 1

    def _fixed(self, variable: Any) -> Number:
        if id(variable) not in self.fixed:
            given, low, high = variable.value, variable.lb, variable.ub
            if given is None:
                raise ModelError(f"`{variable.name}` is fixed, but has no value")
            self.fixed[id(variable)] = variable, number(given)
            self._look_at([given], "the fixed variable", variable)
            if (low is not None and given < low) or (high is not None and given > high):
                message = f"`{variable.name}` is fixed at {given}, which overrides its bounds"
                warnings.warn(message, stacklevel=1)
        return self.fixed[id(variable)][1]

    def _end(self, end: Any, infinity: float) -> Number | None:
        """A bound or a side, which is None if it is the infinity of its own side."""
        if end is None or type(end) is int:
            return end
        if is_number(end):
            return None if end == infinity else number(end)
        if pyo.value(end, exception=False) == infinity:
            return None
        return self._reader.read(end).constant

    def _add_objective(self, objective: Any) -> None:
        if self.objective is not None:
            raise ModelError(f"`{self.objective.name}` is active too; deactivate one of them")
        self.objective, self.cost = objective, self._reader.read(objective.expr)

    def _add_constraint(self, constraint: Any) -> None:
        lower, expression, upper = constraint.to_bounded_expression()
        low, high = self._end(lower, -math.inf), self._end(upper, math.inf)
        body = Sum() if low is None and high is None else self._reader.read(expression)
        self._look_at([lower, upper, *body.linear.values()], "the constraint", constraint)
        self._add_row(constraint, low, body, high)

    def _add_row(self, constraint: Any, low: Number | None, body: Sum, high: Number | None) -> None:
        low, high = (None if side is None else side - body.constant for side in (low, high))
        body.constant = 0
        self.rows.append(Row(constraint, low, body, high))

    def _add_bit(self, start: bool) -> int:
        self.columns.append(Column(None, 0, 1, True, int(start) if self._has_start else None))
        return len(self.columns) - 1

    def _add_ordered_set(self, ordered: Any) -> None:
        """In a set of level k, only the members in one window of k neighbours may differ from zero.

        A 0-1 column for each window says that it is the open one.
        """
        level, pairs = ordered.level, getattr(ordered, "get_items", ordered.items)()
        items = [(variable, pyo.value(weight)) for variable, weight in pairs]
        ranked = sorted(items, key=lambda item: item[1])
        members = [self._reader.read(variable) for variable, _ in ranked]
        if len(members) <= level:
            return
        if level > 1 and len({weight for _, weight in ranked}) < len(ranked):
            raise ModelError("two members have the same weight, so their order is not defined")
        count = len(members) - level + 1
        first = next((at for at, (variable, _) in enumerate(ranked) if variable.value), 0)
        windows = [self._add_bit(at == min(first, count - 1)) for at in range(count)]
        self._add_row(None, 1, Sum(0, dict.fromkeys(windows, 1)), 1)
        for at, member in enumerate(members):
            self._add_zero_unless(member, windows[max(0, at - level + 1) : at + 1])

    def _add_zero_unless(self, member: Sum, windows: list[int]) -> None:
        """`member` is one column or a constant, and is zero unless one of the windows is open."""
        column = next((self.columns[at] for at in member.linear), None)
        low, high = (column.low, column.high) if column else (member.constant, member.constant)
        if low is None or high is None:
            is_shut = self._add_bit(not any(self.columns[at].start for at in windows))
            self._add_row(None, 1, Sum(0, dict.fromkeys([is_shut, *windows], 1)), 1)
            product = Product(1, [(member, 1), (Sum(0, {is_shut: 1}), 1)])
            self._add_row(None, 0, Sum(products=[product]), 0)
            return
        # These big-M rows are safe, as there is no tolerance.
        for bound, least, most in ((low, 0, None), (high, None, 0)):
            body = Sum(member.constant, member.linear | dict.fromkeys(windows, -bound))
            self._add_row(None, least, body, most)
