"""The classical stages, worked solutions, and other formats."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, Unpack

from . import _core, _html
from ._builder import Assumptions, Builder
from ._errors import ModelError
from ._expression import Expression, Variable
from ._jobs import Limits, events, finish, settings
from ._records import Analysis, CanonicalForm, CanonicalTerm, Elimination, Term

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


class Stages(Builder):
    """The part of `Problem` that shows the classical methods. Constraints count from 0."""

    def _terms(self, terms: Iterable[Iterable[int]]) -> list[Term]:
        return [tuple(map(self._spell, term)) for term in terms]

    def _fixed(self, lits: Iterable[int]) -> dict[str, int]:
        return {self._name(code): 1 - (code & 1) for code in lits}

    def _code(self, literal: Expression | str) -> int:
        if isinstance(literal, Expression):
            return (
                self[literal._problem._name(literal._literal())]._literal() | literal._literal() & 1
            )
        return (~self[literal[1:]] if literal.startswith("~") else self[literal])._literal()

    def _function(
        self, feasible: bool, dont_care: Iterable[Iterable[Expression | str]], with_own: bool
    ) -> tuple[bool, list[list[int]]]:
        terms = list(dont_care)
        if any(isinstance(term, str) for term in terms):
            raise ModelError("`dont_care` takes terms, each a list of literals such as ['a', '~b']")
        given = [[self._code(literal) for literal in term] for term in terms]
        return feasible, given + (self._dont_cares if with_own else [])

    def _stage(
        self, name: str, numbers: list[int], limits: Mapping[str, Any], assume: Assumptions = None
    ) -> _core.Job:
        return _core.stage(self._under(assume), settings(limits), name, numbers)

    def _canonical(self, terms: Iterable[Mapping[str, Any]]) -> list[CanonicalTerm]:
        return [
            CanonicalTerm(one["coefficient"], self._terms([one["factors"]])[0], one["complemented"])
            for one in terms
        ]

    def canonical_form(self, constraint: int) -> CanonicalForm:
        """A constraint with positive whole coefficients, largest first."""
        form = finish(self._stage("canonical_form", [constraint], {}), {})
        return CanonicalForm(self._canonical(form["terms"]), form["relation"], form["right"])

    def covers(self, constraint: int, **limits: Unpack[Limits]) -> Iterator[list[CanonicalTerm]]:
        """Each of its minimal covers."""
        with closing(
            events(self._stage("covers", [constraint], limits), {"progress": False})
        ) as stream:
            yield from (self._canonical(data) for kind, data in stream if kind == "item")

    def count_covers(self, constraint: int, **limits: Unpack[Limits]) -> int:
        """Their number, without listing them."""
        return int(finish(self._stage("count_covers", [constraint], limits), limits))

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
        function = self._function(feasible, dont_care, terms != "absorbed")
        job = _core.dnf(self._under(assume), settings(limits), terms, function)
        return self._terms(finish(job, limits))

    def eliminate(
        self,
        order: Iterable[Variable | str] = (),
        *,
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Elimination:
        """The chain of successive eliminations. The variables of `order` go first."""
        chain = finish(
            self._stage("eliminate", list(map(self._code, order)), limits, assume), limits
        )
        steps = [(step["variable"], self._terms(step["terms"])) for step in chain["steps"]]
        return Elimination(self._terms(chain["terms"]), steps, chain["consistent"])

    def families(
        self, *, assume: Assumptions = None, **limits: Unpack[Limits]
    ) -> list[dict[str, int]]:
        """The feasible points as disjoint families, each with the values that it fixes."""
        return list(map(self._fixed, finish(self._stage("families", [], limits, assume), limits)))

    def analyze(self, *, assume: Assumptions = None, **limits: Unpack[Limits]) -> Analysis:
        """The feasible set as a Boolean function."""
        found = finish(_core.analyze(self._under(assume), settings(limits)), limits)
        names = [one["name"] for one in found["variables"]]
        threshold, polynomial, roof = found["threshold"], found["polynomial"], found["roof"]

        def by_name(values: Iterable[Any]) -> dict[str, Any]:
            return dict(zip(names, values, strict=True))

        def side(key: str) -> list[tuple[int, dict[str, int]]]:
            return [(one["times"], by_name(one["bits"])) for one in threshold[key]]

        def terms(key: str) -> list[Term] | None:
            return None if found[key] is None else self._terms(found[key])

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
            else {self._terms([one["factors"]])[0]: one["coefficient"] for one in polynomial},
            terms("prime_implicants"),
            terms("dual"),
            (by_name(threshold["weights"]), threshold["bound"]) if "weights" in threshold else None,
            None if "weights" in threshold else {True: side("ones"), False: side("zeros")},
            roof and (roof["bound"], self._fixed(roof["fixed"])),
        )

    def explain(
        self,
        method: str = "classic",
        *,
        full: bool = False,
        quiz: bool = False,
        union: bool = False,
        order: Iterable[Variable | str] = (),
        feasible: bool = False,
        dont_care: Iterable[Iterable[Expression | str]] = (),
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Explanation:
        """The worked solution, with the options of `resolvent explain`.

        `method` is classic, families, minimum, analysis, basic, roof, lazy or subcube.
        """
        name = "" if self._source is None else Path(self._source.name).name
        style = {
            "method": method,
            "full": full,
            "quiz": quiz,
            "union": union,
            "order": list(map(self._code, order)),
            "title": "" if name.startswith("<") else name,
            "function": self._function(feasible, dont_care, method == "minimum"),
        }
        return Explanation(self._under(assume), style, limits)

    def convert(
        self,
        to: str,
        *,
        round: bool = False,
        short_header: bool = False,
        assume: Assumptions = None,
    ) -> str:
        """The problem as opb, linear-opb, lp, cnf, wcnf, wcnf2022, energy or qubo."""
        converted = finish(_core.convert(self._under(assume), to, round, short_header), {})
        for message in converted["warnings"]:
            warnings.warn(message, stacklevel=2)
        return str(converted["document"])
