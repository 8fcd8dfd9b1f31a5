"""A problem's variables, constraints and objectives."""

from __future__ import annotations

import itertools
import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self, TypeAlias

from . import _core, _html, _released
from ._constraints import Constraint, Operand, Product, compare, constant, spread
from ._core import Expression, Variable, exact
from ._errors import Error, LimitError, ModelError, ReadError
from ._jobs import finish
from ._numbers import Number, Real, is_truth, readable
from ._source import Source

Values: TypeAlias = "Mapping[Any, Real | str]"
Assumptions: TypeAlias = "Values | Iterable[Expression] | Expression | str | None"

_MAX_AT_ONCE = 10_000_000
_SHOWN_LINES = 30
_SHOWN_BYTES = 4000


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


class Builder:
    """The part of `Problem` that builds it."""

    # An expression calls these on its problem.
    _compare, _spread = staticmethod(compare), staticmethod(spread)

    def __init__(self) -> None:
        self._graph = _core.Graph()
        self._source: Source | None = None
        # The variables whose bounds or values the reader has taken from its file's rows.
        self._inferred: list[str] = []
        # Terms at which its file leaves the function open, as names with their values.
        self._dont_cares: list[list[tuple[str, bool]]] = []
        self._echo: list[str] = []

    def _watched(self, callback: Callable[[Any], object] | None) -> Callable[[Any], object] | None:
        """The callback of a search, which warns if it has changed the problem."""
        if callback is None:
            return None

        def call(solution: Any) -> object:
            mark = self._graph.mark()
            answer = callback(solution)
            if self._graph.has_changed_since(mark):
                warnings.warn(
                    "the problem was changed inside its own callback. The running search goes on "
                    "with the problem as it was, so its answer may break the change; solve again",
                    stacklevel=1,
                )
            return answer

        return call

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

    def __iter__(self) -> Iterator[str]:
        """The names of the variables, in order."""
        # Lowering settles the order, and Ctrl-C can end it here.
        with suppress(Error):
            self._under(None)
        return iter(self._graph.problem().names())

    def _parts(self, side: Operand | Product) -> list[Expression]:
        if not isinstance(side, Expression | Product):
            return [constant(self, side)]
        if side._problem is not self:
            raise ModelError("a variable belongs to another problem; get it by `problem[name]`")
        return side._factors if isinstance(side, Product) else [side]

    def add(
        self,
        constraint: Constraint | bool | Iterable[Any],
        label: str | None = None,
        *,
        weight: Real | None = None,
    ) -> None:
        """Adds a constraint, or each of many. With a `weight` it is soft, and costs that if violated."""
        if isinstance(constraint, Constraint):
            row = self._parts(constraint._left), constraint._relation, constraint._right
            self._graph.add(*row, label, weight)
        elif is_truth(constraint):
            # A comparison of two numbers, as an empty sum gives.
            self._graph.add(self._parts(0), "<=" if constraint else "<", 0, label, weight)
        elif isinstance(constraint, Iterable) and not isinstance(constraint, str | Mapping):
            for index, one in enumerate(list(constraint)):
                self.add(one, None if label is None else f"{label}[{index}]", weight=weight)
        else:
            raise TypeError(
                f"expected a constraint such as `a + b <= 1`, found {type(constraint).__name__}"
            )

    def minimize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Makes this the one objective."""
        self._graph.objective(self._parts(objective), False, label, True)

    def maximize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Makes this the one objective."""
        self._graph.objective(self._parts(objective), True, label, True)

    def then_minimize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Adds an objective. `solve` takes them in order, and `pareto` trades them off."""
        self._graph.objective(self._parts(objective), False, label, False)

    def then_maximize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Adds an objective, as `then_minimize` does."""
        self._graph.objective(self._parts(objective), True, label, False)

    def _by_name(self, values: Values) -> dict[str, Number | str]:
        return {
            key.name if isinstance(key, Variable) else key: value
            if isinstance(value, str)
            else exact(value)
            for key, value in values.items()
        }

    def _under(self, assume: Assumptions, as_stated: bool = False) -> _core.Problem:
        """The problem as it is now, whatever is added later, and lowered to bits."""
        core = self._graph.problem()
        if job := core.lower():
            finish(job, {"progress": False})
        if as_stated:
            core.keep_all_values()
        if isinstance(assume, str):
            core.assume_text(assume)
        elif isinstance(assume, Mapping):
            try:
                core.assume(self._by_name(assume))
            except ModelError:
                # The bits of a continuous variable may lack the value.
                if as_stated or not self._under(None).keep_all_values():
                    raise
                return self._under(assume, as_stated=True)
        elif assume is not None:
            for one in [assume] if isinstance(assume, Expression) else assume:
                if not isinstance(one, Expression):
                    raise TypeError(
                        "`assume` takes a dict of values, literals, or a text such as 'a ~b n=3'"
                    )
                name, is_true = one._literal()
                core.assume({name: int(is_true)})
        return core

    def _load(self, source: Source) -> dict[str, Any]:
        read: dict[str, Any] = finish(_core.read(source), {})
        self._graph = _core.Graph(read["problem"])
        self._source, self._inferred = source, read["inferred"]
        self._dont_cares, self._echo = read["dont_cares"], read["echo"]
        return read

    def _reload(self, source: Source) -> None:
        """The first release kept no format, and read as OPB or LP what may now be another's."""
        if source.format is None:
            with suppress(ReadError):
                if self._load(source)["format"] not in ("textbook", "lp-solve"):
                    return
            with suppress(ReadError):
                self._load(replace(source, format="opb"))
                return
            source = replace(source, format="lp")
        self._load(source)

    @property
    def echo(self) -> list[str]:
        """What textbook notation was read as, line by line. It is empty for any other format."""
        return list(self._echo)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._source, *self._graph.changes()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """It has the source, a version and steps unless it is of version 1, and a log of calls."""
        Builder.__init__(self)
        source, *versioned, log = state
        part: Any = _core.Steps(*versioned).expression if versioned else _released.Expression
        if source is not None:
            self._reload(source)
        if not versioned:
            self._released_names = _released.names_by_code(self, log)
        for method, first, *rest in log:
            if method in ("add", "objective"):
                getattr(self._graph, method)([part(self, one) for one in first], *rest)
            elif method != "find":
                self._graph.variable(self, first, rest or None)
            elif versioned:
                self._graph.find(self, first)

    def copy(self) -> Self:
        """A problem that can be changed apart from this one. Get its variables by name."""
        twin = type(self)()
        twin._graph, twin._source, twin._inferred = self._graph.copy(), self._source, self._inferred
        twin._dont_cares, twin._echo = self._dont_cares, self._echo
        return twin

    def __repr__(self) -> str:
        try:
            core = self._under(None)
        except Error as error:
            return f"<Problem that cannot be solved as it is: {error}>"
        counts = [
            (len(core.names()), "variable"),
            (core.constraints(), "constraint"),
            (core.goal()[0], "objective"),
        ]
        return f"<Problem: {', '.join(f'{count} {noun}' + 's' * (count != 1) for count, noun in counts)}>"

    def _lines(self) -> Iterator[str]:
        if self._source is not None and b"\0" not in self._source.content[:_SHOWN_BYTES]:
            yield from self._source.content[:_SHOWN_BYTES].decode(errors="replace").splitlines()
            yield from ["..."] * (len(self._source.content) > _SHOWN_BYTES)
        version, steps, log = self._graph.changes(_SHOWN_LINES + 1)
        reader = _core.Steps(version, steps)

        def spell(parts: list[int]) -> str:
            return repr(Product(self, [reader.expression(self, one) for one in parts]))

        objectives: list[tuple[Any, ...]] = []
        for method, *arguments in log:
            if method == "objective":
                objectives = [*objectives * (not arguments[3]), tuple(arguments)]
        for parts, maximize, label, _ in objectives:
            yield f"{'maximize' if maximize else 'minimize'}{f' {label}' if label else ''}: {spell(parts)}"
        for _, parts, relation, right, label, weight in (one for one in log if one[0] == "add"):
            soft = "" if weight is None else f", or else a penalty of {readable(weight)}"
            yield f"{f'{label}: ' if label else ''}{spell(parts)} {relation} {readable(right)}{soft}"

    def _repr_html_(self) -> str:
        lines = list(itertools.islice(self._lines(), _SHOWN_LINES + 1))
        lines[_SHOWN_LINES:] = ["..."] * (len(lines) > _SHOWN_LINES)
        return _html.paragraph(repr(self)[1:-1]) + _html.listing("\n".join(lines))
