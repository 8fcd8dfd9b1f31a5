"""Monotone functions that can only be evaluated."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Unpack

from . import _core
from ._core import exact_or_none
from ._errors import BlackBoxError, Error, ModelError
from ._jobs import Limits, settings
from ._numbers import Number, Real, is_number, printed
from ._results import Record, Result, Solution

# How long the search gets to let go of its journal.
_CLOSING_MILLISECONDS = 2000


def _response(answer: Any, point: bytes) -> tuple[Number, list[Number | float]]:
    try:
        objective, *rest = [answer] if is_number(answer) else answer
        if len(rest) == 1 and isinstance(rest[0], Iterable):
            rest = list(rest[0])
        # Floats stay as they print. That keeps their order, and they agree with a journal's.
        return printed(objective), [
            float(one) if one in (math.inf, -math.inf) else printed(one) for one in rest
        ]
    except (TypeError, ValueError) as error:
        raise BlackBoxError(
            f"the black box failed at {''.join(map(str, point))}: {error}. It must return a finite "
            "objective, and each constraint's value, which may be infinite"
        ) from None


def optimize(
    function: Callable[[tuple[int, ...]], Any],
    variables: int,
    *,
    minimize: bool = False,
    base: Iterable[int] | None = None,
    assume: Mapping[int, int] | None = None,
    journal: str | os.PathLike[str] | None = None,
    name: str | Sequence[str] | None = None,
    max_calls: int | None = None,
    gap: Real | None = None,
    target: Real | None = None,
    callback: Callable[[Solution], object] | None = None,
    **limits: Unpack[Limits],
) -> Result:
    """Maximises a monotone black box, in as few calls as it can.

    `function` gets a tuple of zeros and ones. It returns the objective and a list of the
    constraints' values, each of which holds at 0 or below. Each step away from `base`, which is
    all zeros or all ones unless it is given, must make the objective no worse and no value lower.
    The best point is `result.solution.bits`, and its variables are named `x1` to `xN`.

    `journal` is a file that keeps each evaluation, and gives it back on a rerun with the same
    `name`, which is the function's by default. A list of words names a journal of the command.

    An exception of the function is raised as it is, with the best solution so far in its `result`.
    """
    words = [name or getattr(function, "__qualname__", type(function).__qualname__)]
    file = (
        None
        if journal is None
        else (
            os.fspath(journal),
            ["python", words[0]] if isinstance(words[0], str) else list(words[0]),
        )
    )
    enough = None if target is None else printed(target)
    given = settings(limits, max_calls=max_calls, gap=exact_or_none(gap), target=enough)
    start, fixed = None if base is None else list(base), list((assume or {}).items())
    if any(value not in (0, 1) for value in [*(start or []), *(value for _, value in fixed)]):
        raise ModelError("`base` and `assume` take only 0 and 1")
    point = None if start is None else [bool(value) for value in start]
    job = _core.optimize(
        variables, given, minimize, point, [(index, bool(value)) for index, value in fixed], file
    )
    graph = _core.Graph()
    for number in range(1, variables + 1):
        graph.variable(None, f"x{number}")
    names = graph.problem()
    record = Record(lambda data: Solution(names, data | {"bits": tuple(data["bits"])}), callback)

    def hear(kind: str, data: Any) -> bool:
        if kind == "question":
            job.respond(*_response(function(tuple(data)), data))
        return record.hear(kind, data)

    try:
        return record.run(job, limits, hear)
    except Exception as error:
        best = record.so_far()
        # A bound rests on what the failure has put in doubt.
        vars(error).setdefault("result", Result(best.status, best.solution, None))
        raise
    finally:
        job.cancel()
        with suppress(Error):
            while job.next(_CLOSING_MILLISECONDS)[0] not in ("over", "waiting"):
                pass
