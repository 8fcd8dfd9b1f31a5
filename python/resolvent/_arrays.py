"""NumPy arrays of expressions. NumPy is imported only once an array is met."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._numbers import exact

_COMPARISONS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal}


def objects(value: Any) -> np.ndarray[Any, Any]:
    """The entries as Python's own objects. A short float keeps the decimal that it prints as."""
    array = np.asarray(value)
    if array.dtype.kind == "f" and array.dtype != np.float64:
        return np.array([exact(entry) for entry in array.flat], object).reshape(array.shape)
    return array.astype(object, copy=False)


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
        result = super().__array_function__(func, types, args, kwargs)
        has_objects = isinstance(result, np.ndarray) and result.dtype == object
        return result.view(Array) if has_objects else result
