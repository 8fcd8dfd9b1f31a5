"""What the solvers for dimod and PuLP share."""

import time
import warnings
from collections.abc import Iterable
from typing import Any

from ._errors import ModelError
from ._numbers import exact, readable

# A number this near to one of so many places is so by chance once in five million.
_BLUR = 1e-11
_PLACES = 4


class Deadline:
    """A time limit that runs while the problem is built."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise ModelError("the time limit must be a number of 0 or more")
        self._end = None if seconds is None else time.monotonic() + float(seconds)

    def left(self) -> float | None:
        """In seconds. None if there is no limit."""
        return None if self._end is None else max(0.0, self._end - time.monotonic())


def is_blurred(value: Any) -> bool:
    """Whether it looks like a short decimal with more error than `exact` undoes.

    A difference of floats is: `1000.1 - 997.2` is 2.8999999999999773.
    """
    if not isinstance(value, float) or not 0 < abs(value - round(value, _PLACES)) < _BLUR:
        return False
    digits = repr(float(value)).partition("e")[0].lstrip("-0.")
    return len(digits) > 12 and 10**12 % exact(value).denominator != 0


class Doubts:
    """Warns of a problem's first blurred number, which a solver with a tolerance would not notice."""

    def __init__(self) -> None:
        self._has_warned = False

    def look_at(self, values: Iterable[Any], place: str) -> None:
        """`place` says where the values stand."""
        for value in () if self._has_warned else filter(is_blurred, values):
            self._has_warned = True
            warnings.warn(
                f"{place} has the number {float(value)!r}, which is taken as it stands. If it is "
                f"{readable(exact(round(value, _PLACES)))} with an error of rounding, round it: "
                "there is no tolerance",
                stacklevel=1,
            )
            return
