"""One line on how long work is going: in a notebook, or on standard error."""

import sys
import time
from typing import Any

_FIRST_SECONDS = 1.0
_INTERVAL = 0.25


def _notebook() -> Any:
    """IPython's module for displays, if this is a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return sys.modules.get("IPython.display") if hasattr(shell, "kernel") else None


class Progress:
    """Unless told, it is shown only in a notebook or on a terminal, and after a second."""

    def __init__(self, wanted: bool | None) -> None:
        self._start = time.monotonic()
        is_seen = _notebook() is not None or (sys.stderr is not None and sys.stderr.isatty())
        self._is_on = is_seen if wanted is None else wanted
        self._due = self._start + _FIRST_SECONDS
        self._handle: Any = None
        self._width = 0

    def is_due(self) -> bool:
        """Whether `show` should be called."""
        return self._is_on and time.monotonic() >= self._due

    def show(self, state: str) -> None:
        """Replaces the line."""
        self._due = time.monotonic() + _INTERVAL
        self._write(f"{time.monotonic() - self._start:.1f} s{state}")

    def close(self) -> None:
        """Takes the line away."""
        if self._width:
            self._write("")
            self._width = 0

    def _write(self, line: str) -> None:
        if _notebook() is None:
            print(f"\r{line:{self._width}}\r", end="", file=sys.stderr, flush=True)
        elif self._handle is None:
            self._handle = _notebook().display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": line}, raw=True)
        self._width = max(self._width, len(line))
