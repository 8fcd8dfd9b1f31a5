"""A solver that stays alive between changes and questions."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias, Unpack

from . import _core
from ._answers import Choices, Core, Rule
from ._constraints import Condition, Operand, Product, each_constraint
from ._core import Expression, Variable, exact_or_none
from ._errors import Error, ModelError
from ._jobs import Limits, default_threads, finish, search, settings
from ._lazy import Lazy, hearing
from ._numbers import Real
from ._results import Record, Result, Solution
from ._variables import Values, Variables

Assumptions: TypeAlias = "Values | Iterable[Any] | Condition | str | None"


def _values_in(text: str) -> Iterator[tuple[str, Real | str]]:
    """Of a text such as `a ~b n=3 colour="dark red"`."""
    for word in re.findall(r'(?:"[^"]*"|[^\s"])+', text):
        name, value = re.fullmatch(r'((?:"[^"]*"|[^="])*)(?:=(.*))?', word).groups()  # type: ignore[union-attr]
        if value is None:
            yield name.lstrip("~-"), int(name[0] not in "~-")
        elif re.fullmatch(r"[-+]?[\d.]+(/\d+|e[-+]?\d+)?", value):
            yield name, Fraction(value)
        else:
            yield name, value[1:-1].replace('""', '"') if value.startswith('"') else value


class Session(Variables):
    """A solver that keeps what it has learned, from `Problem.session`.

    It takes the problem's variables, and new ones of its own. Nothing that it is told changes the
    problem. Each question takes the keywords of `Limits`, and `assume`, which holds for that
    question alone: a dict of values, a list of constraints, or a text such as `"a ~b n=3"`.
    """

    def __init__(self, problem: Variables, lazy: Lazy = None) -> None:
        self._parent: Variables = problem
        self._graph = problem._graph.copy()
        self._core: _core.Session = finish(
            _core.Session.start(self._graph.problem()), {"progress": False}
        )
        # Where the problem's log ended at the start, and how far it and this one's have been followed.
        self._fork = self._taken = self._declared = self._graph.mark()
        self._rules: dict[_core.RuleId, Rule] = {}
        self._soft: dict[_core.RuleId, tuple[str | None, Any, Any]] = {}
        self._own_lazy = lazy
        # The last callback, and what keeps the constraints that it has given.
        self._lazy: tuple[Lazy, _core.Lazy | None] = None, None
        self._lock, self._is_busy = threading.RLock(), False

    def __reduce__(self) -> NoReturn:
        raise TypeError("a session cannot be pickled or copied; start one from the problem")

    def __repr__(self) -> str:
        count = len(set(map(id, self._rules.values())))
        return f"<Session: {count} rule{'s' * (count != 1)} that can be removed>"

    def __getitem__(self, name: str) -> Variable:
        """The variable with this name: the problem's, or one of its own."""
        self._follow_problem()
        if not self._graph.has(name):
            raise KeyError(name)
        return super().__getitem__(name)

    def _follow_problem(self) -> None:
        """Takes the variables that the problem has got since."""
        if self._taken < (mark := self._parent._graph.mark()):
            self._graph.take_variables(self._parent._graph, self._taken)
            self._taken = mark

    def _adopt(self, foreign: Expression) -> Expression:
        if foreign._problem is not self._parent:
            return super()._adopt(foreign)
        return foreign._moved_to(self, self._parent._graph.mark() == self._fork)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        """One thread at a time has it, and a callback has not."""
        with self._lock:
            if self._is_busy:
                raise Error("a session cannot be changed or asked from inside its own callback")
            self._is_busy = True
            try:
                self._follow_problem()
                if self._declared < (mark := self._graph.mark()):
                    self._core.take_variables(self._graph, self._declared)
                    self._declared = mark
                yield
            finally:
                self._is_busy = False

    def add(
        self,
        constraint: Condition | Iterable[Any],
        label: str | None = None,
        *,
        weight: Real | None = None,
    ) -> Rule:
        """Adds a constraint or many, as `Problem.add` does, until `remove` takes them out."""
        each = [one for one, _ in each_constraint(constraint)]
        rules = [_core.Rule(*self._row(one), weight) for one in each]
        rule = Rule(each if isinstance(constraint, Iterable) else constraint, label, weight, [])
        with self._in_use():
            try:
                for one in rules:
                    rule._ids.append(self._core.add(one))
            except BaseException:
                for number in rule._ids:
                    self._core.remove(number)
                raise
            self._rules.update(dict.fromkeys(rule._ids, rule))
            if weight is not None:
                # Solutions keep the dict that they were found under.
                parts = ((label, one, weight) for one in each)
                self._soft = self._soft | dict(zip(rule._ids, parts, strict=True))
        return rule

    def require(self, constraint: Condition | Iterable[Any]) -> None:
        """Adds hard constraints for good. They are never blamed, and the search is faster with them."""
        rules = [_core.Rule(*self._row(one)) for one, _ in each_constraint(constraint)]
        with self._in_use():
            for one in rules:
                self._core.require(one)

    def remove(self, rule: Rule) -> None:
        """Takes out what `add` has added."""
        if not isinstance(rule, Rule):
            raise TypeError(f"expected what `add` has returned, found {type(rule).__name__}")
        with self._in_use():
            if any(self._rules.get(number) is not rule for number in rule._ids):
                raise ModelError(f"{rule} was removed already, or is of another session")
            for number in rule._ids:
                self._core.remove(number)
                del self._rules[number]
            if rule.weight is not None:
                self._soft = {key: one for key, one in self._soft.items() if key in self._rules}

    def _optimize(self, objective: Operand | Product, maximize: bool, replace: bool) -> None:
        parts = self._parts(objective)
        with self._in_use():
            self._core.objective(parts, maximize, replace)

    def minimize(self, objective: Operand | Product) -> None:
        """Makes this the one objective."""
        self._optimize(objective, False, True)

    def maximize(self, objective: Operand | Product) -> None:
        """Makes this the one objective."""
        self._optimize(objective, True, True)

    def then_minimize(self, objective: Operand | Product) -> None:
        """Adds an objective, of lower priority than those before it."""
        self._optimize(objective, False, False)

    def then_maximize(self, objective: Operand | Product) -> None:
        """Adds an objective, as `then_minimize` does."""
        self._optimize(objective, True, False)

    def clear_objectives(self) -> None:
        """Takes all objectives out, the problem's too. Soft constraints still count."""
        with self._in_use():
            self._core.clear_objectives()

    def _assumptions(self, assume: Assumptions) -> tuple[list[Any], list[_core.Rule]]:
        """Each as it was given, and as the library takes it."""
        if not isinstance(assume, Mapping | str):
            given = [one for one, _ in each_constraint([] if assume is None else assume)]
            return given, [_core.Rule(*self._row(one)) for one in given]
        pairs = list(_values_in(assume) if isinstance(assume, str) else assume.items())
        return pairs, [
            self._core.fixings(self._by_name({key: value}))[0]
            if isinstance(key, Variable | str)
            else _core.Rule(*self._row(key == value))
            for key, value in pairs
        ]

    def _ask(
        self,
        question: str,
        assume: Assumptions,
        lazy: Lazy,
        limits: Mapping[str, Any],
        more: Mapping[str, Any],
        start: Values | None = None,
        callback: Callable[[Solution], object] | None = None,
    ) -> tuple[Any, bool, Record, list[Any]]:
        """The library's answer, whether Ctrl-C came, what was heard, and the assumptions."""
        if lazy is not None and self._own_lazy is not None and lazy != self._own_lazy:
            raise ModelError("this session has `lazy` constraints of its own already")
        given, lazy = settings(limits, threads=default_threads(), **more), lazy or self._own_lazy
        with self._in_use():
            if lazy != self._lazy[0]:
                self._lazy = lazy, None if lazy is None else _core.Lazy()
            assumed, rules = self._assumptions(assume)
            hint = None if start is None else self._by_name(start)
            job, soft = self._core.ask(question, rules, given, hint, self._lazy[1]), self._soft
            record: Record = Record(
                lambda data: Solution(record.heard["problem"], data, self, soft=soft.values()),
                callback,
            )
            return *search(job, limits, hearing(job, record, self, lazy)), record, assumed

    def solve(
        self,
        *,
        assume: Assumptions = None,
        optimize: bool = True,
        callback: Callable[[Solution], object] | None = None,
        lazy: Lazy = None,
        method: str = "auto",
        gap: Real | None = None,
        target: Real | None = None,
        cutoff: Real | None = None,
        start: Result | Solution | Values | None = None,
        without: Iterable[str] = (),
        **limits: Unpack[Limits],
    ) -> Result:
        """Finds a best solution, as `Problem.solve` does. If there is none, `core` says why.

        Without `optimize` any solution will do, which is often much faster. The constraints that
        `lazy` has given are kept for as long as each question has that same function.
        """
        values = {"gap": gap, "target": target, "cutoff": cutoff}
        more: dict[str, Any] = {key: exact_or_none(value) for key, value in values.items()}
        more |= {"method": method, "without": list(without)}
        hint = start.assignment if isinstance(start, Result | Solution) else start
        question = "solve" if optimize else "find"
        data, interrupted, record, assumed = self._ask(
            question, assume, lazy, limits, more, hint, callback
        )
        result = record.result(data, interrupted)
        if data is None or (blamed := data["core"]) is None:
            return result
        rules = {id(rule): rule for rule in map(self._rules.__getitem__, blamed["rules"])}
        # A rule of several constraints is there whole, and so may make others needless.
        minimal = blamed["minimal"] and all(len(rule._ids) == 1 for rule in rules.values())
        assumptions = [assumed[place] for place in blamed["assumptions"]]
        return replace(result, core=Core(assumptions, list(rules.values()), minimal))

    def _survey(
        self, question: str, key: str, assume: Assumptions, lazy: Lazy, limits: Mapping[str, Any]
    ) -> Choices | None:
        data, interrupted, _, _ = self._ask(question, assume, lazy, limits, {})
        if data is None:
            return Choices(complete=False, interrupted=interrupted)
        return Choices.of(data["choices"], key, interrupted)

    def backbone(
        self, *, assume: Assumptions = None, lazy: Lazy = None, **limits: Unpack[Limits]
    ) -> Choices | None:
        """The variables that have no choice left, with their values. None if there is no solution."""
        return self._survey("backbone", "fixed", assume, lazy, limits)

    def values(
        self, *, assume: Assumptions = None, lazy: Lazy = None, **limits: Unpack[Limits]
    ) -> Choices | None:
        """For each variable of up to 1,024 values, those that it can still take. None if there is no solution."""
        return self._survey("values", "values", assume, lazy, limits)
