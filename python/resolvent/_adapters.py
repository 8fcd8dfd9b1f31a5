"""What the solvers for other modelling packages share."""

import time
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from . import _core
from ._core import exact
from ._errors import ModelError
from ._numbers import Number, readable
from ._results import Record, Result, Solution

# A number this near to one of so many places is so by chance once in five million.
_BLUR = 1e-11
_PLACES = 4
# A float that prints no longer than this was typed.
_TYPED_LENGTH = 12
# A `float32` is short if its numerator has at most so many bits, which is about four digits.
_SHORT_BITS = 14
_MAX_SIZE = 2.0**53


class Deadline:
    """A time limit that runs while the problem is built."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise ModelError("the time limit must be a number of 0 or more")
        self._end = None if seconds is None else time.monotonic() + float(seconds)

    def left(self) -> float | None:
        """In seconds. None if there is no limit."""
        return None if self._end is None else max(0.0, self._end - time.monotonic())


def solve_watched(
    core: _core.Problem,
    settings: dict[str, Any],
    start: Any,
    note: Callable[[Result], None],
    is_within_gap: Callable[[Result], bool],
) -> Result:
    """Solves, and has `note` see each gain and the end. `settings` has `time_limit` and `progress`."""
    record = Record(lambda data: Solution(core, data), None)
    limits = {"progress": settings.pop("progress"), "time_limit": settings["time_limit"]}

    def hear(kind: str, data: Any) -> bool:
        record.hear(kind, data)
        if kind not in ("solution", "bound"):
            return False
        note(now := record.so_far())
        # At no gap the search ends by itself, with its proof.
        return now.value != now.bound and is_within_gap(now)

    result = record.run(_core.solve(core, settings, start, None), limits, hear)
    note(result)
    return result


def unblurred(value: Any) -> Number | None:
    """The simple number that a float looks like, where it has more error than `exact` undoes.

    A difference may have that much: `1024.1 - 1000.1` is 23.999999999999886. So has a `float32` that
    was widened.
    """
    if not isinstance(value, float) or not abs(value) < _MAX_SIZE or value.is_integer():
        return None
    likely: Number | None = None
    if 0 < abs(value - round(value, _PLACES)) < _BLUR:
        likely = exact(round(value, _PLACES))
    elif (single := np.float32(value)).item() == value:
        meant = exact(single)
        likely = meant if meant.numerator.bit_length() <= _SHORT_BITS else None
    if likely is None or len(repr(float(value)).partition("e")[0].lstrip("-0.")) <= _TYPED_LENGTH:
        return None
    return None if likely == exact(value) else likely


class Doubts:
    """Warns of a problem's first blurred number, which a solver with a tolerance would not notice."""

    def __init__(self) -> None:
        self._has_warned = False

    def look_at(self, values: Iterable[Any], place: str) -> None:
        """`place` says where the values stand."""
        for value in () if self._has_warned else values:
            if (likely := unblurred(value)) is not None:
                self._has_warned = True
                text = likely if 10**12 % likely.denominator else readable(likely)
                warnings.warn(
                    f"{place} has the number {float(value)!r}, and there is no tolerance. If that is "
                    f"{text} with an error of rounding, give the exact number",
                    stacklevel=1,
                )
                return
