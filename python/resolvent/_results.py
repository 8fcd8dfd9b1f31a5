"""Solutions, and what a search has proved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal, TypeAlias

from . import _core, _html, _tables
from ._answers import Core
from ._constraints import Constraint, Product, expression
from ._core import Expression, Variable, exact
from ._errors import ModelError
from ._jobs import finish, search, settings
from ._numbers import Number, is_truth, readable

Status: TypeAlias = Literal["optimum", "satisfiable", "unsatisfiable", "unbounded", "unknown"]
_SHOWN_VALUES = 12


class Solution:
    """A feasible point, checked against the problem. Its numbers are `int` or `Fraction`.

    `s[x]` is the value of a variable, a name, an expression, or a list, dict or array of those.
    The name of an array gives a dict from its indices to its values.
    """

    values: tuple[Number, ...]
    """The value of each objective."""
    bits: tuple[int, ...] | bytes
    """The value of each 0-1 variable inside the problem. For a black box, its point."""

    def __init__(
        self,
        core: _core.Problem,
        data: Mapping[str, Any],
        owner: object = None,
        names: list[str] | None = None,
        soft: Iterable[tuple[str | None, Any, Any]] = (),
    ) -> None:
        # The values of the variables that have no bits follow the bits, each after a blank.
        self._point = bytes(bits := data["bits"])
        self.bits = bits.partition(b" ")[0] if isinstance(bits, bytes) else bits
        self.values = tuple(data["values"])
        self._core, self._owner, self._names = core, owner, names
        # The label, the constraint and the weight of each soft rule of a session.
        self._soft = soft

    @property
    def value(self) -> Number | None:
        """The value of the first objective, if there is one."""
        return self.values[0] if self.values else None

    @cached_property
    def assignment(self) -> dict[str, Number | str]:
        """Each variable's value, by name."""
        values = self._core.values(self._point, False)
        return values if self._names is None else {name: values[name] for name in self._names}

    @cached_property
    def shown(self) -> dict[str, Number | str]:
        """What a model's `show` statements name."""
        return self._core.values(self._point, True) if self._names is None else {}

    @cached_property
    def penalties(self) -> dict[str | None, Number]:
        """What the violated soft constraints cost, by label. `wish[1]` and `wish[2]` add up to `wish`."""
        if "_core" not in vars(self):
            raise ModelError("this solution was pickled without its penalties; `check` it again")
        totals = dict(self._core.penalties(self._point) if self._names is None else ())
        for label, constraint, weight in self._soft:
            stem = label and _core.split_indices(label)[0]
            holds = constraint if is_truth(constraint) else self[constraint]
            totals[stem] = totals.get(stem, 0) + exact(weight) * (not holds)
        return totals

    @cached_property
    def _index_names(self) -> dict[str, list[str] | None]:
        if "_core" not in vars(self):
            return {}
        stems = {name.partition("[")[0] for name in (*self.assignment, *self.shown) if "[" in name}
        return {stem: self._core.index_names(stem) for stem in stems}

    def _array(self, name: str) -> dict[Any, Any]:
        found = _tables.members(name, self.assignment) or _tables.members(name, self.shown)
        if not found:
            raise KeyError(name)
        return found

    def to_frame(self, array: str, *, fractions: bool = False, grid: bool = True) -> Any:
        """An array as a pandas table, whose axes have the names of the model's sets.

        The last of several indices goes across; without `grid` there is a row for each entry.
        Numbers that are not whole are floats, unless `fractions` are asked for.
        """
        return _tables.frame(
            array, self._array(array), self._index_names.get(array), fractions, grid
        )

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Variable):
            key = key.name
        if isinstance(key, str):
            own = self.assignment if key in self.assignment else self.shown
            return own[key] if key in own else self._array(key)
        if isinstance(key, Constraint | Product):
            key = expression(key._problem, key)
        if isinstance(key, Expression):
            return key._at(partial(self._value_of, key._problem))
        if isinstance(key, Mapping):
            return {name: self[entry] for name, entry in key.items()}
        if isinstance(key, list | tuple):
            return [self[entry] for entry in key]
        if hasattr(key, "flat"):
            import numpy as np

            values = [self[entry] for entry in key.flat]
            is_small = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
            return np.array(values, np.int64 if is_small else object).reshape(key.shape)
        raise TypeError(f"expected a variable, a name or an expression, found {type(key).__name__}")

    def _value_of(self, problem: object, name: str) -> Number | str:
        """By name, since the problem's bits may have moved, or it may be a copy."""
        if name in self.assignment or problem is not self._owner or self._names is not None:
            return self.assignment[name]
        with suppress(KeyError):
            if (code := self._core.code(name)) is not None:
                return self.bits[code // 2]
        raise ModelError("the expression has a variable that is newer than the solution")

    def __getstate__(self) -> dict[str, Any]:
        kept: dict[str, Any] = {"assignment": self.assignment, "shown": self.shown, "_owner": None}
        # A pickle of the first release has neither.
        later = (key for key in ("penalties", "_index_names") if {key, "_core"} & vars(self).keys())
        kept |= {key: getattr(self, key) for key in later}
        return kept | {"values": self.values, "bits": self.bits}

    def __repr__(self) -> str:
        pairs = [
            f"{name}={readable(value)}"
            for name, value in list(self.assignment.items())[:_SHOWN_VALUES]
        ]
        values = " ".join(map(readable, self.values))
        return f"<Solution{' ' * bool(values)}{values}: {', '.join(pairs + ['...'] * (len(self.assignment) > _SHOWN_VALUES))}>"

    def _repr_html_(self) -> str:
        values = self.shown | self.assignment
        rows = ((name, readable(value)) for name, value in values.items())
        return _html.table(["variable", "value"], rows, len(values))


@dataclass(frozen=True, repr=False)
class Result:
    """What a search has proved. `r[x]` looks into its solution.

    `status` is `optimum`; `satisfiable`, for a decision problem or the best so far;
    `unsatisfiable`; `unbounded`, with some solution; or `unknown`. No solution is better than `bound`. `interrupted` tells whether
    Ctrl-C ended the search, and `formula` is the file that a proof is to be checked against.
    Where a session has found no solution, `core` has the assumptions and rules to blame.
    """

    status: Status
    solution: Solution | None
    bound: Number | None
    stats: dict[str, int] = field(default_factory=dict)
    interrupted: bool = False
    formula: str | None = None
    core: Core | None = None

    @property
    def value(self) -> Number | None:
        """The solution's value in the first objective, if there is both."""
        return None if self.solution is None else self.solution.value

    @property
    def values(self) -> tuple[Number, ...]:
        """The solution's value in each objective."""
        return () if self.solution is None else self.solution.values

    @property
    def assignment(self) -> dict[str, Number | str] | None:
        """Each variable's value, by name."""
        return None if self.solution is None else self.solution.assignment

    def _found(self) -> Solution:
        if self.solution is None:
            raise ModelError(f"there is no solution to look into: the status is {self.status}")
        return self.solution

    @property
    def penalties(self) -> dict[str | None, Number]:
        """As `Solution.penalties`."""
        return self._found().penalties

    def to_frame(self, array: str, *, fractions: bool = False, grid: bool = True) -> Any:
        """As `Solution.to_frame`."""
        return self._found().to_frame(array, fractions=fractions, grid=grid)

    def __getitem__(self, key: Any) -> Any:
        return self._found()[key]

    def _summary(self) -> str:
        value = f", value {' '.join(map(readable, self.values))}" if self.values else ""
        is_open = self.bound is not None and self.status != "optimum"
        return f"{self.status}{value}" + (f", bound {readable(self.bound)}" if is_open else "")

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _repr_html_(self) -> str:
        return _html.paragraph(self._summary()) + (
            self.solution._repr_html_() if self.solution else ""
        )


@dataclass(frozen=True)
class Dual:
    """A constraint, with the change of the objective for each unit by which its right side rises."""

    label: str | None
    line: int | None
    value: Number


@dataclass(frozen=True)
class Duals:
    """`d[label]` is the dual value of a constraint, and `d[x]` the reduced cost of a variable.

    `constraints` has those with a continuous variable, in order. `reduced_costs` is by name.
    """

    constraints: list[Dual]
    reduced_costs: dict[str, Number]

    def __getitem__(self, key: Variable | str) -> Number:
        if isinstance(key, Variable):
            return self.reduced_costs[key.name]
        # The two halves of a range share a label, and at most one of them has a value.
        values = [one.value for one in self.constraints if one.label == key]
        return sum(values) if values else self.reduced_costs[key]


def duals_at(core: _core.Problem, point: bytes, limits: Mapping[str, Any]) -> Duals:
    """For a point that is optimal in the continuous variables."""
    found = finish(_core.duals(core, settings(limits), point), limits)
    return Duals([Dual(**one) for one in found["constraints"]], dict(found["reduced_costs"]))


class Record:
    """The best that a search has said so far."""

    def __init__(
        self, make: Callable[[Any], Solution], callback: Callable[[Solution], object] | None
    ) -> None:
        self.make, self._callback = make, callback
        self.heard: dict[str, Any] = {}

    def hear(self, kind: str, data: Any) -> bool:
        """Takes an event, and tells whether the callback wants no more."""
        self.heard[kind] = data
        if kind != "solution" or self._callback is None:
            return False
        answer = self._callback(self.make(data))
        is_enough = is_truth(answer) and bool(answer)
        self._callback = None if is_enough else self._callback
        return is_enough

    def so_far(self, interrupted: bool = False) -> Result:
        """As a result that claims nothing more."""
        best = self.heard.get("solution")
        solution = None if best is None else self.make(best)
        return Result(
            "satisfiable" if solution else "unknown",
            solution,
            self.heard.get("bound"),
            {},
            interrupted,
        )

    def run(
        self,
        job: _core.Job,
        limits: Mapping[str, Any],
        hear: Callable[[str, Any], object] | None = None,
    ) -> Result:
        """Follows a job to its end. `hear` must pass each event on to `self.hear`."""
        return self.result(*search(job, limits, hear or self.hear))

    def result(self, data: Any, interrupted: bool) -> Result:
        """From what `search` returns."""
        if data is None:
            return self.so_far(interrupted)
        solution = None if data["solution"] is None else self.make(data["solution"])
        return Result(
            data["status"],
            solution,
            data["bound"],
            data["stats"],
            interrupted,
            self.heard.get("formula"),
        )


@dataclass(frozen=True, repr=False)
class Front:
    """The best trade-offs between objectives. Iterating it gives its `points`.

    Each point is proved. If it is not `complete`, `candidates` has the others that are best so far.
    `svg` is a plot, for two or three objectives.
    """

    points: list[Solution]
    complete: bool
    candidates: list[Solution] = field(default_factory=list)
    svg: str | None = None
    interrupted: bool = False

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: int) -> Solution:
        return self.points[index]

    def to_frame(self, *, fractions: bool = False) -> Any:
        """A pandas table with a row for each point, and a column for each objective and variable."""
        import pandas as pd

        def row(point: Solution) -> dict[str, Any]:
            values = {f"objective{place + 1}": one for place, one in enumerate(point.values)}
            entries = values | point.assignment | point.shown
            return dict(zip(entries, _tables.cells(entries.values(), fractions), strict=True))

        return pd.DataFrame([row(point) for point in self], dtype=object if fractions else None)

    def __repr__(self) -> str:
        return f"<Front: {len(self)} points, {'complete' if self.complete else 'not complete'}>"

    def _repr_html_(self) -> str:
        summary = repr(self)[1:-1]
        if self.svg is not None:
            return _html.paragraph(summary) + _html.image(self.svg, summary)
        heading = [
            f"objective {number + 1}" for number in range(len(self[0].values) if self.points else 0)
        ]
        rows = ([readable(value) for value in point.values] for point in self)
        return _html.paragraph(summary) + _html.table(heading, rows, len(self))
