"""One problem on a Dask cluster. It needs `pip install resolvent[distributed]` on every machine."""

from __future__ import annotations

import math
import pickle
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Any

import distributed

from . import _core
from ._errors import LimitError, ModelError
from ._jobs import search
from ._numbers import Number, from_text, readable, to_text
from ._problem import Problem
from ._progress import Progress
from ._results import Record, Result, Solution
from ._stages import fixed

__all__ = ["solve"]

_PARTS_PER_THREAD = 4
_PARTS_OF_A_PART = 4
_POLL_SECONDS = 0.2
# How long running tasks get to hand in what they have, once the search is stopped.
_GRACE_SECONDS = 0.7


@dataclass(frozen=True)
class _Part:
    """A subcube, the seconds that it gets before it is split, and a bound on its solutions."""

    values: dict[str, int]
    seconds: float
    bound: Number | None = None


@dataclass
class _Report:
    """The best solution of a task, and the parts that it leaves open."""

    solution: Any = None
    open: list[_Part] = field(default_factory=list)
    was_split: bool = False


def _work(problem: Problem, part: _Part, pieces: int, channel: str) -> _Report:
    """Runs on a worker. Dask may run it twice, which does no harm."""
    stop, report = distributed.Event(f"{channel}-stop"), _Report(open=[part])
    if stop.is_set():
        return report
    core, asked = problem._under(part.values), time.monotonic()
    record = Record(lambda data: Solution(core, data), None)
    better, tighter = (max, min) if core.goal()[1] == "maximize" else (min, max)

    def settings() -> dict[str, Any]:
        shared = distributed.Variable(f"{channel}-best").get(timeout=30)
        known = [from_text(shared)] if shared else []
        known += report.solution["values"] if report.solution else []
        return {"cutoff": better(known, default=None)}

    def hear(kind: str, data: Any) -> bool:
        nonlocal asked
        record.hear(kind, data)
        report.solution = data if kind == "solution" else report.solution
        if time.monotonic() < asked + _POLL_SECONDS:
            return False
        asked = time.monotonic()
        return bool(stop.is_set())

    job = _core.solve(core, settings() | {"time_limit": part.seconds}, None, None)
    result = record.run(job, {"progress": False}, hear)
    if result.status in ("optimum", "unsatisfiable") or (result.solution and not result.values):
        return _Report(report.solution)
    bound = tighter((one for one in (part.bound, result.bound) if one is not None), default=None)
    report.open = [_Part(part.values, part.seconds, bound)]
    split = None
    with suppress(LimitError):
        split = (
            None
            if stop.is_set()
            else search(_core.split(core, settings(), pieces), {"progress": False}, hear)[0]
        )
    if split is not None:
        parts = [
            _Part(part.values | fixed(core, lits), part.seconds, bound) for lits in split["parts"]
        ]
        return _Report(split["solution"] or report.solution, parts, was_split=True)
    return report


class _Search:
    """What the client knows. A part leaves `open` only with the report that accounts for it."""

    def __init__(
        self,
        problem: Problem,
        client: Any,
        seconds: float,
        callback: Callable[[Solution], object] | None,
    ) -> None:
        self.client, self.seconds = client, seconds
        self.core = problem._under(None)
        self.sign = -1 if self.core.goal()[1] == "maximize" else 1
        self.owner = problem
        self.record = Record(self.solution, problem._watched(callback))
        self.best: Any = None
        self.channel = f"resolvent-{uuid.uuid4().hex}"
        self.shared = distributed.Variable(f"{self.channel}-best", client)
        self.shared.set("")
        self.stop = distributed.Event(f"{self.channel}-stop", client)
        # Unlike scattered data, a task's result is made again if its worker dies.
        self.problem = client.submit(pickle.loads, pickle.dumps(problem), pure=False)
        self.open: dict[Any, _Part] = {}
        # The open parts that get no task: the search is ending, or they kill each worker.
        self.left: list[_Part] = []
        self.is_enough = False
        self.stats = {"tasks": 0, "splits": 0}

    def solution(self, found: Any) -> Solution:
        return Solution(self.core, found, self.owner)

    def submit(self, parts: list[_Part], pieces: int = _PARTS_OF_A_PART) -> dict[Any, _Part]:
        return {
            self.client.submit(_work, self.problem, part, pieces, self.channel, pure=False): part
            for part in parts
        }

    def offer(self, found: Any) -> None:
        if self.best is not None and [self.sign * one for one in found["values"]] >= [
            self.sign * one for one in self.best["values"]
        ]:
            return
        if not self.core.check(found["bits"])["feasible"]:
            raise ModelError(
                "a worker's solution is infeasible; do all machines have this version?"
            )
        self.best = found
        if found["values"]:
            self.shared.set(to_text(found["values"][0]))
        self.is_enough |= self.record.hear("solution", found) or not found["values"]

    def collect(self, timeout: float) -> None:
        """Takes the reports that come within this time."""
        with suppress(TimeoutError):
            distributed.wait(list(self.open), timeout, return_when="FIRST_COMPLETED")
        for future in [one for one in self.open if one.done()]:
            part = self.open[future]
            try:
                report = future.result()
            except distributed.KilledWorker as error:
                warnings.warn(f"a part stays open: {error}", stacklevel=1)
                self.left.append(self.open.pop(future))
                continue
            if report.solution is not None:
                self.offer(report.solution)
            # Longer turns keep the work that a split throws away small beside all that is done.
            seconds = max(self.seconds, part.seconds * (1.5 if len(report.open) > 1 else 2))
            parts = [_Part(one.values, seconds, one.bound) for one in report.open]
            if self.is_enough:
                self.left += parts
            else:
                self.open |= self.submit(parts)
            del self.open[future]
            self.stats["tasks"] += 1
            self.stats["splits"] += report.was_split

    def result(self, interrupted: bool = False) -> Result:
        bounds = [part.bound for part in (*self.open.values(), *self.left)]
        merged = _core.merge(self.core, bounds, self.best and self.best["bits"])
        solution = merged["solution"] and self.solution(merged["solution"])
        return Result(merged["status"], solution, merged["bound"], self.stats, interrupted)

    def close(self) -> None:
        self.stop.set()
        self.client.cancel([*self.open, self.problem])
        self.shared.delete()


def solve(
    problem: Problem,
    client: Any = None,
    *,
    time_limit: float | None = None,
    parts: int | None = None,
    part_seconds: float = 10,
    callback: Callable[[Solution], object] | None = None,
    progress: bool | None = None,
) -> Result:
    """Solves a problem with at most one objective on the workers of a `distributed.Client`.

    Without a client it starts a cluster on this machine, so a script needs the guard
    `if __name__ == "__main__":`. The problem is split into `parts`, by default four for each
    thread. Each task looks only for solutions that beat the best so far, and a part that outlasts
    `part_seconds` is split again. At the limit or at Ctrl-C it returns the best solution, with a
    bound if every open part has one. `callback` is as for `Problem.solve`.
    """
    if problem._under(None).goal()[0] > 1:
        raise ModelError("a distributed search has one objective, and the problem has several")
    if not part_seconds > 0 or (parts is not None and parts < 1) or not (time_limit or 0) >= 0:
        raise ModelError("`parts`, `part_seconds` and `time_limit` must be positive")
    end = time.monotonic() + (math.inf if time_limit is None else time_limit)
    with ExitStack() as stack:
        if client is None:
            cluster = stack.enter_context(
                distributed.LocalCluster(threads_per_worker=1, dashboard_address="127.0.0.1:0")
            )
            client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        stack.enter_context(client.as_current())
        state, line = _Search(problem, client, part_seconds, callback), Progress(progress)
        stack.callback(state.close)
        stack.callback(line.close)
        pieces = parts or _PARTS_PER_THREAD * max(1, sum(client.nthreads().values()))
        # A short first run gives the whole a bound, and settles a problem that is easy.
        first = min(part_seconds, 1, (end - time.monotonic()) / 4 if time_limit else 1)
        state.open = state.submit([_Part({}, max(first, 0.01))], pieces)
        interrupted = False
        try:
            while state.open and not state.is_enough and time.monotonic() < end:
                state.collect(min(_POLL_SECONDS, max(0.01, end - time.monotonic())))
                state.is_enough |= state.result().status == "optimum"
                if line.is_due():
                    now = state.result()
                    line.show(
                        f", value {readable(now.value)}, bound {readable(now.bound)}, {len(state.open)} parts open"
                    )
        except KeyboardInterrupt:
            interrupted = True
        state.is_enough = True
        state.stop.set()
        end = time.monotonic() + _GRACE_SECONDS
        while state.open and time.monotonic() < end:
            state.collect(0.05)
        return state.result(interrupted)
