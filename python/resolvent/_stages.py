"""The classical stages, worked solutions, and other formats."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, Unpack

from . import _core, _html
from ._builder import Assumptions, Builder
from ._core import Expression, Variable
from ._errors import ModelError
from ._jobs import Limits, events, finish, settings
from ._records import Analysis, CanonicalForm, CanonicalTerm, Elimination, Exercise, Grade, Term

_FORMATS = ("text", "markdown", "latex", "html")


class Explanation:
    """A worked solution. A notebook shows it as a page to step through, and `print` as text."""

    def __init__(
        self, core: _core.Problem, style: Mapping[str, Any], limits: Mapping[str, Any]
    ) -> None:
        self._request = core, style, limits
        self._documents: dict[str, str] = {}
        self._document("text")

    def _document(self, format: str) -> str:
        if format not in self._documents:
            core, style, limits = self._request
            self._documents[format] = finish(
                _core.explain(core, settings(limits), format, style), limits
            )
        return self._documents[format]

    @property
    def text(self) -> str:
        """In 80 columns."""
        return self._document("text")

    @property
    def markdown(self) -> str:
        """As GitHub renders it."""
        return self._document("markdown")

    @property
    def latex(self) -> str:
        """A whole document for pdflatex."""
        return self._document("latex")

    @property
    def html(self) -> str:
        """One page that needs no other file."""
        return self._document("html")

    def __getstate__(self) -> dict[str, Any]:
        return {"_documents": {format: self._document(format) for format in _FORMATS}}

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return _html.frame(self.html, self.text.partition("\n")[0])


def exercise(
    method: str = "classic",
    seed: int = 1,
    *,
    steps: int | None = None,
    time_limit: float | None = None,
) -> Exercise:
    """A fresh exercise for a method of `Problem.explain`, of about so many steps."""
    if not 0 <= seed < 2**64 or not 1 <= (1 if steps is None else steps) <= 30:
        raise ModelError("expected a seed from 0 to 2**64 - 1, and 1 to 30 steps")
    limits: Limits = {"time_limit": time_limit}
    return Exercise(**finish(_core.exercise(settings(limits), method, seed, steps), limits))


def fixed(core: _core.Problem, lits: Iterable[int]) -> dict[str, int]:
    """Literals as names with values. Their codes are those of `core`."""
    return {core.name(code): 1 - (code & 1) for code in lits}


def _term(core: _core.Problem, lits: Iterable[int]) -> Term:
    return tuple("~" * (code & 1) + core.name(code) for code in lits)


def _terms(core: _core.Problem, terms: Iterable[Iterable[int]]) -> list[Term]:
    return [_term(core, term) for term in terms]


def _canonical(core: _core.Problem, terms: Iterable[Mapping[str, Any]]) -> list[CanonicalTerm]:
    return [
        CanonicalTerm(one["coefficient"], _term(core, one["factors"]), one["complemented"])
        for one in terms
    ]


def _code(core: _core.Problem, name: str, is_true: bool) -> int:
    code = core.code(name)
    if code is None:
        raise ModelError(f"expected a 0-1 variable or its complement, found {name}")
    return code + (not is_true)


def _codes(core: _core.Problem, literals: Iterable[Expression | str]) -> list[int]:
    return [
        _code(core, *one._literal())
        if isinstance(one, Expression)
        else _code(core, one.removeprefix("~"), not one.startswith("~"))
        for one in literals
    ]


class Stages(Builder):
    """The part of `Problem` that shows the classical methods. Constraints count from 0."""

    def _open_terms(
        self, core: _core.Problem, dont_care: Iterable[Iterable[Expression | str]], with_own: bool
    ) -> list[list[int]]:
        terms = list(dont_care)
        if any(isinstance(term, str) for term in terms):
            raise ModelError("`dont_care` takes terms, each a list of literals such as ['a', '~b']")
        own = [[_code(core, *one) for one in term] for term in self._dont_cares if with_own]
        return [_codes(core, term) for term in terms] + own

    def canonical_form(self, constraint: int) -> CanonicalForm:
        """A constraint with positive whole coefficients, largest first."""
        core = self._under(None)
        form = finish(_core.stage(core, {}, "canonical_form", [constraint]), {})
        return CanonicalForm(_canonical(core, form["terms"]), form["relation"], form["right"])

    def covers(self, constraint: int, **limits: Unpack[Limits]) -> Iterator[list[CanonicalTerm]]:
        """Each of its minimal covers."""
        core = self._under(None)
        job = _core.stage(core, settings(limits), "covers", [constraint])
        with closing(events(job, {"progress": False})) as stream:
            yield from (_canonical(core, data) for kind, data in stream if kind == "item")

    def count_covers(self, constraint: int, **limits: Unpack[Limits]) -> int:
        """Their number, without listing them."""
        job = _core.stage(self._under(None), settings(limits), "count_covers", [constraint])
        return int(finish(job, limits))

    def dnf(
        self,
        terms: Literal["absorbed", "prime", "minimum"] = "absorbed",
        *,
        feasible: bool = False,
        dont_care: Iterable[Iterable[Expression | str]] = (),
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> list[Term]:
        """The terms of the resolvent, which is 1 at the infeasible points; or of its complement."""
        core = self._under(assume)
        function = feasible, self._open_terms(core, dont_care, terms != "absorbed")
        return _terms(core, finish(_core.dnf(core, settings(limits), terms, function), limits))

    def eliminate(
        self,
        order: Iterable[Variable | str] = (),
        *,
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Elimination:
        """The chain of successive eliminations. The variables of `order` go first."""
        core = self._under(assume)
        job = _core.stage(core, settings(limits), "eliminate", _codes(core, order))
        chain = finish(job, limits)
        steps = [(step["variable"], _terms(core, step["terms"])) for step in chain["steps"]]
        return Elimination(_terms(core, chain["terms"]), steps, chain["consistent"])

    def families(
        self, *, assume: Assumptions = None, **limits: Unpack[Limits]
    ) -> list[dict[str, int]]:
        """The feasible points as disjoint families, each with the values that it fixes."""
        core = self._under(assume)
        found = finish(_core.stage(core, settings(limits), "families", []), limits)
        return [fixed(core, lits) for lits in found]

    def analyze(self, *, assume: Assumptions = None, **limits: Unpack[Limits]) -> Analysis:
        """The feasible set as a Boolean function."""
        core = self._under(assume)
        found = finish(_core.analyze(core, settings(limits)), limits)
        names = [one["name"] for one in found["variables"]]
        threshold, polynomial, roof = found["threshold"], found["polynomial"], found["roof"]

        def by_name(values: Iterable[Any]) -> dict[str, Any]:
            return dict(zip(names, values, strict=True))

        def side(key: str) -> list[tuple[int, dict[str, int]]]:
            return [(one["times"], by_name(one["bits"])) for one in threshold[key]]

        def terms(key: str) -> list[Term] | None:
            return None if found[key] is None else _terms(core, found[key])

        chow, banzhaf, monotonicity = (
            by_name(one[key] for one in found["variables"])
            for key in ("chow", "banzhaf", "monotonicity")
        )
        return Analysis(
            found["count"],
            chow,
            banzhaf,
            monotonicity,
            found["truth_table"],
            None
            if polynomial is None
            else {_term(core, one["factors"]): one["coefficient"] for one in polynomial},
            terms("prime_implicants"),
            terms("dual"),
            (by_name(threshold["weights"]), threshold["bound"]) if "weights" in threshold else None,
            None if "weights" in threshold else {True: side("ones"), False: side("zeros")},
            roof and (roof["bound"], fixed(core, roof["fixed"])),
        )

    def explain(
        self,
        method: str = "classic",
        *,
        full: bool = False,
        brief: bool = False,
        quiz: bool = False,
        union: bool = False,
        order: Iterable[Variable | str] = (),
        branching: str = "first",
        node_order: str = "down-first",
        feasible: bool | None = None,
        dont_care: Iterable[Iterable[Expression | str]] = (),
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Explanation:
        """The worked solution, with the options of `resolvent explain`.

        `method` is classic, families, balas, branch-and-bound, minimum, tabular, analysis, basic,
        fractional, conflict-graph, roof, lazy, subcube or benders. Unless `feasible` says otherwise, tabular
        minimises a formula as it was given, and minimum its resolvent.
        """
        core = self._under(assume)
        if feasible is None:
            feasible = method == "tabular" and _core.is_given_as_feasible(core)
        open_terms = self._open_terms(core, dont_care, method in ("minimum", "tabular"))
        name = "" if self._source is None else Path(self._source.name).name
        style = {
            "method": method,
            "full": full,
            "brief": brief,
            "branching": branching,
            "node_order": node_order,
            "quiz": quiz,
            "union": union,
            "order": _codes(core, order),
            "title": "" if name.startswith("<") else name,
            "function": (feasible, open_terms),
        }
        return Explanation(core, style, limits)

    def grade(
        self,
        stage: Literal["covers", "dnf", "prime", "minimum", "families", "optimum"],
        answer: str,
        *,
        feasible: bool | None = None,
        dont_care: Iterable[Iterable[Expression | str]] = (),
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Grade:
        """Marks a student's answer, which is in textbook notation, as `resolvent grade` does."""
        core, takes_function = self._under(assume), stage in ("dnf", "prime", "minimum")
        if feasible is None:
            feasible = takes_function and _core.is_given_as_feasible(core)
        function = feasible, self._open_terms(core, dont_care, takes_function)
        mark = finish(_core.grade(core, settings(limits), stage, answer, function), limits)
        point = mark["point"] and {one["name"]: one["value"] for one in mark["point"]}
        return Grade(mark["right"], mark["message"], point or None, mark["term"])

    def convert(
        self,
        to: str,
        *,
        round: bool = False,
        short_header: bool = False,
        assume: Assumptions = None,
    ) -> str:
        """The problem as opb, linear-opb, lp, mps, cnf, wcnf, wcnf2022, energy or qubo."""
        converted = finish(_core.convert(self._under(assume), to, round, short_header), {})
        for message in converted["warnings"]:
            warnings.warn(message, stacklevel=2)
        return str(converted["document"])
