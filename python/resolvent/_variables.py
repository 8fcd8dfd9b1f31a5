"""The owner of some variables: a problem, or a session."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from . import _core
from ._constraints import Constraint, Operand, Product, apply, compare, expression, spread
from ._core import Expression, Variable, exact
from ._errors import LimitError, ModelError
from ._numbers import Number, Real

Values: TypeAlias = "Mapping[Any, Real | str]"

_MAX_AT_ONCE = 10_000_000


def _bound(value: Any, sign: int) -> Any:
    """None, for the infinity on its own side."""
    return None if isinstance(value, float) and value == sign * math.inf else value


def _ends_by_entry(
    name: str, keys: list[Any], low: Any, high: Any, step: Number | None
) -> list[tuple[Any, ...]]:
    """The bounds and the step of each entry of an array, or one such triple for all."""
    shape = tuple(map(len, keys))

    def by_entry(bound: Any) -> list[Any]:
        if isinstance(bound, Mapping):
            try:
                return [bound[key] for key in (itertools.product(*keys) if keys[1:] else keys[0])]
            except KeyError as error:
                raise ModelError(f"a bound of `{name}` has no entry for {error}") from None
        if not isinstance(bound, Iterable) or isinstance(bound, str):
            return [bound]
        import numpy as np

        try:
            return list(np.broadcast_to(np.array(bound, object), shape).flat)
        except ValueError:
            raise ModelError(f"a bound of `{name}` does not fit the shape {shape}") from None

    lows, highs = by_entry(low), by_entry(high)
    count = max(len(lows), len(highs)) if lows and highs else 0
    pairs = zip(itertools.cycle(lows), itertools.cycle(highs), range(count))
    return [(_bound(least, -1), _bound(most, 1), step) for least, most, _ in pairs]


class Variables:
    """The part of `Problem` and `Session` that makes variables."""

    _graph: _core.Graph
    # A session takes the expressions of its problem too.
    _parent: Variables | None = None

    # An expression calls these on its owner.
    _compare, _spread, _apply = staticmethod(compare), staticmethod(spread), staticmethod(apply)

    def variable(self, name: str) -> Variable:
        """Adds a 0-1 variable. Its name must be new."""
        return self._graph.variable(self, name)

    def integer(self, name: str, low: Real | None, high: Real | None, step: Real = 1) -> Variable:
        """Adds a variable with the values from `low` up to `high`, in steps. A bound may be None."""
        return self._graph.variable(self, name, (_bound(low, -1), _bound(high, 1), exact(step)))

    def real(self, name: str, low: Real | None = None, high: Real | None = None) -> Variable:
        """Adds a continuous variable. A bound that is None is infinite."""
        return self._graph.variable(self, name, (_bound(low, -1), _bound(high, 1), None))

    def variables(self, name: str, *axes: Any) -> Any:
        """Adds 0-1 variables with names such as `x[2,0]`.

        Where each axis is a length they come as a NumPy array, for which `A @ x <= b` gives
        constraints. Where one is a collection of keys they come as a dict.
        """
        return self._many(name, axes, None)

    def integers(self, name: str, *axes: Any, low: Any, high: Any, step: Real = 1) -> Any:
        """Adds integers, as `variables` adds 0-1 variables. The bounds are as for `reals`."""
        return self._many(name, axes, (low, high, exact(step)))

    def reals(self, name: str, *axes: Any, low: Any = None, high: Any = None) -> Any:
        """Adds continuous variables, as `variables` adds 0-1 variables.

        A bound is None, a number, or one for each entry: a list, an array, or a dict by key.
        """
        return self._many(name, axes, (low, high, None))

    def _many(self, name: str, axes: tuple[Any, ...], ends: tuple[Any, ...] | None) -> Any:
        def index(key: Any) -> str:
            return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)

        def are_lengths(axes: tuple[Any, ...]) -> bool:
            return all(isinstance(axis, numbers.Integral) for axis in axes)

        if len(axes) == 1 and isinstance(axes[0], tuple) and axes[0] and are_lengths(axes[0]):
            axes = axes[0]
        if not axes:
            raise TypeError("expected a length or keys after the name")
        keys = [range(one) if are_lengths((one,)) else list(one) for one in axes]
        if are_lengths(axes) and min(axes) < 0:
            raise ModelError(f"`{name}` cannot have the length {min(axes)}")
        if math.prod(map(len, keys)) > _MAX_AT_ONCE:
            raise LimitError(f"`{name}` is past the limit of {_MAX_AT_ONCE} variables at once")
        spell = str if are_lengths(axes) else index
        each = [] if ends is None else _ends_by_entry(name, keys, *ends)
        made = self._graph.variables(self, f"{name}", [list(map(spell, one)) for one in keys], each)
        if not are_lengths(axes):
            return dict(zip(itertools.product(*keys) if len(keys) > 1 else keys[0], made))
        import numpy as np

        from ._arrays import Array

        return np.fromiter(made, object, len(made)).reshape(axes).view(Array)

    def __getitem__(self, name: str) -> Variable:
        """The variable with this name. In a sum, a member of a set counts as its place."""
        return self._graph.find(self, name)

    def _adopt(self, foreign: Expression) -> Expression:
        raise ModelError("a variable belongs to another problem; get it by `problem[name]`")

    def _number_of(self, variable: Expression, member: str) -> int:
        """What the member of a set counts as, as a value of this variable."""
        if not isinstance(variable, Variable):
            raise TypeError("expected a number, found str")
        if (number := self._graph.problem().number_of(variable.name, member)) is None:
            raise TypeError(f"expected a number, found str; `{variable.name}` cannot be {member}")
        return number

    def _parts(self, side: Operand | Product) -> list[Expression]:
        factors = side._factors if isinstance(side, Product) else [side]
        return [expression(self, one) for one in factors]

    def _row(self, constraint: Any) -> tuple[list[Expression], str, Number]:
        """The two sides of a constraint, a formula or a `bool`, and the relation between them."""
        if isinstance(constraint, Constraint):
            return self._parts(constraint._left), constraint._relation, constraint._right
        if isinstance(constraint, Expression):
            return self._parts(constraint), "holds", 1
        # A comparison of two numbers, as an empty sum gives.
        return self._parts(0), "<=" if constraint else "<", 0

    def _by_name(self, values: Values) -> dict[str, Number | str]:
        return {
            key.name if isinstance(key, Variable) else key: value
            if isinstance(value, str)
            else exact(value)
            for key, value in values.items()
        }
