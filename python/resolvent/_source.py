"""The text of a problem, with all that it takes to read it again on another machine."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._core import exact
from ._errors import ModelError
from ._numbers import is_number, to_text


@dataclass
class Source:
    """`tables` has the contents of tables by their paths."""

    content: bytes
    name: str
    folder: str
    format: str | None
    declared: bool
    params: list[tuple[str, str]] = field(default_factory=list)
    tables: list[tuple[str, bytes]] = field(default_factory=list)
    # Older pickles lack these, and get the defaults.
    fractions: bool = False
    output_column: str | None = None

    def set(self, name: str, value: Any) -> None:
        """Gives a model's parameter or table its value."""
        rows = _rows(value)
        if rows is None:
            self.params.append((name, _literal(value)))
            return
        text = io.StringIO()
        csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(_cell, row) for row in rows)
        self.params.append((name, f"<{name}>"))
        self.tables.append((f"<{name}>", text.getvalue().encode()))


def _rows(value: Any) -> list[list[Any]] | None:
    """The heading and the rows of a data frame, a dict of columns or a list of dicts."""
    if hasattr(value, "columns"):
        index = getattr(value, "index", None)
        if index is not None and (any(index.names) or index.dtype.kind not in "iu"):
            value = value.reset_index()
        value = {column: value[column].to_numpy() for column in value.columns}
    if isinstance(value, Mapping):
        columns = list(value.values())
        if any(isinstance(one, str | Mapping) or not isinstance(one, Iterable) for one in columns):
            raise ModelError("a dict stands for a table, and must have a list for each column")
        if len({len(one) for one in columns}) > 1:
            raise ModelError("the columns of a table must have one length")
        return [list(value), *map(list, zip(*columns, strict=True))]
    if isinstance(value, list | tuple) and value and all(isinstance(row, Mapping) for row in value):
        heading = list(dict.fromkeys(key for row in value for key in row))
        return [heading, *([row.get(key) for key in heading] for row in value)]
    return None


def _cell(value: Any) -> str:
    if not is_number(value):
        return "" if value is None else str(value)
    if str(value).lower() == "nan":
        return ""
    number = exact(value)
    if isinstance(number, int):
        return to_text(number)
    places = number.denominator.bit_length()
    if 10**places % number.denominator:
        # Without the exponent it would be a text, as it could be a date.
        return to_text(number).replace("/", "e0/")
    # With an exponent it has no point, which could be taken for a mark between thousands.
    return f"{to_text(number * 10**places)}e-{places}"


def _literal(value: Any) -> str:
    """A value as the model language spells it."""
    if is_number(value):
        return to_text(exact(value))
    if isinstance(value, str | os.PathLike):
        return '"' + str(value).replace('"', '""') + '"'
    if not isinstance(value, Iterable) or isinstance(value, Mapping | bytes):
        raise TypeError(f"a parameter cannot be of the type {type(value).__name__}")
    if isinstance(value, set | frozenset):
        return "{" + ", ".join(map(_literal, sorted(value))) + "}"
    return "[" + ", ".join(map(_literal, value)) + "]"
