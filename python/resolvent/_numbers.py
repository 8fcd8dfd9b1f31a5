"""Exact numbers, from whatever kind the caller has."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from ._errors import ModelError

Number: TypeAlias = int | Fraction
# NumPy's scalars are taken too.
Real: TypeAlias = int | float | Fraction | Decimal


def is_number(value: object) -> bool:
    """Whether `printed` and `_core.exact` take it."""
    return isinstance(value, numbers.Real | Decimal) or _is_numpy_truth(value)


def is_truth(value: object) -> bool:
    """Whether it is a `bool`, or what NumPy's comparisons give in place of one."""
    return type(value).__name__ in ("bool", "bool_")


def _is_numpy_truth(value: Any) -> bool:
    return getattr(value, "shape", None) == () and value.dtype.kind == "b"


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


# Both go through `Decimal`, as `int` and `str` refuse long numbers.
def to_text(number: Number) -> str:
    """Its digits, or those of a fraction as in `1/3`."""
    above = str(Decimal(number.numerator))
    return above if number.denominator == 1 else f"{above}/{Decimal(number.denominator)}"


def from_text(text: str) -> Number:
    """The number that the library has printed."""
    above, _, below = text.partition("/")
    return (
        Fraction(printed(Decimal(above)), printed(Decimal(below)))
        if below
        else printed(Decimal(above))
    )


def readable(value: Number | str | None) -> str:
    """For people: a fraction as a decimal, which says so if it is rounded."""
    if not isinstance(value, Fraction):
        return to_text(value) if isinstance(value, int) else str(value)
    text = format(Decimal(value.numerator) / value.denominator, ".16g")
    return text if Fraction(text) == value else f"about {text}"
