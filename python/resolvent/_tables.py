"""A solution's arrays in their own shapes: as dicts, and as pandas tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ._core import split_indices
from ._numbers import from_text


def _index(text: str) -> Any:
    if text.startswith('"') and text.endswith('"'):
        return text[1:-1].replace('""', '"')
    return from_text(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+|/[1-9]\d*)?", text) else text


def members(array: str, values: Mapping[str, Any]) -> dict[Any, Any]:
    """By index, or by a tuple of several. An index that is written as a number is one."""
    found = {}
    for name, value in values.items():
        if name.startswith(f"{array}[") and (parts := split_indices(name))[0] == array:
            key = tuple(map(_index, parts[1]))
            found[key if len(key) > 1 else key[0]] = value
    return found


def cells(values: Iterable[Any], fractions: bool) -> list[Any]:
    """Whole numbers and names stay as they are."""
    return [float(one) if isinstance(one, Fraction) and not fractions else one for one in values]


def frame(
    array: str, entries: Mapping[Any, Any], names: list[str] | None, fractions: bool, grid: bool
) -> Any:
    """With a `grid`, the last of several indices goes across. The order is the model's."""
    import pandas as pd

    keys = [key if isinstance(key, tuple) else (key,) for key in entries]

    def axis(some: list[tuple[Any, ...]], own: list[str] | None) -> Any:
        if len(some[0]) > 1:
            return pd.MultiIndex.from_tuples(some, names=own)
        return pd.Index([key[0] for key in some], name=own and own[0])

    values, kind = cells(entries.values(), fractions), object if fractions else None
    if not grid or len(keys[0]) == 1:
        return pd.DataFrame({array: values}, axis(keys, names), dtype=kind)
    rows: dict[tuple[Any, ...], dict[Any, Any]] = {}
    for key, value in zip(keys, values, strict=True):
        rows.setdefault(key[:-1], {})[key[-1]] = value
    across = list(dict.fromkeys(key[-1] for key in keys))
    return pd.DataFrame(
        [[row.get(column) for column in across] for row in rows.values()],
        axis(list(rows), names and names[:-1]),
        pd.Index(across, name=names and names[-1]),
        dtype=kind,
    )
