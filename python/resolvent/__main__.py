"""The `resolvent` command."""

import signal
import sys

from . import _core


def main() -> None:
    """Runs the command with the words of this process, and exits."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        # The command answers Ctrl-C itself.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_core.run_command(["resolvent", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
