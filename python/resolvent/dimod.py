"""An exact sampler for dimod. It needs `pip install resolvent[dimod]`."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import dimod
import numpy as np

from ._adapters import Deadline
from ._dimod_problem import OutOfTime, Translation
from ._errors import LimitError
from ._jobs import Limits
from ._numbers import Number
from ._results import Solution

__all__ = ["ResolventSampler"]

_Found = tuple[list[list[Number]], dict[str, Any]]


def _lowest(built: Translation, count: int, limits: Any, deadline: Deadline) -> _Found:
    """Up to `count` different states, and what is proved of them."""
    problem = built.problem
    # States that differ only in a soft row's excess are one.
    show = list(built.variables.values()) if built.excesses else None

    def best() -> Any:
        return problem.best(count, show=show, **limits | {"time_limit": deadline.left()})

    if count > 1 and deadline.left() is None and limits.get("memory_limit") is None:
        rows = [built.values(one.assignment) for one in best()]
        return rows, {"status": "optimum" if rows else "unsatisfiable"}
    # The list starts only once the optimum is proved, and a limit may come before that.
    met: list[Solution] = []
    result = problem.solve(
        callback=met.append if count > 1 else None, **limits | {"time_limit": deadline.left()}
    )
    status = result.status
    states: dict[tuple[Number, ...], None] = {}
    if count > 1 and status == "optimum":
        status = "satisfiable"
        with suppress(LimitError):
            for one in best():
                states[tuple(built.values(one.assignment))] = None
            status = "optimum"
    for one in [*filter(None, [result.solution]), *reversed(met)]:
        if len(states) < max(count, 1):
            states[tuple(built.values(one.assignment))] = None
    return list(map(list, states)), {"status": status, "bound": result.bound}


def _solve(model: Any, objective: Any, rows: Any, count: int | None, limits: Any) -> _Found:
    deadline = Deadline(limits.get("time_limit"))
    try:
        built = Translation(model, deadline)
        energy = built.sum(objective, "the objective")
        for label, row in rows.items():
            energy += built.constrain(label, row)
        built.problem.minimize(energy)
    except OutOfTime:
        return [], {"status": "unknown", "bound": None}
    return _lowest(built, 1 if built.reals else count or 1, limits, deadline)


def _samples(rows: list[list[Number]], model: Any, kind: type) -> tuple[Any, list[Any]]:
    return np.array(rows, kind).reshape(len(rows), len(model.variables)), list(model.variables)


class ResolventSampler(dimod.Sampler):  # type: ignore[misc, name-defined]
    """Returns a proved ground state, or with `num_reads` so many states of lowest energy.

    `sampleset.info["status"]` is `optimum` unless a `time_limit` ended the search first. The set then
    has the best states so far, which may be fewer. It warns of another sampler's keywords.
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords that it takes."""
        return {key: [] for key in ("num_reads", *Limits.__annotations__)}

    @property
    def properties(self) -> dict[str, Any]:
        """It has none."""
        return {}

    def sample(self, bqm: Any, num_reads: int = 1, **parameters: Any) -> Any:
        """Minimises a binary quadratic model. The set is never empty."""
        rows, info = _solve(bqm, bqm, {}, num_reads, self.remove_unknown_kwargs(**parameters))
        if not rows:
            # There was no time to search, and any state is feasible.
            rows, info["status"] = [[min(bqm.vartype.value)] * len(bqm.variables)], "satisfiable"
        return dimod.SampleSet.from_samples_bqm(_samples(rows, bqm, np.int8), bqm, info=info)

    def sample_cqm(self, cqm: Any, num_reads: int = 1, **parameters: Any) -> Any:
        """Minimises a constrained quadratic model. The set is empty if no solution was found.

        With a real variable there is no next best state, so it has at most one.
        """
        limits = self.remove_unknown_kwargs(**parameters)
        rows, info = _solve(cqm, cqm.objective, cqm.constraints, num_reads, limits)
        kinds = {cqm.vartype(label) for label in cqm.variables}
        whole = np.int64 if dimod.INTEGER in kinds else np.int8
        samples = _samples(rows, cqm, np.float64 if dimod.REAL in kinds else whole)
        return dimod.SampleSet.from_samples_cqm(samples, cqm, info=info)
