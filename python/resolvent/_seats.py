"""The searches that stay alive in a Dask worker's process, from one task to the next."""

import pickle
import threading

from . import _core

# A search whose client has been silent for so long is taken to have lost it.
_IDLE_SECONDS = 600


class _Seats:
    """One search's workers in this process, by their numbers."""

    def __init__(self, channel: str) -> None:
        self.channel = channel
        self.problem: _core.Problem | None = None
        self.workers: dict[int, _core.Worker] = {}
        self.is_over = False
        self.expiry: threading.Timer | None = None
        self.running = 0

    def rest(self) -> None:
        """Starts the idle time anew. A task that still runs holds it off."""
        if self.expiry:
            self.expiry.cancel()
        if not self.running:
            self.expiry = threading.Timer(_IDLE_SECONDS, _searches.pop, [self.channel, None])
            self.expiry.daemon = True
            self.expiry.start()


_searches: dict[str, _Seats] = {}
_lock = threading.Lock()
# Apart from the other, so that `dismiss` never waits for a large problem to be read.
_reading = threading.Lock()


def _seats(channel: str) -> _Seats:
    return _searches.setdefault(channel, _Seats(channel))


def run(channel: str, number: int, problem: bytes | None, task: bytes) -> bytes | None:
    """Does a task, and returns its report. Only a worker's first task brings the pickled problem.

    It returns None if the search is over, or if the worker is not in this process any more.
    """
    with _lock:
        seats = _seats(channel)
        seats.running += 1
        seats.rest()
    try:
        worker = seats.workers.get(number)
        if worker is None and problem is not None and not seats.is_over:
            with _reading:
                if seats.problem is None:
                    seats.problem = pickle.loads(problem)._under(None)
                worker = seats.workers[number] = _core.Worker(seats.problem)
        return None if worker is None or seats.is_over else worker.run(task)
    finally:
        with _lock:
            seats.running -= 1
            if seats.is_over:
                seats.workers, seats.problem = {}, None
            seats.rest()


def dismiss(channel: str) -> None:
    """Has the running tasks report at once, and frees all else. A task that comes late does nothing."""
    with _lock:
        seats = _seats(channel)
        seats.is_over = True
        for worker in list(seats.workers.values()):
            worker.stop()
        seats.workers, seats.problem = {}, None
        seats.rest()
