"""This module is the command `scenery`."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command line, which handles Ctrl-C itself."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["scenery", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
