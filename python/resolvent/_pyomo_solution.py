"""A solution, its duals and its reduced costs, in the form that Pyomo loads."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoDualsError, NoReducedCostsError, NoSolutionError

from ._core import exact
from ._errors import Error
from ._numbers import Number
from ._pyomo_model import Model
from ._pyomo_problem import column_name
from ._results import Result, duals_at

SUFFIXES = ("dual", "rc")


def _plain(value: Number) -> float:
    """A float, as Pyomo's users expect, but for an integer that no float can hold."""
    return value if isinstance(value, int) and abs(value) > 2**53 else float(value)


def _selected(found: Any, wanted: Iterable[Any] | None) -> Any:
    return found if wanted is None else ComponentMap((one, found[one]) for one in wanted)


def suffixes(block: Any) -> list[Any]:
    """The active ones, with those of a block ahead of those of its parts."""
    return list(block.component_objects(pyo.Suffix, active=True))


class Loader(SolutionLoader):  # type: ignore[misc]
    """The duals are those of the linear program that is left once the integers are fixed."""

    def __init__(self, model: Model, result: Result, limits: dict[str, Any]) -> None:
        self._model, self._result, self._limits = model, result, limits

    def get_number_of_solutions(self) -> int:
        """One at most."""
        return int(self._result.solution is not None)

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        """Of the variables that an active constraint or objective uses."""
        if (values := self._result.assignment) is None:
            raise NoSolutionError
        found = ComponentMap(
            (one.variable, _plain(exact(values[column_name(at)])))
            for at, one in enumerate(self._model.columns)
            if one.variable is not None
        )
        if vars_to_load is not None:
            found.update((one, _plain(value)) for one, value in self._model.fixed.values())
        return _selected(found, vars_to_load)

    @cached_property
    def _duals(self) -> list[Number] | str:
        """For each row; or else why there are none."""
        model, solution = self._model, self._result.solution
        duals: list[Number] = [0] * len(model.rows)
        if solution is None or self._result.status != "optimum":
            return "no solution is proved to be optimal"
        if not model.is_linear:
            return "the model is not linear"
        if model.columns and all(one.is_integer for one in model.columns):
            return "the model has no continuous variable"
        is_settled = (
            one.is_integer or (one.low is not None and one.low == one.high) for one in model.columns
        )
        if model.cost.is_constant() or all(is_settled):
            # Nothing is left to optimise, and the library would refuse.
            return duals
        try:
            found = duals_at(solution._core, solution._point, self._limits)
        except Error as error:
            return str(error)
        # The two halves of a range share a label.
        for one in found.constraints:
            if one.label is not None:
                duals[int(one.label)] += one.value
        return duals

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        """The change of the optimum for each unit by which a constraint's bound rises."""
        if isinstance(self._duals, str):
            raise NoDualsError(f"Resolvent does not currently have valid duals: {self._duals}")
        pairs = zip(self._model.rows, self._duals, strict=True)
        found = {row.constraint: float(dual) for row, dual in pairs if row.constraint is not None}
        return found if cons_to_load is None else {one: found[one] for one in cons_to_load}

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        """Each variable's cost, less what the duals charge for its entries in the constraints."""
        if isinstance(self._duals, str):
            raise NoReducedCostsError(
                f"Resolvent does not currently have valid reduced costs: {self._duals}"
            )
        model = self._model
        costs = [exact(model.cost.linear.get(at, 0)) for at in range(len(model.columns))]
        for row, dual in zip(model.rows, self._duals, strict=True):
            # The rows of a special ordered set act as bounds.
            if dual and row.constraint is not None:
                for at, weight in row.body.linear.items():
                    costs[at] -= dual * exact(weight)
        pairs = zip(model.columns, costs, strict=True)
        found = ((one.variable, float(cost)) for one, cost in pairs if one.variable is not None)
        return _selected(ComponentMap(found), vars_to_load)

    def suffix_values(self, names: Iterable[str]) -> dict[str, Any]:
        """The values for each of these suffixes. It warns of one that has none."""
        found = {}
        for name in names:
            if name in SUFFIXES and not isinstance(self._duals, str):
                found[name] = self.get_duals() if name == "dual" else self.get_reduced_costs()
            else:
                why = self._duals if name in SUFFIXES else "Resolvent fills only `dual` and `rc`"
                warnings.warn(f"the suffix `{name}` is left empty: {why}", stacklevel=1)
        return found

    def load_import_suffixes(self) -> None:
        """Clears the model's import suffixes, and fills the outermost `dual` and `rc`."""
        outermost: dict[str, Any] = {}
        for suffix in suffixes(self._model.block):
            if suffix.import_enabled():
                suffix.clear()
                outermost.setdefault(suffix.local_name, suffix)
        for name, values in self.suffix_values(outermost).items():
            outermost[name].update(values)
