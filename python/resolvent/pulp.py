"""A solver for PuLP 3 and 4. It needs `pip install resolvent[pulp]`."""

from __future__ import annotations

import os
import re
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext, suppress
from typing import Any, TextIO

import pulp

from ._adapters import Deadline, solve_watched
from ._core import exact_or_none
from ._errors import Error, ModelError
from ._jobs import default_threads, finish
from ._numbers import readable
from ._pulp_problem import Program
from ._results import Result, duals_at

__all__ = ["RESOLVENT"]

_STATUSES = {
    "optimum": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    # As PuLP's own solvers report the best solution at a limit.
    "satisfiable": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "unsatisfiable": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}
# Each setting with its type, and with the names that it has in `options`: ours, and CBC's.
_SETTINGS: dict[str, tuple[Callable[[str], Any], tuple[str, ...]]] = {
    "time_limit": (float, ("timelimit", "sec", "seconds")),
    "memory_limit": (float, ("memorylimit",)),
    "gap": (float, ("gap", "gaprel", "ratio", "ratiogap")),
    "absolute_gap": (float, ("gapabs", "allow", "allowablegap")),
    "threads": (int, ("threads",)),
    "seed": (int, ("seed", "randomseed", "randomcbcseed")),
    "method": (str, ("method",)),
}


def _ignore(name: str) -> None:
    warnings.warn(f"Resolvent has no option `{name}`, and ignores it", stacklevel=3)


def _settings(options: Iterable[str]) -> dict[str, Any]:
    """From texts such as `sec 10` or `seed=3`."""
    found = {}
    for option in options:
        name, *values = re.split(r"[\s=]+", str(option).strip())
        name = name.lstrip("-").replace("_", "").lower()
        key = next((key for key, (_, names) in _SETTINGS.items() if name in names), None)
        if key is None:
            _ignore(option)
            continue
        try:
            (found[key],) = map(_SETTINGS[key][0], values)
        except ValueError:
            raise ModelError(f"the option `{option}` needs one value, as in `seed 3`") from None
    return found


def _search(built: Mapping[str, Any], settings: dict[str, Any], log: TextIO | None) -> Result:
    begin = time.monotonic()
    allowed = exact_or_none(settings.pop("absolute_gap", None))
    if allowed is not None and allowed < 0:
        raise ModelError("`gapAbs` must be a number of 0 or more")
    settings["gap"] = exact_or_none(settings.get("gap"))

    def note(result: Result) -> None:
        if log is not None:
            value, bound = readable(result.value), readable(result.bound)
            seconds = time.monotonic() - begin
            print(f"{seconds:.2f} s: {result.status}, value {value}, bound {bound}", file=log)

    def is_within_gap(now: Result) -> bool:
        if allowed is None or now.value is None or now.bound is None:
            return False
        return -allowed <= now.value - now.bound <= allowed

    return solve_watched(built["problem"], settings, built["start"], note, is_within_gap)


class RESOLVENT(pulp.LpSolver):  # type: ignore[misc]
    """`problem.solve(RESOLVENT())` solves a linear or mixed-integer program exactly.

    At an optimum it sets `pi` and `dj`, for the linear program that the integers leave.
    `options` has texts such as `"seed 3"`, for time_limit, memory_limit, gap, gapAbs, threads, seed
    and method. It warns of another solver's options. There are no files for `keepFiles` to keep.
    """

    name = "RESOLVENT"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        *,
        gapAbs: float | None = None,
        logPath: str | os.PathLike[str] | None = None,
        keepFiles: bool = False,
        options: Iterable[str] | None = None,
        **others: Any,
    ) -> None:
        if isinstance(options, Mapping):
            options = [f"{name} {value}" for name, value in options.items()]
        super().__init__(
            mip=mip,
            msg=msg,
            options=[options] if isinstance(options, str) else list(options or ()),
            timeLimit=timeLimit,
            gapRel=gapRel,
            gapAbs=gapAbs,
            threads=threads,
            warmStart=warmStart,
            logPath=logPath,
        )
        self.keepFiles = keepFiles
        for name, value in others.items():
            if value is not None:
                _ignore(name)

    def available(self) -> bool:
        """It always is."""
        return True

    def actualSolve(self, lp: Any, **keywords: Any) -> int:
        """What `LpProblem.solve` calls."""
        for name in keywords:
            _ignore(name)
        given = self.optionsDict
        settings = {
            "time_limit": self.timeLimit,
            "gap": given.get("gapRel"),
            "absolute_gap": given.get("gapAbs"),
            "threads": given.get("threads", default_threads()),
            "progress": bool(self.msg),
        } | _settings(self.options)
        deadline = Deadline(settings["time_limit"])
        try:
            program = Program(lp, bool(self.mip))
            built = finish(program.build(bool(given.get("warmStart"))), {"progress": False})
        except ModelError as error:
            raise pulp.PulpSolverError(str(error)) from error
        for message in built["warnings"]:
            warnings.warn(message, stacklevel=3)
        with (
            open(given["logPath"], "w", buffering=1)
            if given.get("logPath")
            else nullcontext() as log
        ):
            result = _search(built, settings | {"time_limit": deadline.left()}, log)
        program.assign(result.assignment)
        if result.status == "optimum" and result.solution and program.has_continuous():
            with suppress(Error):
                limits = {"progress": False, "time_limit": deadline.left()}
                program.price(duals_at(built["problem"], result.solution._point, limits))
        lp.assignStatus(*_STATUSES[result.status])
        return int(lp.status)
