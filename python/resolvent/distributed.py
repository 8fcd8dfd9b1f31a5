"""One problem on a Dask cluster. It needs `pip install resolvent[distributed]` on every machine."""

from __future__ import annotations

import math
import pickle
import queue
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import distributed

from . import _core, _seats
from ._errors import ModelError
from ._numbers import readable
from ._problem import Problem
from ._progress import Progress
from ._results import Record, Result, Solution

__all__ = ["solve"]

_POLL_SECONDS = 0.2
# How often the scheduler is asked which workers there are.
_CENSUS_SECONDS = 1
# How long running tasks get to hand in what they have, once the search is stopped.
_GRACE_SECONDS = 0.7
# A report that has not arrived so long after its task's end was lost with its worker.
_REPORT_SECONDS = 5
# Past so many deaths for each thread, and one for each report, the problem is taken to kill the workers.
_DEATHS_PER_WORKER = 3


@dataclass
class _Seat:
    """One thread of a Dask worker, and the future of its running task."""

    address: str
    has_problem: bool = False
    future: Any = None


class _Search:
    """Carries the coordinator's tasks to the cluster's threads, and their reports back."""

    def __init__(
        self,
        problem: Problem,
        client: Any,
        seconds: float,
        parts: int | None,
        callback: Callable[[Solution], object] | None,
    ) -> None:
        core = problem._under(None)
        self.client, self.channel = client, f"resolvent-{uuid.uuid4().hex}"
        self.coordinator = _core.Coordinator(core, seconds, parts)
        self.record = Record(
            lambda found: Solution(core, found, problem), problem._watched(callback)
        )
        # Unlike scattered data, a task's result is made again if its worker dies.
        self.problem = client.submit(bytes, pickle.dumps(problem), pure=False)
        self.seats: dict[int, _Seat] = {}
        self.finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        self.counted = -math.inf
        self.most_seats = self.deaths = self.tasks = 0
        self.is_enough = self.is_dismissed = False

    def count_workers(self) -> None:
        """Gives each thread of the cluster a seat, and frees the seats of workers that are gone."""
        self.counted, threads = time.monotonic(), self.client.nthreads()
        for number in [one for one, seat in self.seats.items() if seat.address not in threads]:
            self.lose(number)
        taken = Counter(seat.address for seat in self.seats.values())
        for address in (Counter(threads) - taken).elements():
            self.seats[self.coordinator.join()] = _Seat(address)
        self.most_seats = max(self.most_seats, len(self.seats))

    def lose(self, number: int) -> None:
        self.coordinator.leave(number)
        if future := self.seats.pop(number).future:
            future.cancel()
        self.deaths += 1
        if self.deaths > _DEATHS_PER_WORKER * self.most_seats + self.tasks and not self.is_enough:
            warnings.warn("the search stays open, since its workers keep dying", stacklevel=1)
            self.is_enough = True

    def assign(self) -> None:
        if time.monotonic() > self.counted + _CENSUS_SECONDS:
            self.count_workers()
        for number, seat in self.seats.items():
            if seat.future is None and (task := self.coordinator.task(number)) is not None:
                problem, seat.has_problem = None if seat.has_problem else self.problem, True
                seat.future = self.client.submit(
                    _seats.run,
                    self.channel,
                    number,
                    problem,
                    task,
                    workers=[seat.address],
                    pure=False,
                )
                seat.future.add_done_callback(lambda _, number=number: self.finished.put(number))

    def collect(self, timeout: float) -> None:
        """Takes the reports that are there, or else the first that comes within this time."""
        numbers = []
        with suppress(queue.Empty):
            numbers.append(self.finished.get(timeout=timeout))
            while True:
                numbers.append(self.finished.get_nowait())
        for number in filter(self.seats.__contains__, numbers):
            seat, report = self.seats[number], None
            future, seat.future = seat.future, None
            with suppress(distributed.KilledWorker, TimeoutError):
                report = future.result(_REPORT_SECONDS)
            if report is None:
                self.lose(number)
                continue
            self.tasks += 1
            if (better := self.coordinator.take(number, report)) is not None:
                self.is_enough |= self.record.hear("solution", better)

    def result(self, interrupted: bool = False) -> Result:
        stats = {"tasks": self.tasks, "splits": self.coordinator.splits()}
        return self.record.result(self.coordinator.outcome() | {"stats": stats}, interrupted)

    def dismiss(self) -> None:
        self.is_enough = True
        if not self.is_dismissed:
            self.is_dismissed = True
            self.client.run(_seats.dismiss, self.channel, on_error="ignore")

    def running(self) -> list[Any]:
        return [seat.future for seat in self.seats.values() if seat.future is not None]

    def close(self) -> None:
        self.dismiss()
        self.client.cancel([*self.running(), self.problem])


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
    `if __name__ == "__main__":`. Each thread of the cluster keeps one search alive. After each task
    it hands back its open subtrees, its best solution and what it has learned. `part_seconds` is
    the longest task; those of a nonlinear problem grow past it in a long search. `parts` is the
    number of subtrees to aim for, which by default follows the number of threads. At the limit or
    at Ctrl-C it returns the best solution, with a bound if there is one. `callback` is as for
    `Problem.solve`.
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
        state, line = _Search(problem, client, part_seconds, parts, callback), Progress(progress)
        stack.callback(state.close)
        stack.callback(line.close)
        coordinator, interrupted = state.coordinator, False
        try:
            while not (coordinator.is_done() or state.is_enough) and time.monotonic() < end:
                state.assign()
                state.collect(min(_POLL_SECONDS, max(0.01, end - time.monotonic())))
                if line.is_due():
                    now, left = state.result(), coordinator.open_subtrees()
                    line.show(
                        f", value {readable(now.value)}, bound {readable(now.bound)}, {left} parts open"
                    )
        except KeyboardInterrupt:
            interrupted = True
        state.dismiss()
        end = time.monotonic() + _GRACE_SECONDS
        while state.running() and time.monotonic() < end:
            state.collect(0.05)
        return state.result(interrupted)
