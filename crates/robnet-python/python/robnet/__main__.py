"""The `robnet` command."""

import signal
import sys

from . import _robnet


def main() -> None:
    # Python's own handler would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_robnet.command(["robnet", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
