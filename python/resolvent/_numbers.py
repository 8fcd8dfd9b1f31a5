"""Exact numbers, from whatever kind the caller has."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _core
from ._errors import ModelError

Number: TypeAlias = int | Fraction
# NumPy's scalars are taken too.
Real: TypeAlias = int | float | Fraction | Decimal


def is_number(value: object) -> bool:
    """Whether `exact` takes it."""
    return isinstance(value, numbers.Real | Decimal) or _is_numpy_truth(value)


def is_truth(value: object) -> bool:
    """Whether it is a `bool`, or what NumPy's comparisons give in place of one."""
    return type(value).__name__ in ("bool", "bool_")


def _is_numpy_truth(value: Any) -> bool:
    return getattr(value, "shape", None) == () and value.dtype.kind == "b"


def exact(value: Any) -> Number:
    """The number that was meant.

    A float is the decimal that it prints as, unless that is long, and a short decimal or a small
    fraction is within a few units in its last place: `50 / 60` is 5/6.
    """
    if type(value) is int or type(value) is Fraction:
        return value
    meant = _behind(value)
    return printed(value) if meant is None else meant


def _behind(value: Any) -> Number | None:
    if isinstance(value, float):
        return _core.behind(value, False)
    # Of NumPy's other floats, half precision has too few digits to show a fraction.
    kind = getattr(value, "dtype", None)
    if kind is None or kind.kind != "f" or kind.itemsize < 4 or not is_number(value):
        return None
    if kind.itemsize == 4:
        return _core.behind(float(value), True)
    # A long double is most often a widened double, or the result of arithmetic on those.
    narrow = float(value)
    if not math.isfinite(narrow) or value == int(value) or value != 0 == narrow:
        return None
    meant = exact(narrow)
    return meant if narrow == value or meant != printed(narrow) else None


def coefficient(value: Any) -> Number | float:
    """As `exact`, but a float that is what it prints as stays one, which is faster."""
    if isinstance(value, float) and math.isfinite(value):
        meant = _core.behind(value, False)
        return float(value) if meant is None else meant
    return exact(value)


def printed(value: Any) -> Number:
    """The number itself. A float is the decimal that it prints as."""
    kind = type(value)
    if kind is int or kind is Fraction:
        return value  # type: ignore[no-any-return]
    if kind is not float:
        if isinstance(value, numbers.Integral) or _is_numpy_truth(value):
            return int(value)
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if not is_number(value):
            raise TypeError(f"expected a number, found {kind.__name__}")
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        raise ModelError(f"expected a finite number, found {value}")
    above, below = decimal.as_integer_ratio()
    return above if below == 1 else Fraction(above, below)


def exact_or_none(value: Any) -> Number | None:
    """As `exact`, for what may be left out."""
    return None if value is None else exact(value)


# Both go through `Decimal`, as `int` and `str` refuse long numbers.
def to_text(number: Number) -> str:
    """Its digits, or those of a fraction as in `1/3`."""
    above = str(Decimal(number.numerator))
    return above if number.denominator == 1 else f"{above}/{Decimal(number.denominator)}"


def from_text(text: str) -> Number:
    """The number that the library has printed."""
    above, _, below = text.partition("/")
    return (
        Fraction(exact(Decimal(above)), exact(Decimal(below))) if below else exact(Decimal(above))
    )


def readable(value: Number | str | None) -> str:
    """For people: a fraction as a decimal, which says so if it is rounded."""
    if not isinstance(value, Fraction):
        return to_text(value) if isinstance(value, int) else str(value)
    text = format(Decimal(value.numerator) / value.denominator, ".16g")
    return text if Fraction(text) == value else f"about {text}"
