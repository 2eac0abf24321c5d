"""The node: ROS's thread takes the messages, and another tracks the newest frame."""

import gc
import signal
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from ..config import input_text
from ..errors import InputError, PluginError
from ..messages import MessageReader
from ..pipeline import Pipeline
from ..threads import limit_threads
from .health import Health
from .inbox import Moment
from .options import Options
from .publishers import Publishers
from .run import Run
from .subscriptions import Subscriptions

# The time that other nodes get to be discovered, before a missing /tf_static counts as absent.
_DISCOVERY_S = 2.0


class SlamNode:
    def __init__(self, node: Node, options: Options) -> None:
        self._started_s = time.monotonic()
        self._log = node.get_logger()
        self._options = options
        self._config = options.config(node.resolve_topic_name)
        camera_info = options.camera_info and node.resolve_topic_name(options.camera_info)
        self._inputs = Subscriptions(node, self._config, camera_info)
        self._outputs = Publishers(node, options)
        self._health = Health()
        self._said = ""
        self._run: Run | None = None
        node.create_service(Trigger, "~/save_map", self._serve_save_map)
        node.create_timer(1.0, self._report)

    def track(self) -> None:
        """Returns after `stop`."""
        while moment := self._inputs.inbox.take():
            if self._run:
                self._run.track(moment)
            elif not self._inputs.waiting_for():
                self._start(moment)

    def stop(self) -> None:
        self._inputs.inbox.close()

    def save_map(self) -> str:
        """Says what was saved."""
        file = self._options.save_map
        if file is None:
            raise InputError("the map has no file; start the node with --save-map FILE")
        if self._run is None:
            raise InputError(f"no frame has been tracked, so {file} is not written")
        result = self._run.pipeline.finish(save_map=file)
        unit = "in metres" if result.metric else "not in metres"
        return ". ".join([f"saved {file}, {unit}", *result.warnings])

    def _start(self, first: Moment) -> None:
        base = self._options.base_frame
        optical = first.images[self._inputs.inbox.topic].header.frame_id
        mount = self._inputs.static_transforms.between(base, optical)
        if mount is None and time.monotonic() < self._started_s + _DISCOVERY_S:
            return
        if mount is None:
            self._log.warning(
                f"/tf_static does not join {base} to '{optical}', so the camera is taken to look "
                "along its x axis, from its origin"
            )
        reader = MessageReader(self._config, first.images, self._inputs.camera_infos)
        pipeline = Pipeline(
            self._config,
            reader.camera,
            map=input_text(self._config, "map") or None,
            imu_calibration=reader.imu_calibration,
            second_from_camera=reader.second_from_camera,
        )
        self._run = Run(reader, pipeline, mount, self._options, self._outputs, self._health)

    def _report(self) -> None:
        if self._run is None:
            self._health.waiting_for = self._inputs.waiting_for()
        level, message = self._health.summary(time.monotonic())
        values = self._health.values(self._inputs.inbox.received)
        self._outputs.publish_health(level, message, values)
        self._outputs.publish_path()
        if message != self._said:
            self._said = message
            self._log.info(message)

    def _serve_save_map(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.message, response.success = self.save_map(), True
        except (InputError, PluginError, RuntimeError) as error:
            response.message = str(error)
        return response


def run_node(options: Options, ros_arguments: list[str]) -> None:
    # ROS's own handlers would shut it down while a frame is still being published.
    rclpy.init(args=["flowslam", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO)
    ros_node = rclpy.create_node("flowslam")
    try:
        with limit_threads(options.threads), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: ros_node.get_logger().warning(str(message))
            node = SlamNode(ros_node, options)
            _spin(ros_node, node)
            if options.save_map:
                print(node.save_map(), file=sys.stderr)
    finally:
        ros_node.destroy_node()
        rclpy.try_shutdown()


def _spin(ros_node: Node, node: SlamNode) -> None:
    """Until SIGINT or SIGTERM, or until tracking fails."""
    stopped = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopped.set())
    # A pose must not wait long for Python's lock, nor for a search of ROS's modules for garbage.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    executor = SingleThreadedExecutor()
    executor.add_node(ros_node)
    with ThreadPoolExecutor(1) as pool:
        tracking = pool.submit(node.track)
        try:
            while not stopped.is_set() and not tracking.done():
                executor.spin_once(0.1)
        finally:
            node.stop()
        tracking.result()
