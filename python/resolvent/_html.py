"""Pieces for notebooks. None has a style or a script that reaches past it."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

_SHOWN_ROWS = 30


def table(heading: Sequence[str], rows: Iterable[Sequence[str]], count: int) -> str:
    """The first of `count` rows."""

    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row(cells, "td") for _, cells in zip(range(_SHOWN_ROWS), rows, strict=False))
    more = paragraph(f"and {count - _SHOWN_ROWS} more") if count > _SHOWN_ROWS else ""
    return f"<table><thead>{row(heading, 'th')}</thead><tbody>{body}</tbody></table>{more}"


def paragraph(text: str) -> str:
    """Text as it is, which a notebook does not take for mathematics either."""
    return f'<p class="tex2jax_ignore mathjax_ignore">{escape(text)}</p>'


def listing(text: str) -> str:
    """Text in a fixed width."""
    return f"<pre>{escape(text)}</pre>"


def image(svg: str, description: str) -> str:
    """A drawing."""
    data = b64encode(svg.encode()).decode()
    return f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(description)}" style="max-width:100%">'


def frame(page: str, title: str) -> str:
    """A whole page, with its own keys and styles."""
    return (
        f'<iframe srcdoc="{escape(page)}" title="{escape(title)}" sandbox="allow-scripts" '
        'style="width:100%;height:36rem;border:1px solid #8884;resize:vertical"></iframe>'
    )
