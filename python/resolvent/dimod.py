"""An exact sampler for dimod. It needs `pip install resolvent[dimod]`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Unpack

import dimod

from ._errors import ModelError
from ._expression import Expression
from ._jobs import Limits
from ._numbers import exact
from ._problem import Problem
from ._results import Solution

__all__ = ["ResolventSampler"]


def _variables(problem: Problem, model: Any) -> dict[Hashable, Expression]:
    made: dict[Hashable, Expression] = {}
    for index, label in enumerate(model.variables):
        kind = model.vartype(label) if callable(model.vartype) else model.vartype
        if kind is dimod.REAL:
            raise ModelError(
                f"`{label}` is real, and Resolvent takes only binary, spin and integer variables"
            )
        if kind is dimod.INTEGER:
            low, high = exact(model.lower_bound(label)), exact(model.upper_bound(label))
            made[label] = problem.integer(f"v{index}", -(-low // 1), high)
        else:
            bit = problem.variable(f"v{index}")
            made[label] = 2 * bit - 1 if kind is dimod.SPIN else bit
    return made


def _sum(model: Any, made: Mapping[Hashable, Expression]) -> Any:
    linear = sum(made[label] * bias for label, bias in model.iter_linear())
    return sum((made[u] * made[v] * bias for u, v, bias in model.iter_quadratic()), linear) + exact(
        model.offset
    )


def _solve(
    problem: Problem, num_reads: int, limits: Limits
) -> tuple[list[Solution], dict[str, Any]]:
    if num_reads > 1:
        best = list(problem.best(num_reads, **limits))
        return best, {"status": "optimum" if best else "unsatisfiable"}
    result = problem.solve(**limits)
    return [result.solution] if result.solution else [], {
        "status": result.status,
        "bound": result.bound,
    }


class ResolventSampler(dimod.Sampler):  # type: ignore[misc, name-defined]
    """Returns a proved ground state, or with `num_reads` so many states of lowest energy.

    `sampleset.info["status"]` is `optimum` unless a `time_limit` ended the search first.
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
        """Minimises a binary quadratic model. It warns of another sampler's keywords."""
        problem = Problem()
        made = _variables(problem, bqm)
        problem.minimize(_sum(bqm, made))
        found, info = _solve(problem, num_reads, self.remove_unknown_kwargs(**parameters))
        rows = [one[list(made.values())] for one in found]
        return dimod.SampleSet.from_samples_bqm((_matrix(rows, made), list(made)), bqm, info=info)

    def sample_cqm(self, cqm: Any, num_reads: int = 1, **limits: Unpack[Limits]) -> Any:
        """Minimises a constrained quadratic model. The set is empty if no solution was found."""
        problem = Problem()
        made = _variables(problem, cqm)
        problem.minimize(_sum(cqm.objective, made))
        for label, row in cqm.constraints.items():
            if row.lhs.is_soft():
                raise ModelError(
                    f"the constraint `{label}` is soft; add its penalty to the objective"
                )
            left, right = _sum(row.lhs, made), exact(row.rhs)
            problem.add(
                {"<=": left <= right, ">=": left >= right, "==": left == right}[row.sense.value],
                str(label),
            )
        found, info = _solve(problem, num_reads, limits)
        rows = [one[list(made.values())] for one in found]
        samples = dimod.SampleSet.from_samples_cqm((_matrix(rows, made), list(made)), cqm)
        samples.info.update(info)
        return samples


def _matrix(rows: list[list[int]], made: Mapping[Hashable, Expression]) -> Any:
    import numpy as np

    return np.array(rows, np.int64).reshape(len(rows), len(made))
