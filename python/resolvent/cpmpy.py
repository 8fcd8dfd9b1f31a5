"""Importing this registers the solver `resolvent` with CPMpy. It needs `pip install resolvent[cpmpy]`."""

from __future__ import annotations

from typing import Any

from cpmpy import SolverLookup

from ._cpmpy_solver import NAME, CPM_resolvent

__all__ = ["CPM_resolvent"]


def _register() -> None:
    """CPMpy has no registry, only a method that lists its solvers. The first is its default."""
    listed = SolverLookup.base_solvers

    def base_solvers(cls: type) -> list[tuple[str, Any]]:
        return [*(one for one in listed() if one[0] != NAME), (NAME, CPM_resolvent)]

    SolverLookup.base_solvers = classmethod(base_solvers)


_register()
