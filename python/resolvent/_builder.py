"""A problem's variables, constraints and objectives."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self, TypeAlias

from . import _core, _html, _released
from ._constraints import Condition, Constraint, Operand, Product, each_constraint
from ._core import Expression
from ._errors import Error, ModelError, ReadError
from ._jobs import finish, prepare
from ._numbers import Real, readable
from ._source import Source
from ._variables import Values, Variables

Assumptions: TypeAlias = "Values | Iterable[Expression] | Expression | str | None"

_SHOWN_LINES = 30
_SHOWN_BYTES = 4000


class Builder(Variables):
    """The part of `Problem` that builds it."""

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

    def __iter__(self) -> Iterator[str]:
        """The names of the variables, in order."""
        # Lowering settles the order, and Ctrl-C can end it here.
        with suppress(Error):
            self._under(None)
        return iter(self._graph.problem().names())

    def add(
        self,
        constraint: Condition | Iterable[Any],
        label: str | None = None,
        *,
        weight: Real | None = None,
    ) -> None:
        """Adds a constraint or a formula, or each of many. With a `weight` it is soft, and costs that if violated."""
        if isinstance(constraint, Constraint):
            return self._graph.add(*self._row(constraint), label, weight)
        for one, own_label in each_constraint(constraint, label):
            self._graph.add(*self._row(one), own_label, weight)
        return None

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

    def _as_it_is(self, lazy: _core.Lazy | None) -> _core.Problem:
        core = self._graph.problem()
        if lazy is not None:
            lazy.attach_to(core)
        return core

    def _under(
        self,
        assume: Assumptions,
        as_stated: bool = False,
        lazy: _core.Lazy | None = None,
        limits: Any = None,
    ) -> _core.Problem:
        """The problem as it is now, whatever is added later, and lowered to bits within `limits`."""
        core = self._as_it_is(lazy)
        if job := core.lower():
            prepare(job, limits or {})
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
                return self._under(assume, True, lazy)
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
            rest = "" if relation == "holds" else f" {relation} {readable(right)}"
            yield f"{f'{label}: ' if label else ''}{spell(parts)}{rest}{soft}"

    def _repr_html_(self) -> str:
        lines = list(itertools.islice(self._lines(), _SHOWN_LINES + 1))
        lines[_SHOWN_LINES:] = ["..."] * (len(lines) > _SHOWN_LINES)
        return _html.paragraph(repr(self)[1:-1]) + _html.listing("\n".join(lines))
