"""The node's command line."""

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from ..config import Config, input_text
from ..errors import InputError

# A flag, its key in the config's input section, the name of its value, and its help.
_INPUT_FLAGS = (
    ("topic", "topic", "TOPIC", "The camera's Image or CompressedImage (default: image)"),
    ("calib", "calib", "FILE", "A calibration, in place of the CameraInfo"),
    ("fov", "fov_deg", "DEG", "The horizontal field of view, in place of the CameraInfo"),
    ("mask", "mask", "FILE", "An image that is black where frames must be ignored"),
    ("imu", "imu", "TOPIC", "An Imu, for metres and the vertical. It needs no calibration"),
    ("imu-calib", "imu_calib", "FILE", "Where that IMU sits, if you know"),
    ("gps", "gps", "TOPIC", "A NavSatFix, which places the saved map on the earth"),
    ("depth", "depth", "TOPIC", "Depth that is registered to the camera's images"),
    ("right", "right", "TOPIC|half", "A second camera, or each frame's other half"),
    ("right-calib", "right_calib", "FILE", "Its lens and place, in place of its CameraInfo"),
    ("map", "map", "FILE", "A saved map, in which to find the camera"),
)


@dataclass(frozen=True)
class Options:
    base: str
    settings: dict[str, str]
    plugin_paths: list[str]
    camera_info: str
    save_map: Path | None
    map_frame: str
    odom_frame: str
    base_frame: str
    publishes_tf: bool
    threads: int

    def config(self, resolve_topic: Callable[[str], str]) -> Config:
        """With the topics' full names, as the node's namespace and remappings make them."""
        given = Config(self.base, self.settings, plugin_paths=self.plugin_paths)
        topics = {"input.topic": resolve_topic(input_text(given, "topic") or "image")}
        for sensor in ("imu", "gps", "depth", "right"):
            # A config takes a name with no slash at its start for a relative path.
            key = f"input.{sensor}"
            name = self.settings.get(key, input_text(given, sensor))
            if name == "auto":
                raise InputError(f"{key} is auto, which is for a recording; name its topic")
            if name and name != "half":
                topics[key] = resolve_topic(name)
        return given.replace(topics)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see flowslam ros --help")


def _make_parser() -> _Parser:
    parser = _Parser(
        "flowslam ros",
        description="Track a robot's camera as a ROS 2 node. ROS's own options follow --ros-args.",
        add_help=False,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("-h", "--help", action="store_true", help="Print this help")
    for flag, key, value, text in _INPUT_FLAGS:
        add(f"--{flag}", dest=key, metavar=value, help=text)
    add("--camera-info", default="", metavar="TOPIC", help="(default: beside the images)")
    add("--save-map", metavar="FILE", help="Is written by the service ~/save_map, and at the end")
    add("--force", action="store_true", help="Replace a file that is there")
    for flag, name in (("map", "map"), ("odom", "odom"), ("base", "base_link")):
        add(f"--{flag}-frame", default=name, metavar="NAME", help=f"(default: {name})")
    add("--tf", choices=("true", "false"), default="true", help="Whether to publish transforms")
    add("--config", default="default", metavar="NAME|FILE", help="A preset or a YAML file")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="Override a parameter")
    add("--plugin-path", action="append", default=[], metavar="PATH", help="More plugins")
    add("--threads", type=int, default=os.cpu_count(), metavar="N", help="(default: all cores)")
    return parser


def parse_options(arguments: list[str]) -> Options | None:
    """None if it printed the help. An empty value counts as not given, as a launch file needs."""
    parser = _make_parser()
    given = parser.parse_args(arguments)
    if given.help:
        parser.print_help()
        return None
    settings = {}
    for setting in filter(None, given.set):
        key, equals, value = setting.partition("=")
        if not equals:
            parser.error(f"--set {setting} is not of the form KEY=VALUE")
        settings[key] = value
    for _, key, _, _ in _INPUT_FLAGS:
        if getattr(given, key):
            settings[f"input.{key}"] = getattr(given, key)
    return Options(
        base=given.config,
        settings=settings,
        plugin_paths=[path for path in given.plugin_path if path],
        camera_info=given.camera_info,
        save_map=_map_to_write(given) if given.save_map else None,
        map_frame=given.map_frame,
        odom_frame=given.odom_frame,
        base_frame=given.base_frame,
        publishes_tf=given.tf == "true",
        threads=given.threads,
    )


def _map_to_write(given: argparse.Namespace) -> Path:
    """The loaded map may be grown in its place. Any other file is replaced only when asked."""
    file = Path(given.save_map).resolve()
    if file.is_dir() or not os.access(file.parent, os.W_OK):
        raise InputError(f"--save-map {file} cannot be written; name a file in a folder of yours")
    if file.exists() and not given.force and file != Path(given.map or "").resolve():
        raise InputError(
            f"--save-map {file} exists; choose another name, or pass --force to replace it"
        )
    return file
