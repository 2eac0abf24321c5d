"""What `ros2 run flowslam_ros flowslam` starts. It is the same as `flowslam ros`."""

import sys

from flowslam.__main__ import main as run_command


def main() -> int:
    sys.argv.insert(1, "ros")
    return run_command()
