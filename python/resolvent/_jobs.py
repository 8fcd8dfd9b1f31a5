"""Waiting for the library's work, which runs on its own thread and without the GIL."""

import os
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from typing import Any, TypedDict

from . import _core
from ._errors import LimitError
from ._numbers import readable
from ._progress import Progress

_WAIT_MILLISECONDS = 50
# How long a job gets to end by itself, once it should.
_GRACE_SECONDS = 0.5
_MAX_DEFAULT_THREADS = 8


class Limits(TypedDict, total=False):
    """The keywords that every question to a problem takes."""

    time_limit: float | None
    """In seconds."""
    memory_limit: float | None
    """In megabytes, of all that this process has resident."""
    threads: int | None
    """For `solve` and `pareto` the default is the cores that there are, up to 8."""
    seed: int
    """With one thread, one seed repeats a run exactly."""
    max_terms: int
    max_nodes: int
    max_points: int
    progress: bool | None
    """By default it is shown in a notebook and on a terminal."""


def settings(limits: Mapping[str, Any], **more: Any) -> dict[str, Any]:
    """What the library is told."""
    for key in limits.keys() - Limits.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{key}'")
    return more | {
        key: value for key, value in limits.items() if key != "progress" and value is not None
    }


def default_threads() -> int:
    """As the command has it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_DEFAULT_THREADS)


def events(job: _core.Job, limits: Mapping[str, Any]) -> Generator[tuple[str, Any], None, None]:
    """All that a job says, up to `done`, with a `waiting` whenever it is silent for a moment."""
    progress, state = Progress(limits.get("progress")), {}
    try:
        while True:
            kind, data = job.next(_WAIT_MILLISECONDS)
            if kind == "over":
                raise LimitError("stopped before the answer was complete")
            if kind == "bound":
                state["bound"] = data
            elif kind == "solution" and data["values"]:
                state["value"] = data["values"][0]
            elif kind == "question":
                state["calls"] = state.get("calls", 0) + 1
            if progress.is_due():
                progress.show("".join(f", {key} {readable(value)}" for key, value in state.items()))
            yield kind, data
            if kind == "done":
                return
    finally:
        progress.close()
        job.cancel()


def finish(job: _core.Job, limits: Mapping[str, Any]) -> Any:
    """The answer of a job that is of use only if it is whole."""
    with closing(events(job, limits)) as stream:
        return next(data for kind, data in stream if kind == "done")


def prepare(job: _core.Job, limits: dict[str, Any]) -> None:
    """Waits for a job that comes before a question, and takes its time off the question's limit."""
    limit, begin = limits.get("time_limit"), time.monotonic()
    is_limited = isinstance(limit, int | float) and limit >= 0
    with closing(events(job, {"progress": False})) as stream:
        for kind, _ in stream:
            left = limits["time_limit"] - (time.monotonic() - begin) if is_limited else 0
            if kind == "waiting" and left < -_GRACE_SECONDS:
                raise LimitError("the time limit came while the problem was encoded in bits")
    if is_limited:
        limits["time_limit"] = max(0.0, left)


def search(
    job: _core.Job, limits: Mapping[str, Any], hear: Callable[[str, Any], object]
) -> tuple[Any, bool]:
    """Runs a job whose best so far is of use. It stops at Ctrl-C, or once `hear` returns True.

    Returns its answer, or None if it did not stop in time; and whether Ctrl-C came.
    """
    limit = limits.get("time_limit")
    end = time.monotonic() + (float("inf") if limit is None else float(limit) + _GRACE_SECONDS)
    is_interrupted = False
    while True:
        try:
            with closing(events(job, limits)) as stream:
                for kind, data in stream:
                    if kind == "done":
                        return data, is_interrupted
                    if hear(kind, data) is True:
                        job.cancel()
                        end = min(end, time.monotonic() + _GRACE_SECONDS)
                    if kind == "waiting" and time.monotonic() > end:
                        return None, is_interrupted
        except KeyboardInterrupt:
            if is_interrupted:
                raise
            is_interrupted, end = True, min(end, time.monotonic() + _GRACE_SECONDS)
        except LimitError:
            if not is_interrupted:
                raise
            return None, True
