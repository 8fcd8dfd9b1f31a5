"""A problem, how it is solved, and how it is read."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Unpack

from . import _core
from ._builder import Assumptions
from ._core import exact_or_none
from ._errors import LimitError, ModelError
from ._jobs import Limits, default_threads, events, finish, search, settings
from ._lazy import Lazy, hearing
from ._numbers import Real
from ._questions import Questions
from ._records import Check, Conflict, Relaxation, Row
from ._results import Duals, Front, Record, Result, Solution, duals_at
from ._session import Session
from ._source import Source
from ._stages import Stages, fixed
from ._variables import Values

_MAX_BYTES = 1 << 30
_BLOCK_BYTES = 1 << 20
_NAMED = 3


def _rows(rows: Iterable[Mapping[str, Any]]) -> list[Row]:
    return [Row(**row) for row in rows]


class Problem(Questions, Stages):
    """A 0-1 problem: variables, hard and soft constraints, and perhaps objectives.

    Each question takes the keywords of `Limits`. Most take `assume`, which fixes variables for that
    call alone: a dict of values, a list of literals, or a text such as `"a ~b n=3"`.
    """

    def solve(
        self,
        *,
        callback: Callable[[Solution], object] | None = None,
        lazy: Lazy = None,
        method: str = "auto",
        gap: Real | None = None,
        target: Real | None = None,
        cutoff: Real | None = None,
        start: Result | Solution | Values | None = None,
        assume: Assumptions = None,
        without: Iterable[str] = (),
        proof: str | os.PathLike[str] | None = None,
        **limits: Unpack[Limits],
    ) -> Result:
        """Finds a best solution. At a limit or at Ctrl-C it returns the best so far, and a bound.

        `callback` gets each better solution, and stops the search by returning True. It stops too
        within a share `gap` of the bound, or at the value `target`. Under a `cutoff`, only better
        solutions count. `proof` is a file to write for VeriPB.

        `lazy` gets each candidate before it counts as a solution. It returns constraints that the
        point breaks, or none to accept it.
        """
        source = None if lazy is None else _core.Lazy()
        core = (self._for_search if start is None else self._under)(assume, lazy=source)
        values = {"gap": gap, "target": target, "cutoff": cutoff}
        given = settings(limits, threads=default_threads(), method=method, without=list(without))
        given |= {key: exact_or_none(value) for key, value in values.items()}
        if isinstance(start, Result | Solution):
            start = start.assignment
        bits = None if start is None else self._start(core, start)
        files = None if proof is None else self._proof_files(os.fspath(proof), method, assume)
        record = Record(lambda data: Solution(core, data, self), self._watched(callback))
        job = _core.solve(core, given, bits, files, source)
        result = record.run(job, limits, hearing(job, record, self, self._watched(lazy)))
        if proof is not None and result.formula is None:
            warnings.warn(
                f"the proof in {proof} is not complete: the search was stopped", stacklevel=2
            )
        return result

    def duals(self, solution: Result | Solution, **limits: Unpack[Limits]) -> Duals:
        """The dual values and reduced costs of the linear program that a solution's integers leave."""
        found = solution.solution if isinstance(solution, Result) else solution
        if found is None:
            raise ModelError("there is no solution, and so there are no duals")
        core = self._under(None)
        return duals_at(core, self._start(core, found.assignment), limits)

    def session(self, *, lazy: Lazy = None) -> Session:
        """A solver that stays alive, and starts from the problem as it is now.

        `lazy` is as for `solve`, and holds for all its questions.
        """
        return Session(self, lazy)

    def _for_search(self, assume: Assumptions, lazy: _core.Lazy | None) -> _core.Problem:
        """If it can, it leaves the lowering to the search, under its limits."""
        return self._as_it_is(lazy) if assume is None else self._under(assume, lazy=lazy)

    def _start(self, core: _core.Problem, start: Values) -> bytes:
        values = self._by_name(start)
        try:
            return core.point(values)
        except ModelError:
            # The file may allow a value that the reader has not kept.
            kept = values.keys() - {*self._inferred, *core.inferred()}
            return core.point({name: values[name] for name in kept})

    def _proof_files(self, path: str, method: str, assume: Assumptions) -> tuple[str, str | None]:
        if method not in ("auto", "lazy"):
            raise ModelError("only the method `lazy` writes a proof")
        if self._source is None:
            return path, None
        own = Path(self._source.folder, Path(self._source.name).name)
        inputs = [
            one
            for one in (own, *(Path(table) for table, _ in self._source.tables))
            if one.is_file()
        ]
        if Path(path).exists() and any(one.samefile(path) for one in inputs):
            raise ModelError("the proof would overwrite the problem or one of its tables")
        is_as_read = assume is None and not self._graph.has_changed_since(0)
        return path, str(
            own
        ) if is_as_read and own in inputs and own.read_bytes() == self._source.content else None

    def pareto(
        self,
        *,
        callback: Callable[[Solution], object] | None = None,
        lazy: Lazy = None,
        assume: Assumptions = None,
        **limits: Unpack[Limits],
    ) -> Front:
        """A solution for each best trade-off between the objectives.

        `callback` and `lazy` are as for `solve`.
        """
        source = None if lazy is None else _core.Lazy()
        core, proved = self._for_search(assume, source), []
        record = Record(lambda data: Solution(core, data, self), self._watched(callback))
        job = _core.pareto(core, settings(limits, threads=default_threads()), source)
        pass_on = hearing(job, record, self, self._watched(lazy))

        def hear(kind: str, data: Any) -> bool:
            proved.extend([data] * (kind == "solution"))
            return pass_on(kind, data)

        front, interrupted = search(job, limits, hear)
        front = front or {"status": "unknown", "points": proved, "candidates": [], "plot": None}
        points, candidates = (
            [Solution(core, data, self) for data in front[key]] for key in ("points", "candidates")
        )
        return Front(
            points,
            front["status"] in ("optimum", "unsatisfiable"),
            candidates,
            front["plot"],
            interrupted,
        )

    def check(self, point: Result | Solution | Values) -> Check:
        """Substitutes a value for every variable into the problem."""
        values = self._by_name(
            (point.assignment or {}) if isinstance(point, Result | Solution) else point
        )
        core = self._under(None).for_point(values)
        bits = core.point(values)
        for name, value in core.values(bits, False).items():
            if values.get(name) != value:
                raise ModelError(
                    f"`{name}` follows from the others as {value}"
                    if name in values
                    else f"there is no value for `{name}`"
                )
        found = core.check(bits)
        return Check(
            found["feasible"], tuple(found["values"]), found["penalty"], _rows(found["violated"])
        )

    def _mention_inferred(self, core: _core.Problem) -> None:
        """Their bounds rest on constraints that a conflict may lack, or a relaxation drop."""
        if inferred := core.inferred() or (self._inferred if not core.has_all_values() else []):
            names = ", ".join(inferred[:_NAMED]) + ", ..." * (len(inferred) > _NAMED)
            warnings.warn(
                f"this holds given the bounds and values that the file's rows imply for {names}",
                stacklevel=3,
            )

    def conflicts(
        self, limit: int = 1, *, assume: Assumptions = None, **limits: Unpack[Limits]
    ) -> list[Conflict]:
        """Up to `limit` minimal sets of constraints that conflict. None if there is a solution."""
        core = self._under(assume, as_stated=True)
        with closing(events(_core.conflicts(core, settings(limits), limit), limits)) as stream:
            found = [data for kind, data in stream if kind == "item"]
        if found:
            self._mention_inferred(core)
        return [
            Conflict(_rows(one["constraints"]), one["top_cost"], one["minimal"])
            for one in found[:limit]
        ]

    def relax(self, *, assume: Assumptions = None, **limits: Unpack[Limits]) -> Relaxation | None:
        """The fewest constraints to drop. None if the ranges and the assumptions alone conflict."""
        core = self._under(assume, as_stated=True)
        found = finish(_core.relax(core, settings(limits)), limits)
        if found is None or found["dropped"]:
            self._mention_inferred(core)
        return found and Relaxation(
            _rows(found["dropped"]), found["minimum"], Solution(core, found["solution"], self)
        )

    def split(
        self, parts: int, *, assume: Assumptions = None, **limits: Unpack[Limits]
    ) -> list[dict[str, int]]:
        """At most so many disjoint subcubes of like difficulty, each a value for `assume`.

        With one objective they have every optimum, and otherwise every solution.
        """
        core = self._under(assume)
        found = finish(_core.split(core, settings(limits), parts), limits)
        return [fixed(core, lits) for lits in found["parts"]]


def _read(source: Source, params: Mapping[str, Any] | None, column: str | int | None) -> Problem:
    source.output_column = None if column is None else str(column)
    for name, value in (params or {}).items():
        source.set(name, value)
    problem = Problem()
    found = problem._load(source)
    # A pickle of the problem must not depend on how formats are told apart, nor on these files.
    source.format = found["format"]
    paths = dict.fromkeys(found["tables"]).keys() - dict(source.tables).keys()
    source.tables += [(path, Path(path).read_bytes()) for path in paths]
    for message in found["warnings"]:
        warnings.warn(message, stacklevel=3)
    return problem


def _content(path: str | os.PathLike[str]) -> bytes:
    # In blocks, since `read` reserves all that it is asked for, and a pipe has no size.
    with open(path, "rb") as file, io.BytesIO() as content:
        while block := file.read(_BLOCK_BYTES):
            content.write(block)
            if content.tell() > _MAX_BYTES:
                raise LimitError(f"{path} is past the limit of 1 GiB")
        return content.getvalue()


def read(
    path: str | os.PathLike[str],
    params: Mapping[str, Any] | None = None,
    *,
    format: str | None = None,
    declared: bool = False,
    fractions: bool = False,
    output_column: str | int | None = None,
) -> Problem:
    """Reads OPB, WBO, textbook notation, a model, LP, MPS, CNF, WCNF, QUBO or PLA.

    `params` sets a model's parameters, to numbers, texts, lists or arrays. It sets its tables too:
    to a data frame, a list of dicts, a dict of columns, or the path of another file. The other
    keywords are the command's `--from`, `--declared`, `--fractions` and `--output-column`.
    """
    folder = str(Path(path).absolute().parent)
    source = Source(_content(path), os.fspath(path), folder, format, declared, fractions=fractions)
    return _read(source, params, output_column)


def parse(
    text: str | bytes,
    params: Mapping[str, Any] | None = None,
    *,
    format: str | None = None,
    declared: bool = False,
    fractions: bool = False,
    output_column: str | int | None = None,
) -> Problem:
    """Reads a problem from its text, as `read` does. Its tables are in the working folder."""
    content = text.encode() if isinstance(text, str) else bytes(memoryview(text))
    source = Source(content, "<text>", os.getcwd(), format, declared, fractions=fractions)
    return _read(source, params, output_column)
