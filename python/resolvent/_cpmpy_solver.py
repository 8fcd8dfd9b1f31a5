"""CPMpy's solver interface, on one session."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any

import cpmpy as cp
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist, is_int
from cpmpy.expressions.variables import NegBoolView, _BoolVarImpl, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list

from . import _functions as rv
from ._adapters import Deadline
from ._core import VERSION, Expression
from ._cpmpy_model import Translation, Variables
from ._errors import LimitError
from ._jobs import settings
from ._numbers import Number
from ._results import Result, Solution
from ._session import Session

NAME = "resolvent"

_STATUSES = {
    "optimum": ExitStatus.OPTIMAL,
    "satisfiable": ExitStatus.FEASIBLE,
    "unsatisfiable": ExitStatus.UNSATISFIABLE,
    "unknown": ExitStatus.UNKNOWN,
}


class _Stopped(Exception):
    """A limit has ended a list of solutions."""


def _deadline(time_limit: float | None) -> Deadline:
    if time_limit is not None and not time_limit > 0:
        raise ValueError("the time limit must be positive")
    return Deadline(time_limit)


class CPM_resolvent(SolverInterface):  # type: ignore[misc]
    """What `cpmpy.SolverLookup.get("resolvent")` gives. It keeps what it learns between calls."""

    supported_reified_global_constraints = frozenset(
        {"alldifferent", "indomain", "inverse", "ite", "xor"}
    )
    supported_global_constraints = supported_reified_global_constraints | frozenset(
        {
            "circuit",
            "abs",
            "among",
            "div",
            "element",
            "max",
            "min",
            "mod",
            "mul",
            "nd_element",
            "pow",
        }
    )

    @staticmethod
    def supported() -> bool:
        """It is, once this module has been imported."""
        return True

    @classmethod
    def version(cls) -> str:
        """Resolvent's version."""
        return VERSION

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise NotSupportedError(f"Resolvent has no subsolver `{subsolver}`")
        self._variables = Variables()
        self._session = self._variables.problem.session()
        # Only a problem can list its solutions. It gets the session's rows when it is asked to.
        self._unlisted_rows: list[Any] = []
        # Once the user has had the session, it may have rows that the problem lacks.
        self._is_shared = False
        self._goal: Expression | None = None
        self._is_minimized = True
        # Assumed to give the objective a value. A later objective is free of them.
        self._goal_literals: list[Expression] = []
        self._hint: dict[str, int] = {}
        self._core: list[Any] | None = None
        self._is_core_minimal = False
        super().__init__(name=NAME, cpm_model=cpm_model)

    @property
    def native_model(self) -> Session:
        """The session, whose variables `solver_var` gives. Using it makes `solveAll` slower."""
        self._is_shared = True
        return self._session

    def solver_var(self, cpm_var: Any) -> Any:
        """Resolvent's variable for one of CPMpy's. A constant stays as it is."""
        if isinstance(cpm_var, _NumVarImpl):
            return self._variables[cpm_var]
        if is_int(cpm_var):
            return int(cpm_var)
        raise NotSupportedError(f"expected a variable or an integer, found {cpm_var}")

    def _require(self, rows: Iterable[Any], user_vars: list[Any]) -> None:
        # A variable needs a value even if the translation has dropped it.
        self.solver_vars(user_vars)
        self.user_vars.update(user_vars)
        for row in rows:
            self._session.require(row)
            self._unlisted_rows.append(row)

    def add(self, cpm_expr: Any) -> CPM_resolvent:
        """Adds a constraint, or a nested list of them, for good."""
        given, translation = toplevel_list(cpm_expr), Translation(self._variables)
        translation.require(given)
        self._require(translation.rows, get_variables(given))
        return self

    def objective(self, expr: Any, minimize: bool) -> None:
        """Replaces the objective, by an expression or a `FloatSum`."""
        translation = Translation(self._variables)
        goal, guards = translation.objective(expr)
        literals = [self._variables[cp.boolvar()]] if guards else []
        rows = translation.rows + [rv.implies(one, rv.all(guards)) for one in literals]
        self._require(rows, get_variables(expr.vars if isinstance(expr, FloatSum) else expr))
        (self._session.minimize if minimize else self._session.maximize)(goal)
        self._goal, self._is_minimized, self._goal_literals = goal, minimize, literals

    def has_objective(self) -> bool:
        """Whether `minimize` or `maximize` has been called."""
        return self._goal is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Each later search starts from these values. They need be neither complete nor feasible."""
        hint = {}
        for variable, value in zip(flatlist([cpm_vars]), flatlist([vals]), strict=True):
            if value is None:
                continue
            if isinstance(variable, NegBoolView):
                variable, value = variable._bv, not value
            hint[self.solver_var(variable).name] = min(max(int(value), variable.lb), variable.ub)
        self._hint = hint

    def _literals(self, assumptions: list[Any]) -> list[Expression]:
        for one in assumptions:
            if not isinstance(one, _BoolVarImpl):
                raise NotSupportedError(
                    f"the assumption `{one}` is no Boolean variable or negation"
                )
        return [self._variables[one] for one in assumptions]

    def _load(self, solution: Solution | None, value: Number | None) -> None:
        """Gives CPMpy's variables their values, or clears them."""
        if solution is None:
            for variable in self.user_vars:
                variable._value = None
        else:
            values = solution.assignment
            for variable in self.user_vars:
                found = values[variable.name]
                variable._value = bool(found) if variable.is_bool() else found
        # CPMpy has no objective value for a `FloatSum` that is not whole.
        is_whole = self.has_objective() and value is not None and value.denominator == 1
        self.objective_value_ = int(value) if value is not None and is_whole else None

    def _report(self, status: ExitStatus, start: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.solve_time = time.perf_counter() - start

    def _search(self, assume: list[Any], deadline: Deadline, **options: Any) -> Result:
        result = self._session.solve(
            assume=assume, time_limit=deadline.left(), start=self._hint or None, **options
        )
        if result.interrupted and result.status == "unknown":
            # CPMpy's tools would take a plain `False` for a proof that there is no solution.
            raise KeyboardInterrupt
        return result

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **options: Any,
    ) -> bool:
        """Finds a best solution, and tells whether it has found any.

        `assumptions` are Boolean variables or their negations, which hold for this call alone.
        `display` shows each better solution. The other keywords, such as `threads`, `seed` and
        `gap`, are those of `Session.solve`.
        """
        start, deadline = time.perf_counter(), _deadline(time_limit)
        assumed = [] if assumptions is None else flatlist(assumptions)
        literals = self._literals(assumed)

        def show(solution: Solution) -> None:
            self._load(solution, solution.value)
            self.print_display(display)

        self._core = None
        callback = None if display is None else show
        result = self._search(
            literals + self._goal_literals, deadline, callback=callback, **options
        )
        self._load(result.solution, result.value)
        if result.status == "unsatisfiable":
            blamed = {*map(id, literals if result.core is None else result.core.assumptions)}
            self._core = [
                one for one, literal in zip(assumed, literals, strict=True) if id(literal) in blamed
            ]
            self._is_core_minimal = result.core is not None and result.core.minimal
        self._report(_STATUSES[result.status], start)
        return result.solution is not None

    def get_core(self) -> list[Any]:
        """Assumptions of the last `solve` that leave no solution together.

        It is empty if the constraints alone have no solution.
        """
        if self._core is None:
            raise ValueError(
                "there is a core only after `solve` has proved that there is no solution"
            )
        return list(dict.fromkeys(self._core))

    @classmethod
    def mus_native(cls, soft: Any, hard: Any = ()) -> list[Any]:
        """A minimal subset of `soft` that has no solution together with `hard` (a MUS)."""
        solver = cls().add(hard)
        by_selector = {cp.boolvar(): one for one in toplevel_list(soft, merge_and=False)}
        solver.add([selector.implies(one) for selector, one in by_selector.items()])
        if solver.solve(assumptions=by_selector):
            raise ValueError("the constraints have a solution, and so no MUS")
        core = solver.get_core()
        # The session does not promise that every core is minimal.
        for selector in [] if solver._is_core_minimal else list(core):
            rest = [one for one in core if one is not selector]
            if len(rest) < len(core) and not solver.solve(assumptions=rest):
                core = solver.get_core()
        return [by_selector[one] for one in core]

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **limits: Any,
    ) -> int:
        """Counts the solutions, and shows each. With an objective, these are the optimal ones.

        The status is `OPTIMAL` if the list is complete. The solver can be used again afterwards.
        The other keywords are those of `Limits`.
        """
        start, deadline = time.perf_counter(), _deadline(time_limit)
        if solution_limit is not None and solution_limit < 1:
            raise ValueError("the solution limit must be positive")
        # This refuses the other keywords of `enumerate`, which would change the list.
        settings(limits)
        assumed = [] if assumptions is None else flatlist(assumptions)
        literals = self._literals(assumed) + self._goal_literals
        self._core, count, best, is_complete = None, 0, None, False
        self._load(None, None)
        try:
            if self.has_objective():
                best = self._proved(literals, deadline, limits).value
            if best is not None or not self.has_objective():
                points = self._by_blocking if self._is_shared else self._by_enumeration
                with closing(points(literals, best, deadline, limits)) as solutions:
                    for solution in solutions:
                        self._load(solution, best)
                        self.print_display(display)
                        count += 1
                        if count == solution_limit or deadline.left() == 0:
                            raise _Stopped
            is_complete = True
        except _Stopped:
            pass
        if count:
            self._report(ExitStatus.OPTIMAL if is_complete else ExitStatus.FEASIBLE, start)
        else:
            self._report(ExitStatus.UNSATISFIABLE if is_complete else ExitStatus.UNKNOWN, start)
        return count

    def _proved(
        self, assume: list[Any], deadline: Deadline, limits: Any, optimize: bool = True
    ) -> Result:
        """The result of a search that has come to its end."""
        result = self._search(assume, deadline, optimize=optimize, **limits)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.status == "unknown" or (optimize and result.status == "satisfiable"):
            raise _Stopped
        return result

    def _by_enumeration(
        self, literals: list[Expression], best: Number | None, deadline: Deadline, limits: Any
    ) -> Generator[Solution, None, None]:
        """Each solution with the value `best`. Those that differ only in helpers are one."""
        problem = self._variables.problem
        problem.add(self._unlisted_rows)
        self._unlisted_rows = []
        if self._goal is not None:
            (problem.minimize if self._is_minimized else problem.maximize)(self._goal)
        # In a fixed order, so that a run repeats.
        shown = sorted(one.name for one in self.user_vars)
        try:
            yield from problem.enumerate(
                show=shown, within=best, assume=literals, time_limit=deadline.left(), **limits
            )
        except LimitError:
            if deadline.left() != 0:
                raise
            raise _Stopped from None

    def _by_blocking(
        self, literals: list[Expression], best: Number | None, deadline: Deadline, limits: Any
    ) -> Generator[Solution, None, None]:
        """As `_by_enumeration`, in the session: a clause rules each solution out, until the end."""
        assume = literals if self._goal is None or best is None else [*literals, self._goal == best]
        shown, blocked = self.solver_vars(sorted(self.user_vars, key=str)), []
        try:
            while found := self._proved(assume, deadline, limits, optimize=False).solution:
                yield found
                blocked.append(self._session.add(rv.any(one != found[one] for one in shown)))
        finally:
            for rule in blocked:
                self._session.remove(rule)
