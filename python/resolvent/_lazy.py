"""Lazy constraints: a function that sees each candidate, and gives the constraints that it breaks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from . import _core
from ._constraints import each_constraint
from ._numbers import is_truth
from ._results import Record, Solution
from ._variables import Variables

Lazy: TypeAlias = "Callable[[Solution], Any] | None"


def hearing(
    job: _core.Job, record: Record, owner: Variables, lazy: Lazy
) -> Callable[[str, Any], bool]:
    """Answers the job's candidates, and passes all other events on to the record."""

    def hear(kind: str, data: Any) -> bool:
        if kind != "candidate" or lazy is None:
            return record.hear(kind, data)
        given = lazy(record.make(data))
        if is_truth(given):
            raise TypeError("`lazy` must return the constraints that the point breaks, or none")
        broken = each_constraint([] if given is None else given)
        _core.Lazy.reply(job, [_core.Rule(*owner._row(one)) for one, _ in broken])
        return False

    return hear
