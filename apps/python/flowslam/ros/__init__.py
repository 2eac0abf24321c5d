"""`flowslam ros`, a ROS 2 node. Importing this package does not need ROS."""

from ..errors import InputError
from .options import parse_options


def main(arguments: list[str]) -> int:
    """Runs until it is stopped. The arguments from --ros-args on are ROS's own."""
    own = arguments.index("--ros-args") if "--ros-args" in arguments else len(arguments)
    options = parse_options(arguments[:own])
    if options is None:
        return 0
    try:
        from .node import run_node
    except ModuleNotFoundError as missing:
        raise InputError(
            f"the node needs {missing.name} from ROS 2; source your distribution's setup.bash, and "
            "install flowslam for the Python that it uses"
        ) from missing
    run_node(options, arguments[own:])
    return 0
