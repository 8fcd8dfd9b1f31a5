"""Imports point down the floors, in the package and in its native half. So there is no circle."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# From the top. A module may import only those on lower floors.
PACKAGE = """
    __init__ __main__ dimod pulp distributed pyomo cpmpy; _pyomo_solver; _pyomo_solution;
    _dimod_problem _pulp_problem _pyomo_problem _cpmpy_solver; _pyomo_model _cpmpy_model; _pyomo_sums;
    _problem _seats _adapters _black_box; _questions _stages _session; _builder _records _lazy;
    _results _released _source _variables _functions; _jobs _constraints _answers _tables;
    _arrays _progress _html; _core; _numbers; _errors
"""
NATIVE = """
    lib; cluster session reading program questions stages black_box; graph solving; lazy; rule; expression;
    steps printing; sum; problem settings; job; data; numbers; errors
"""


def python_imports(code):
    """Wherever they stand: inside a function or under `TYPE_CHECKING` too."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            above = ["resolvent"] * getattr(node, "level", 0) + [getattr(node, "module", None)]
            for one in node.names:
                path = ".".join(filter(None, [*above, one.name])).split(".")
                yield from [*path, "__init__"][1:2] if path[0] == "resolvent" else []


def package_edges():
    for path in (ROOT / "resolvent").glob("*.py*"):
        yield from ((path.stem, to) for to in python_imports(path.read_text()))
    for path in (ROOT / "src").glob("*.rs"):
        named = re.findall(r'import\("resolvent\.(\w+)', path.read_text())
        yield from (("_core", to) for to in named if to != "_core")


def native_edges():
    for path in (ROOT / "src").glob("*.rs"):
        # An import such as `crate::{a, b}` gives no name, and so fails the test.
        named = re.findall(r"\b(?:crate|super)::(\w*)", path.read_text())
        yield from ((path.stem, to) for to in named if to not in (path.stem, "run_command"))


@pytest.mark.parametrize(
    ("floors", "edges", "known"),
    [(PACKAGE, package_edges, ("_core", "_errors")), (NATIVE, native_edges, ("job", "data"))],
    ids=["package", "native"],
)
def test_imports_point_down_the_floors(floors, edges, known):
    depth = {name: at for at, floor in enumerate(floors.split(";")) for name in floor.split()}
    found = set(edges())
    assert known in found
    assert [(one, to) for one, to in found if depth[one] >= depth[to]] == []


def test_hidden_imports_are_seen():
    code = (
        "if TYPE_CHECKING:\n from .a import A\ndef f():\n from . import b\n import resolvent.c, os"
    )
    assert sorted(python_imports(code)) == ["a", "b", "c"]
