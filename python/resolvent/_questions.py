"""Questions about all solutions at once."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import Any, Unpack

from . import _core
from ._answers import Choices
from ._builder import Assumptions, Builder
from ._core import Variable, exact, exact_or_none
from ._jobs import Limits, events, finish, settings
from ._numbers import Number, Real
from ._records import Marginal
from ._results import Solution


class Selection(Limits, total=False):
    """The keywords that say which points are meant."""

    optimal: bool
    """Only those with the best value."""
    within: Real | None
    """Only those whose value is this or better."""
    show: Any
    """Variables, names or arrays. Points that agree in these are one."""
    plain: bool
    """Leaves out the projection and the weights that the file has."""
    assume: Assumptions


def _names(given: Any) -> Iterator[str]:
    if isinstance(given, Variable | str):
        yield given if isinstance(given, str) else given.name
    elif isinstance(given, Iterable):
        for one in given.values() if isinstance(given, Mapping) else given:
            yield from _names(one)
    else:
        raise TypeError(f"expected variables or their names, found {type(given).__name__}")


class Questions(Builder):
    """The part of `Problem` that counts, lists and samples."""

    def _ask(
        self,
        question: str,
        given: Mapping[str, Any],
        weights: Mapping[Any, Real] | None,
        limit: int = 0,
    ) -> tuple[_core.Problem, _core.Job]:
        limits = dict(given)
        assume, show = limits.pop("assume", None), limits.pop("show", None)
        core = self._under(assume, limits=limits)
        selection = {
            "optimal": bool(limits.pop("optimal", False)),
            "within": exact_or_none(limits.pop("within", None)),
            "show": None if show is None else list(_names(show)),
            "weights": None
            if weights is None
            else [(name, exact(weight)) for key, weight in weights.items() for name in _names(key)],
            "plain": bool(limits.pop("plain", False)),
        }
        return core, _core.ask(core, settings(limits), question, selection, limit)

    def _points(
        self,
        question: str,
        given: Mapping[str, Any],
        weights: Mapping[Any, Real] | None,
        limit: int,
    ) -> Iterator[Solution]:
        core, job = self._ask(question, given, weights, limit)

        def points() -> Iterator[Solution]:
            names = None
            # The caller's own loop shows how a list is going.
            with closing(events(job, {"progress": given.get("progress", False)})) as stream:
                for kind, data in stream:
                    if kind == "shown":
                        names = data
                    elif kind == "item":
                        # A point that stands for several has a value only as the best of them.
                        is_valued = names is None or question == "best" or given.get("optimal")
                        yield Solution(
                            core, data if is_valued else data | {"values": ()}, self, names
                        )

        return points()

    def count(
        self, weights: Mapping[Any, Real] | None = None, **selection: Unpack[Selection]
    ) -> Number:
        """The number of the feasible points, without listing them.

        With `weights`, each variable's chance to be 1 (0.5 if it has none), it is their probability.
        """
        count: Number = finish(self._ask("count", selection, weights)[1], selection)
        return count

    def marginals(
        self, weights: Mapping[Any, Real] | None = None, **selection: Unpack[Selection]
    ) -> dict[str, Marginal]:
        """What each variable is over those points. It is empty if there are none."""
        found = finish(self._ask("marginals", selection, weights)[1], selection)
        return {
            one["name"]: Marginal(one["mean"], one["fixed"], dict(one["shares"])) for one in found
        }

    def backbone(
        self,
        *,
        optimal: bool = False,
        within: Real | None = None,
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Choices | None:
        """The variables that are the same in all those points. None if there is no point."""
        given = {"optimal": optimal, "within": within, "assume": assume, "plain": True, **limits}
        return Choices.of(finish(self._ask("backbone", given, None)[1], limits), "fixed")

    def enumerate(
        self, limit: int | None = None, **selection: Unpack[Selection]
    ) -> Iterator[Solution]:
        """Each of the points, once, as it is found."""
        return itertools.islice(self._points("enumerate", selection, None, 0), limit)

    def best(self, count: int, **selection: Unpack[Selection]) -> Iterator[Solution]:
        """The `count` best points, best first, each as soon as its place is proved."""
        return self._points("best", selection, None, min(count, sys.maxsize))

    def sample(
        self,
        count: int = 1,
        weights: Mapping[Any, Real] | None = None,
        **selection: Unpack[Selection],
    ) -> list[Solution]:
        """Independent points, exactly uniform or by the weights. One `seed` gives the same again."""
        return list(self._points("sample", {"progress": None, **selection}, weights, count))
