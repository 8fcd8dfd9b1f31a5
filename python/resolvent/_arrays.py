"""NumPy arrays of expressions. NumPy is imported only once an array is met."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._core import exact

_COMPARISONS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal}


def _has_short_floats(value: Any) -> bool:
    kind = getattr(value, "dtype", None)
    return isinstance(kind, np.dtype) and kind.kind == "f" and kind != np.float64


def objects(value: Any) -> np.ndarray[Any, Any]:
    """The entries as Python's own objects. A short float is made exact, and not widened."""
    array = np.asarray(value)
    if _has_short_floats(array):
        entries = [exact(entry) if np.isfinite(entry) else float(entry) for entry in array.flat]
        return np.array(entries, object).reshape(array.shape)
    return array.astype(object, copy=False)


def _with_decimals(argument: Any) -> Any:
    if type(argument) in (list, tuple):
        return type(argument)(map(_with_decimals, argument))
    return objects(argument) if _has_short_floats(argument) else argument


class Array(np.ndarray[Any, Any]):
    """An array whose comparisons give constraints, as in `A @ x <= b`."""

    @staticmethod
    def of(value: Any) -> Array:
        """It as such an array."""
        return objects(value).view(Array)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **keywords: Any) -> Any:
        if ufunc in _COMPARISONS:
            keywords["dtype"] = object
        if "out" in keywords:
            keywords["out"] = tuple(np.asarray(out) for out in keywords["out"])
        result = getattr(ufunc, method)(*map(objects, inputs), **keywords)
        return result.view(Array) if isinstance(result, np.ndarray) else result

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        result = super().__array_function__(func, types, _with_decimals(args), kwargs)
        has_objects = isinstance(result, np.ndarray) and result.dtype == object
        return result.view(Array) if has_objects else result

    def dot(self, other: Any, out: Any = None) -> Any:
        """As `numpy.dot`. The inherited method would lengthen short floats."""
        return np.dot(self, other, out)
