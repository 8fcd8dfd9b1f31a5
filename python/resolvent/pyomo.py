"""Importing this registers the solver `resolvent` with Pyomo. It needs `pip install resolvent[pyomo]`."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import (
    SolutionStatus,
    TerminationCondition,
)
from pyomo.core.base import SymbolMap
from pyomo.core.base.label import NumericLabeler
from pyomo.opt import SolverStatus

from ._errors import ModelError
from ._pyomo_solution import suffixes as suffixes_of
from ._pyomo_solver import Resolvent

__all__ = ["LegacyResolvent", "Resolvent"]

_LOGGER = logging.getLogger("pyomo.solvers")
_NO_OPTIMUM = (TerminationCondition.provenInfeasible, TerminationCondition.unbounded)


def _parsed(options: Mapping[str, Any] | str | None) -> dict[str, Any]:
    """Options may come as a text such as `seed=3 threads=1`."""
    if isinstance(options, str):
        return {name: value for name, _, value in (one.partition("=") for one in options.split())}
    return dict(options or {})


def _store(legacy: Any, solution: Any, loader: Any, names: Iterable[str]) -> None:
    """Puts a solution in the results, for `model.solutions.load_from`."""
    symbols = solution.symbol_map = SymbolMap(NumericLabeler("x"))
    found = loader.suffix_values(names)
    for variable, value in loader.get_vars().items():
        cost = {"Rc": found["rc"][variable]} if "rc" in found else {}
        solution.variable[symbols.getSymbol(variable)] = {"Value": value} | cost
    for constraint, dual in found.get("dual", {}).items():
        # Pyomo's writers give no symbol to a constraint without bounds.
        if constraint.has_lb() or constraint.has_ub():
            solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
    legacy.solution.insert(solution)
    legacy._smap, legacy._smap_id = symbols, id(symbols)


class LegacyResolvent(LegacySolverWrapper, Resolvent):  # type: ignore[misc]
    """What `pyomo.environ.SolverFactory("resolvent")` gives.

    As with Pyomo's classic solvers, a model without a solution raises no error: see
    `results.solver.termination_condition`. The keywords of one `solve` do not outlast it.
    """

    def __init__(self, solver_io: str | None = None, **keywords: Any) -> None:
        if solver_io not in (None, "python", "direct"):
            raise ModelError(
                f"Resolvent reads the model itself, and has no solver_io `{solver_io}`"
            )
        super().__init__(**keywords)

    def warm_start_capable(self) -> bool:
        """It is, by `solve(model, warmstart=True)`."""
        return True

    def set_options(self, options: Any) -> None:
        """From a dict, or a text such as `seed=3 threads=1`."""
        if isinstance(options, dict | str):
            self.options.update(self.options.value() | _parsed(options))
        else:
            super().set_options(options)

    def solve(
        self,
        model: Any,
        *,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str | None = None,
        suffixes: Iterable[str] | None = None,
        logfile: str | os.PathLike[str] | None = None,
        report_timing: bool = False,
        keepfiles: bool = False,
        **keywords: Any,
    ) -> Any:
        """It also takes the keywords of `Resolvent.solve`. There are no files for `keepfiles`."""
        given = (
            _parsed(options_string)
            | _parsed(options)
            | _parsed(keywords.pop("solver_options", None))
        )
        keywords = {key: value for key, value in keywords.items() if value is not None}
        keywords |= {} if timelimit is None else {"time_limit": timelimit}
        keywords.setdefault("raise_exception_on_nonoptimal_result", False)
        config = self.config(value=keywords, preserve_implicit=True)
        config.solver_options.set_value(self.options.value() | given)
        with ExitStack() as files:
            if logfile is not None:
                config.tee = [*config.tee, files.enter_context(open(logfile, "w"))]
            results = self._run(model, config)
        legacy, solution = self._map_results(model, results)
        legacy.solver.name, legacy.solver.wallclock_time = self.name, results.timing_info.wall_time
        legacy.problem.number_of_variables = results.extra_info.columns
        legacy.problem.number_of_constraints = results.extra_info.rows
        legacy._smap_id = None
        has_point = results.solution_status != SolutionStatus.noSolution
        if results.termination_condition in _NO_OPTIMUM:
            legacy.solver.status, has_point = SolverStatus.warning, False
        elif has_point and legacy.solver.status != SolverStatus.ok:
            # `load_from` takes a solution that is not proved best under this status.
            legacy.solver.status = SolverStatus.aborted
        asked, loader = set(suffixes or ()), results.solution_loader
        declared = {one.local_name for one in suffixes_of(model) if one.import_enabled()}
        if not config.load_solutions:
            if has_point:
                _store(legacy, solution, loader, declared | asked)
        elif has_point:
            loader.load_solution()
            for name in sorted(asked - declared):
                _LOGGER.warning("The model has no import suffix `%s` to load into", name)
        else:
            _LOGGER.warning(
                "No solution is available (%s), so the variables keep their old values",
                legacy.solver.termination_condition,
            )
        if report_timing:
            print(results.timing_info.timer)
        return legacy


SolverFactory.register("resolvent", doc="Resolvent, an exact solver")(Resolvent, LegacyResolvent)
