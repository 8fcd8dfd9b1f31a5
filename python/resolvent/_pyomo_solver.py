"""The solver, with the interface of `pyomo.contrib.solver`."""

from __future__ import annotations

import datetime
import io
import math
import re
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from pyomo.common.config import Bool, ConfigValue, NonNegativeFloat, NonNegativeInt
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import (
    IncompatibleModelError,
    NoFeasibleSolutionError,
    NoOptimalSolutionError,
)
from pyomo.core.staleflag import StaleFlagManager

from . import _core
from ._adapters import Deadline, solve_watched
from ._core import exact
from ._errors import ModelError
from ._jobs import default_threads
from ._numbers import readable
from ._pyomo_model import Model
from ._pyomo_problem import Built, build
from ._pyomo_solution import SUFFIXES, Loader, suffixes
from ._results import Result

# Each setting with its type, and with its names in `solver_options`: ours, and other solvers'.
_OPTIONS: dict[str, tuple[Callable[[Any], Any], tuple[str, ...]]] = {
    "time_limit": (NonNegativeFloat, ("timelimit", "sec", "seconds", "tmlim")),
    "memory_limit": (NonNegativeFloat, ("memorylimit",)),
    "rel_gap": (NonNegativeFloat, ("relgap", "gap", "mipgap", "miprelgap", "ratio", "ratiogap")),
    "abs_gap": (NonNegativeFloat, ("absgap", "mipgapabs", "mipabsgap", "allow", "allowablegap")),
    "threads": (NonNegativeInt, ("threads",)),
    "seed": (NonNegativeInt, ("seed", "randomseed")),
    "method": (str, ("method",)),
}
_PROVED = {
    "optimum": TerminationCondition.convergenceCriteriaSatisfied,
    "unsatisfiable": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
}


def _settings(config: Any) -> dict[str, Any]:
    """An entry of `solver_options` overrides the field of `config` that has the same meaning."""
    found = {key: getattr(config, key, None) for key in _OPTIONS}
    for name, value in config.solver_options.value().items():
        plain = str(name).replace("_", "").lower()
        key = next((key for key, (_, names) in _OPTIONS.items() if plain in names), None)
        if key is None:
            raise ModelError(f"Resolvent has no option `{name}`; it has {', '.join(_OPTIONS)}")
        try:
            found[key] = found[key] if value is None else _OPTIONS[key][0](value)
        except (TypeError, ValueError) as error:
            raise ModelError(f"the option `{name}`: {error}") from None
    return found


def _is_within_gap(result: Result, settings: dict[str, Any]) -> bool:
    if result.value is None or result.bound is None:
        return False
    value, share, amount = Fraction(result.value), settings["rel_gap"], settings["abs_gap"]
    if math.inf in (share, amount):
        return True
    gap = abs(value - result.bound)
    return gap <= abs(value) * exact(share or 0) or gap <= exact(amount or 0)


@contextmanager
def _timed(timer: Any, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


class _Log:
    """Keeps its lines, and copies them to the streams of `tee`."""

    def __init__(self, streams: list[Any]) -> None:
        self.text, self._streams, self._begin = io.StringIO(), streams, time.monotonic()

    def seconds(self) -> float:
        return time.monotonic() - self._begin

    def say(self, line: str) -> None:
        for stream in (self.text, *self._streams):
            stream.write(f"{self.seconds():.2f} s: {line}\n")
            stream.flush()

    def note(self, result: Result) -> None:
        self.say(f"{result.status}, value {readable(result.value)}, bound {readable(result.bound)}")


def _search(built: Built, settings: dict[str, Any], deadline: Deadline, log: _Log) -> Result:
    core, start = built
    given = {key: settings[key] for key in ("memory_limit", "seed", "method")}
    # To Pyomo's solvers, 0 threads means the default.
    given |= {"threads": settings["threads"] or default_threads(), "time_limit": deadline.left()}
    return solve_watched(
        core,
        given | {"progress": False},
        start,
        log.note,
        lambda now: _is_within_gap(now, settings),
    )


def _termination(result: Result, settings: dict[str, Any], deadline: Deadline) -> Any:
    if result.status in _PROVED:
        return _PROVED[result.status]
    if _is_within_gap(result, settings):
        return TerminationCondition.convergenceCriteriaSatisfied
    if result.interrupted:
        return TerminationCondition.interrupted
    # Pyomo has no condition for the limit on memory.
    return (
        TerminationCondition.maxTimeLimit if deadline.left() == 0 else TerminationCondition.unknown
    )


def _outcome(model: Model, result: Result, condition: Any) -> Any:
    results = Results()
    results.termination_condition = condition
    if result.solution is not None:
        is_optimal = condition == TerminationCondition.convergenceCriteriaSatisfied
        results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
    if model.objective is not None:
        results.incumbent_objective = result.value
        bound = result.value if result.status == "optimum" else result.bound
        no_bound = math.inf if model.is_maximized else -math.inf
        results.objective_bound = no_bound if bound is None else bound
    results.extra_info.columns, results.extra_info.rows = len(model.columns), len(model.rows)
    return results


def _config() -> Any:
    config = BranchAndBoundConfig()
    description = "Start from the allowed values that are nearest to the variables' present ones."
    config.declare("warmstart", ConfigValue(False, Bool, description))
    return config


class Resolvent(SolverBase):  # type: ignore[misc]
    """Solves a linear or polynomial model exactly.

    `solve` takes Pyomo's usual keywords, such as `time_limit`, `threads`, `rel_gap`, `abs_gap`, `tee`
    and `load_solutions`, and also `warmstart`. `solver_options` may have `seed`, `method` and
    `memory_limit`. There are no files and no labels, so `working_dir` and `symbolic_solver_labels`
    have no effect.
    """

    CONFIG = _config()

    def available(self) -> Any:
        """It always is."""
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        """Of Resolvent."""
        return tuple(map(int, re.findall(r"\d+", _core.VERSION)[:3]))

    def solve(self, model: Any, **keywords: Any) -> Any:
        """The time to read the model counts against the time limit."""
        config = self.config(value=keywords, preserve_implicit=True)
        results = self._run(model, config)
        if config.load_solutions:
            if results.solution_status == SolutionStatus.noSolution:
                raise NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results

    def _run(self, block: Any, config: Any) -> Any:
        """All of `solve`, except that it loads nothing."""
        began, log = datetime.datetime.now(datetime.UTC), _Log(config.tee)
        settings, timer = _settings(config), config.timer or HierarchicalTimer()
        deadline = Deadline(settings["time_limit"])
        StaleFlagManager.mark_all_as_stale()
        try:
            with _timed(timer, "read"):
                model = Model(block, config.warmstart)
                built = build(model)
        except ModelError as error:
            raise IncompatibleModelError(str(error)) from None
        for suffix in suffixes(block):
            if suffix.export_enabled() and len(suffix) and suffix.local_name not in SUFFIXES:
                warnings.warn(f"Resolvent does not use the suffix `{suffix.name}`", stacklevel=3)
        log.say(f"Resolvent {_core.VERSION}, {len(model.columns)} columns, {len(model.rows)} rows")
        with _timed(timer, "solve"):
            result = _search(built, settings, deadline, log)
        results = _outcome(model, result, _termination(result, settings, deadline))
        if config.raise_exception_on_nonoptimal_result and (
            results.solution_status != SolutionStatus.optimal
        ):
            raise NoOptimalSolutionError
        limits = {"progress": False, "memory_limit": settings["memory_limit"]}
        results.solution_loader = Loader(model, result, limits)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.text.getvalue()
        results.timing_info.start_timestamp, results.timing_info.timer = began, timer
        results.timing_info.wall_time = log.seconds()
        return results
