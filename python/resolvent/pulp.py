"""A solver for PuLP. It needs `pip install resolvent[pulp]`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pulp

from ._errors import ModelError, ReadError
from ._numbers import exact, to_text
from ._problem import parse

__all__ = ["RESOLVENT"]

_STATUSES = {
    "optimum": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    # As PuLP's own solvers report the best solution at a limit.
    "satisfiable": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "unsatisfiable": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


def _number(value: Any) -> str:
    return repr(value) if type(value) is float else to_text(exact(value))


def _mps(lp: Any, variables: list[Any], rows: list[Any]) -> Iterator[str]:
    """PuLP's own writers round to twelve digits, and leave out the objective's constant."""
    objective = lp.objective if lp.objective is not None else pulp.LpAffineExpression()
    entries: dict[str, list[str]] = {
        one.name: [f"cost {_number(objective.get(one, 0))}"] for one in variables
    }
    yield f"NAME\nOBJSENSE\n {'MAX' if lp.sense == pulp.LpMaximize else 'MIN'}\nROWS\n N cost"
    for index, row in enumerate(rows):
        yield f" {'LEG'[row.sense + 1]} r{index}"
        for variable, coefficient in row.items():
            entries[variable.name].append(f"r{index} {_number(coefficient)}")
    yield "COLUMNS"
    for variable in variables:
        is_integer = variable.cat == pulp.LpInteger
        yield from [" m 'MARKER' 'INTORG'"] * is_integer
        yield from (f" {variable.name} {entry}" for entry in entries[variable.name])
        yield from [" m 'MARKER' 'INTEND'"] * is_integer
    yield f"RHS\n b cost {_number(-objective.constant)}"
    yield from (f" b r{index} {_number(-row.constant)}" for index, row in enumerate(rows))
    yield "BOUNDS"
    for variable in variables:
        name, low, high = variable.name, variable.lowBound, variable.upBound
        yield f" MI b {name}" if low is None else f" LO b {name} {_number(low)}"
        yield f" PL b {name}" if high is None else f" UP b {name} {_number(high)}"
    yield "ENDATA\n"


class RESOLVENT(pulp.LpSolver):  # type: ignore[misc]
    """`problem.solve(RESOLVENT())` solves an integer program exactly.

    A continuous or unbounded variable is taken only where the rows leave it finitely many values.
    """

    name = "RESOLVENT"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
    ) -> None:
        if not mip:
            raise ModelError("Resolvent does not solve relaxations; `mip` must be True")
        super().__init__(
            msg=msg, timeLimit=timeLimit, gapRel=gapRel, threads=threads, warmStart=warmStart
        )

    def available(self) -> bool:
        """It always is."""
        return True

    def actualSolve(self, lp: Any, **keywords: Any) -> int:
        """What `LpProblem.solve` calls."""
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("Resolvent's solver for PuLP takes no special ordered sets")
        # PuLP goes through every row each time that it is asked for them.
        variables = lp.variables()
        text = "\n".join(_mps(lp, variables, list(lp.constraints.values())))
        try:
            problem = parse(text, format="mps")
        except ReadError as error:
            raise pulp.PulpSolverError(str(error)) from error
        options = self.optionsDict
        start = {
            one.name: one.varValue
            for one in variables
            if one.varValue is not None and one.cat == pulp.LpInteger
        }
        result = problem.solve(
            time_limit=self.timeLimit,
            gap=options.get("gapRel"),
            threads=options.get("threads"),
            start=start if options.get("warmStart") else None,
            progress=bool(self.msg),
        )
        for variable in variables:
            variable.varValue = None if result.solution is None else float(result[variable.name])
        lp.assignStatus(*_STATUSES[result.status])
        return int(lp.status)
