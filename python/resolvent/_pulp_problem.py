"""A problem of PuLP 3 or 4, as columns and rows of exact numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pulp

from . import _core
from ._adapters import Doubts, unblurred
from ._core import exact
from ._errors import ModelError
from ._numbers import Number
from ._results import Duals

_Sum = list[tuple[Number | float, int]]


def _coefficient(value: Any) -> Number | float:
    """A float stays one, as the library reads it faster than `Fraction` does."""
    return value if isinstance(value, float) and math.isfinite(value) else exact(value)


def _constant(row: Any) -> Any:
    """PuLP 3 subtracts the right side in floats, but keeps the left side's own constant."""
    own = getattr(getattr(row, "expr", None), "constant", row.constant)
    if own != row.constant and unblurred(row.constant) is not None:
        right = own - row.constant
        if unblurred(own) is None and unblurred(right) is None:
            return exact(own) - exact(right)
    return row.constant


class Program:
    """Variables are told apart as objects. Their names, which may clash, are only for messages."""

    def __init__(self, lp: Any, has_integers: bool) -> None:
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise ModelError("Resolvent's solver for PuLP takes no special ordered sets")
        self._doubts, self._has_integers = Doubts(), has_integers
        self._columns: dict[tuple[int, str], int] = {}
        self._variables: dict[str, Any] = {}
        for variable in lp.variables():
            self._column(variable)
        rows = lp.constraints
        self._rows = [
            (row, *self._read(row, _constant(row), row.name or index))
            for index, row in enumerate(rows() if callable(rows) else rows.values(), 1)
        ]
        goal = lp.objective
        terms, constant = ([], 0) if goal is None else self._read(goal, goal.constant, None)
        self._objective = lp.sense == pulp.LpMaximize, terms, constant

    def _column(self, variable: Any) -> int:
        # The hash is PuLP's own mark of identity: a deep copy keeps it, and so does each of the
        # objects that PuLP 4 makes for one variable.
        key = hash(variable), variable.name
        if key not in self._columns:
            name = str(variable.name)
            while name in self._variables:
                name += f" (variable {len(self._columns) + 1})"
            self._columns[key], self._variables[name] = len(self._columns), variable
        return self._columns[key]

    def _read(self, row: Any, constant: Any, label: str | int | None) -> tuple[_Sum, Number]:
        """The terms and the constant of a constraint, or without a label of the objective."""
        items = list(row.items())
        if label is None:
            place = "the objective"
        else:
            place = f"constraint {label}" if isinstance(label, int) else f"the constraint `{label}`"
            self._doubts.look_at([constant, *(value for _, value in items)], place)
        try:
            return [(_coefficient(value), self._column(one)) for one, value in items], exact(
                constant
            )
        except ModelError as error:
            raise ModelError(f"{place}: {error}") from None

    def _bounds(self, name: str, variable: Any) -> list[Number | None]:
        ends = [variable.lowBound, variable.upBound]
        self._doubts.look_at(ends, f"a bound of `{name}`")
        try:
            low, high = (
                None if end is None or end == infinity else exact(end)
                for end, infinity in zip(ends, (-math.inf, math.inf), strict=True)
            )
        except ModelError as error:
            raise ModelError(f"a bound of `{name}`: {error}") from None
        if variable.cat == pulp.LpBinary:
            return [max(low or 0, 0), 1 if high is None else min(high, 1)]
        return [low, high]

    def _is_integer(self, variable: Any) -> bool:
        return self._has_integers and variable.cat in (pulp.LpInteger, pulp.LpBinary)

    def has_continuous(self) -> bool:
        """Whether any variable is."""
        return not all(map(self._is_integer, self._variables.values()))

    def build(self, has_start: bool) -> _core.Job:
        """With `has_start`, the variables' present values give the point to start from."""
        columns = []
        for name, variable in self._variables.items():
            value = variable.varValue if has_start else None
            start = exact(value) if value is not None and math.isfinite(value) else None
            columns.append((name, self._bounds(name, variable), self._is_integer(variable), start))
        rows = [
            (terms, [None if row.sense == side else -constant for side in (-1, 1)])
            for row, terms, constant in self._rows
        ]
        return _core.program(columns, rows, self._objective)

    def assign(self, assignment: Mapping[str, Any] | None) -> None:
        """Gives each variable its value, and each constraint its right side less its left."""
        values = [None if assignment is None else assignment[name] for name in self._variables]
        for variable, value in zip(self._variables.values(), values, strict=True):
            variable.varValue = None if value is None else float(value)
        for row, terms, constant in self._rows:
            left = sum(exact(weight) * value for weight, at in terms if (value := values[at]))
            row.slack = None if assignment is None else float(-constant - left)

    def price(self, duals: Duals) -> None:
        """Gives each constraint its dual value, and each variable its reduced cost."""
        by_row = {dual.label: dual.value for dual in duals.constraints}
        costs: dict[int, Number] = {}
        for weight, at in self._objective[1]:
            costs[at] = costs.get(at, 0) + exact(weight)
        for index, (row, terms, _) in enumerate(self._rows):
            row.pi = float(dual := by_row.get(str(index), 0))
            for weight, at in terms if dual else ():
                costs[at] = costs.get(at, 0) - dual * exact(weight)
        for at, variable in enumerate(self._variables.values()):
            variable.dj = float(costs.get(at, 0))
