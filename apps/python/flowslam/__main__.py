"""The flowslam command, with Python plugins, ROS bags and the view."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line of this process, and returns its exit code."""
    # As in the native command, Ctrl-C ends a subcommand at once unless that catches it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(sys.argv[1:], [sys.executable, "-m", "flowslam"])


if __name__ == "__main__":
    sys.exit(main())
