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

from . import _core, _html
from ._errors import LimitError, ModelError, ReadError
from ._expression import Constraint, Expression, Operand, Product, Terms, Variable, spell_parts
from ._jobs import finish
from ._numbers import Number, Real, exact, exact_or_none, is_truth, readable
from ._source import Source

Values: TypeAlias = "Mapping[Any, Real | str]"
Assumptions: TypeAlias = "Values | Iterable[Expression] | Expression | str | None"

_MAX_AT_ONCE = 10_000_000
_SHOWN_LINES = 30
_SHOWN_BYTES = 4000


class Builder:
    """The part of `Problem` that builds it."""

    def __init__(self) -> None:
        self._core = _core.Problem()
        self._source: Source | None = None
        # Each call that has changed the core, so that a pickle can make it again.
        self._log: list[tuple[Any, ...]] = []
        self._variables: dict[str, Variable] = {}
        self._integers: dict[int, str] = {}
        # The variables whose bounds or values the reader has taken from its file's rows.
        self._inferred: list[str] = []
        # Terms at which its file leaves the function open, as the codes of literals.
        self._dont_cares: list[list[int]] = []
        self._echo: list[str] = []
        # Why it can be asked nothing: its pickle has a change that is refused.
        self._refusal: str | None = None

    def _change(self, method: str, *arguments: Any) -> Any:
        result = getattr(self._core, method)(*arguments)
        self._log.append((method, *arguments))
        if method in ("integer", "find") and result < 0:
            self._integers[result] = arguments[0]
        return result

    def _watched(self, callback: Callable[[Any], object] | None) -> Callable[[Any], object] | None:
        """The callback of a search, which warns if it has changed the problem."""
        if callback is None:
            return None

        def call(solution: Any) -> object:
            size = len(self._log)
            answer = callback(solution)
            if any(change[0] != "find" for change in self._log[size:]):
                warnings.warn(
                    "the problem was changed inside its own callback. The running search goes on "
                    "with the problem as it was, so its answer may break the change; solve again",
                    stacklevel=1,
                )
            return answer

        return call

    def _keep(self, name: str, code: int) -> Variable:
        self._variables[name] = variable = Variable(self, name, code)
        return variable

    def variable(self, name: str) -> Variable:
        """Adds a 0-1 variable. Its name must be new."""
        return self._keep(name, self._change("variable", name))

    def integer(self, name: str, low: Real, high: Real, step: Real = 1) -> Variable:
        """Adds a variable with the values from `low` up to `high`, in steps."""
        return self._keep(name, self._change("integer", name, exact(low), exact(high), exact(step)))

    def variables(self, name: str, *axes: Any) -> Any:
        """Adds 0-1 variables with names such as `x[2,0]`.

        Where each axis is a length they come as a NumPy array, for which `A @ x <= b` gives
        constraints. Where one is a collection of keys they come as a dict.
        """
        return self._many(name, axes, self.variable)

    def integers(self, name: str, *axes: Any, low: Real, high: Real, step: Real = 1) -> Any:
        """Adds integers, as `variables` adds 0-1 variables."""
        return self._many(name, axes, lambda own: self.integer(own, low, high, step))

    def _many(self, name: str, axes: tuple[Any, ...], make: Any) -> Any:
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
        made = {}
        for key in itertools.product(*keys):
            indices = (one for part in key for one in (part if isinstance(part, tuple) else [part]))
            made[key if len(key) > 1 else key[0]] = make(f"{name}[{','.join(map(str, indices))}]")
        if not are_lengths(axes):
            return made
        import numpy as np

        from ._arrays import Array

        return np.fromiter(made.values(), object, len(made)).reshape(axes).view(Array)

    def __getitem__(self, name: str) -> Variable:
        """The variable with this name. In a sum, a member of a set counts as its place."""
        if name in self._variables:
            return self._variables[name]
        return self._keep(name, self._change("find", name))

    def __iter__(self) -> Iterator[str]:
        """The names of the variables, in order."""
        return iter(self._core.names())

    def _parts(self, side: Operand | Product) -> list[Terms]:
        if not isinstance(side, Expression | Product):
            return [[(exact(side), ())]]
        if side._problem is not self:
            raise ModelError("a variable belongs to another problem; get it by `problem[name]`")
        return side._factors if isinstance(side, Product) else [side._terms()]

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
            self._change("add", *row, label, exact_or_none(weight))
        elif is_truth(constraint):
            # A comparison of two numbers, as an empty sum gives.
            self._change("add", [[]], "<=" if constraint else "<", 0, label, exact_or_none(weight))
        elif isinstance(constraint, Iterable) and not isinstance(constraint, str | Mapping):
            for index, one in enumerate(list(constraint)):
                self.add(one, None if label is None else f"{label}[{index}]", weight=weight)
        else:
            raise TypeError(
                f"expected a constraint such as `a + b <= 1`, found {type(constraint).__name__}"
            )

    def minimize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Makes this the one objective."""
        self._change("objective", self._parts(objective), False, label, True)

    def maximize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Makes this the one objective."""
        self._change("objective", self._parts(objective), True, label, True)

    def then_minimize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Adds an objective. `solve` takes them in order, and `pareto` trades them off."""
        self._change("objective", self._parts(objective), False, label, False)

    def then_maximize(self, objective: Operand | Product, label: str | None = None) -> None:
        """Adds an objective, as `then_minimize` does."""
        self._change("objective", self._parts(objective), True, label, False)

    def _name(self, code: int) -> str:
        return self._core.name(code) if code >= 0 else self._integers[code]

    def _spell(self, code: int) -> str:
        return "~" * (code >= 0 and code & 1) + self._name(code)

    def _by_name(self, values: Values) -> dict[str, Number | str]:
        return {
            key.name if isinstance(key, Variable) else key: value
            if isinstance(value, str)
            else exact(value)
            for key, value in values.items()
        }

    def _under(self, assume: Assumptions) -> _core.Problem:
        """The problem as it is now, whatever is added later."""
        if self._refusal is not None:
            raise ModelError(self._refusal)
        core = self._core.copy()
        if isinstance(assume, str):
            core.assume_text(assume)
        elif isinstance(assume, Mapping):
            core.assume(self._by_name(assume))
        elif assume is not None:
            for one in [assume] if isinstance(assume, Expression) else assume:
                if not isinstance(one, Expression):
                    raise TypeError(
                        "`assume` takes a dict of values, literals, or a text such as 'a ~b n=3'"
                    )
                code = one._literal()
                core.assume({one._problem._name(code): 1 - (code & 1)})
        return core

    def _load(self, source: Source) -> dict[str, Any]:
        read: dict[str, Any] = finish(_core.read(source), {})
        self._core, self._source, self._inferred = read["problem"], source, read["inferred"]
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

    def __getstate__(self) -> tuple[Source | None, list[tuple[Any, ...]]]:
        return self._source, list(self._log)

    def __setstate__(self, state: tuple[Source | None, list[tuple[Any, ...]]]) -> None:
        Builder.__init__(self)
        source, log = state
        if source is not None:
            self._reload(source)
        for method, *arguments in log:
            try:
                code = self._change(method, *arguments)
            except ModelError as error:
                # The first release took changes to narrowed variables. Its pickles still open.
                if method not in ("add", "objective"):
                    raise
                self._log.append((method, *arguments))
                self._refusal, code = self._refusal or str(error), None
            if code is not None:
                self._keep(arguments[0], code)

    def copy(self) -> Self:
        """A problem that can be changed apart from this one. Get its variables by name."""
        twin = type(self)()
        twin._core, twin._source = self._core.copy(), self._source
        twin._log, twin._integers = list(self._log), dict(self._integers)
        twin._inferred, twin._refusal = self._inferred, self._refusal
        twin._dont_cares, twin._echo = self._dont_cares, self._echo
        return twin

    def __repr__(self) -> str:
        counts = [
            (len(self._core.names()), "variable"),
            (self._core.constraints(), "constraint"),
            (self._core.goal()[0], "objective"),
        ]
        return f"<Problem: {', '.join(f'{count} {noun}' + 's' * (count != 1) for count, noun in counts)}>"

    def _lines(self) -> Iterator[str]:
        if self._source is not None and b"\0" not in self._source.content[:_SHOWN_BYTES]:
            yield from self._source.content[:_SHOWN_BYTES].decode(errors="replace").splitlines()
            yield from ["..."] * (len(self._source.content) > _SHOWN_BYTES)
        objectives: list[tuple[Any, ...]] = []
        for method, *arguments in self._log:
            if method == "objective":
                objectives = [*objectives * (not arguments[3]), tuple(arguments)]
        for parts, maximize, label, _ in objectives:
            yield f"{'maximize' if maximize else 'minimize'}{f' {label}' if label else ''}: {spell_parts(self, parts)}"
        for _, parts, relation, right, label, weight in (
            one for one in self._log if one[0] == "add"
        ):
            soft = "" if weight is None else f", or else a penalty of {readable(weight)}"
            yield f"{f'{label}: ' if label else ''}{spell_parts(self, parts)} {relation} {readable(right)}{soft}"

    def _repr_html_(self) -> str:
        lines = list(itertools.islice(self._lines(), _SHOWN_LINES + 1))
        lines[_SHOWN_LINES:] = ["..."] * (len(lines) > _SHOWN_LINES)
        return _html.paragraph(repr(self)[1:-1]) + _html.listing("\n".join(lines))
