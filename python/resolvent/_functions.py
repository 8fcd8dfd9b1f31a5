"""The functions of the model language. Each takes expressions, constraints and numbers alike."""

from __future__ import annotations

import builtins
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from . import _core
from ._constraints import Condition, Operand, condition, expression, is_array, owner_of
from ._core import exact
from ._errors import ModelError
from ._numbers import is_number


def _flat(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, Iterable) and not isinstance(value, str):
            yield from _flat(value.values() if isinstance(value, Mapping) else value)
        else:
            yield value


def _call(name: str, operands: Iterable[Any], on_data: Callable[[list[Any]], Any]) -> Any:
    """Without a variable among the operands, it is `on_data` of them."""
    given = list(operands)
    if (owner := owner_of(given)) is None:
        return on_data([exact(one) for one in given])
    return _core.function(owner, name, [expression(owner, one) for one in given])


def max(*values: Any) -> Any:
    """The greatest of some values, or of collections of them."""
    return _call("max", _flat(values), builtins.max)


def min(*values: Any) -> Any:
    """The least of some values, or of collections of them."""
    return _call("min", _flat(values), builtins.min)


def all(*conditions: Any) -> Any:
    """The condition that each of these holds. They may come in collections."""
    return _call("all", map(condition, _flat(conditions)), builtins.all)


def any(*conditions: Any) -> Any:
    """The condition that at least one of these holds. They may come in collections."""
    return _call("any", map(condition, _flat(conditions)), builtins.any)


def all_different(*values: Any) -> Any:
    """The condition that no two values are equal. They may come in collections."""
    return _call("all_different", _flat(values), lambda data: len(set(data)) == len(data))


def implies(premise: Condition, conclusion: Condition) -> Any:
    """The condition that the second holds wherever the first does."""
    if is_array(premise) or is_array(conclusion):
        return _on_each(implies, premise, conclusion)
    if is_number(condition(premise)):
        return condition(conclusion) if premise else True
    return ~premise | conclusion


def if_else(test: Condition, then: Operand, otherwise: Operand) -> Any:
    """The first value where the condition holds, and the second elsewhere.

    Each need only have a value where it is chosen, so `if_else(n != 0, 6 // n, 0)` is safe.
    """
    if builtins.any(map(is_array, (test, then, otherwise))):
        return _on_each(if_else, test, then, otherwise)
    if is_number(condition(test)):
        return then if test else otherwise
    return _call("if_else", (test, then, otherwise), list)


def _on_each(function: Callable[..., Any], *arguments: Any) -> Any:
    import numpy as np

    from ._arrays import Array

    return np.frompyfunc(function, len(arguments), 1)(*map(Array.of, arguments))


def element(items: Any, index: Any, *more: Any) -> Any:
    """`items[index]`, where the index may be an expression. With several, `items[index][more]`.

    `items` is a list or an array, whose places are from 0, or a dict with whole numbers for keys.
    An index that may point past them is an error, unless a condition guards it.
    """
    if is_number(index):
        item = items[operator.index(index)]
        return element(item, *more) if more else item
    keys = sorted(items) if isinstance(items, Mapping) else range(len(items))
    if not keys or list(keys) != list(range(keys[0], keys[0] + len(keys))):
        raise ModelError("`element` needs items, and a dict needs keys that follow each other")
    entries = [element(items[key], *more) if more else items[key] for key in keys]
    return _call("element", [index - keys[0] if keys[0] else index, *entries], list)


def circuit(arcs: Any) -> Any:
    """The constraint that the arcs which are taken form one tour through all nodes.

    `arcs` is a dict from pairs of nodes to conditions, or a square array of conditions. It must be
    a hard constraint of its own.
    """
    if not isinstance(arcs, Mapping):
        rows = [list(row) for row in arcs]
        if builtins.any(len(row) != len(rows) for row in rows):
            raise ModelError("`circuit` needs a square array, or a dict from pairs of nodes")
        arcs = {(i, j): one for i, row in enumerate(rows) for j, one in enumerate(row)}
    if (owner := owner_of(arcs.values())) is None:
        raise ModelError("`circuit` needs an arc with a variable")
    nodes: dict[Any, int] = {}
    numbered = []
    for ends, taken in arcs.items():
        if not isinstance(ends, tuple) or len(ends) != 2:
            raise ModelError(f"`circuit` needs pairs of nodes for keys, and has {ends!r}")
        start, end = (nodes.setdefault(node, len(nodes)) for node in ends)
        numbered.append((start, end, expression(owner, taken)))
    return _core.circuit(owner, numbered)
