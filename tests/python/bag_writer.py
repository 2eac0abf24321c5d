"""Writes images and calibrations as ROS bags, for the tests and the benchmark."""

from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

CONTAINERS = ("ros1", "ros2", "mcap")


class BagWriter:
    """`path` is the bag once the `with` block has ended."""

    def __init__(self, container, name="drive"):
        self.ros1 = container == "ros1"
        self.store = get_typestore(Stores.ROS1_NOETIC if self.ros1 else Stores.ROS2_HUMBLE)
        self.path = Path(f"{name}.bag" if self.ros1 else name)
        self.connections = {}
        if self.ros1:
            self.writer = rosbag1.Writer(self.path)
        else:
            storage = rosbag2.StoragePlugin["MCAP" if container == "mcap" else "SQLITE3"]
            self.writer = rosbag2.Writer(self.path, version=9, storage_plugin=storage)
        if container == "mcap":
            self.path /= f"{self.path.name}.mcap"

    def __enter__(self):
        self.writer.open()
        self.recorded_ns = 10**18
        return self

    def __exit__(self, *_):
        self.writer.close()

    def image(self, topic, time_ns, pixels, encoding="mono8", *, size=None, padding=0):
        height, width = size or pixels.shape[:2]
        rows = np.ascontiguousarray(pixels).reshape(len(pixels), -1).view(np.uint8)
        rows = np.pad(rows, [(0, 0), (0, padding)])
        self._write(
            topic,
            time_ns,
            "Image",
            height=height,
            width=width,
            encoding=encoding,
            is_bigendian=int(pixels.dtype.byteorder == ">"),
            step=rows.shape[1],
            data=rows.ravel(),
        )

    def compressed(self, topic, time_ns, data, format):
        self._write(topic, time_ns, "CompressedImage", format=format, data=data.ravel())

    def camera_info(
        self,
        topic,
        camera,
        *,
        d=(0,) * 5,
        model="plumb_bob",
        rectified=None,
        binning=0,
        roi=(0,) * 4,
        baseline_m=0,
    ):
        arrays = {
            "d": d,
            "k": camera.matrix,
            "r": np.eye(3),
            "p": np.c_[(rectified or camera).matrix, [-camera.fx * baseline_m, 0, 0]],
        }
        self._write(
            topic,
            0,
            "CameraInfo",
            height=camera.height,
            width=camera.width,
            distortion_model=model,
            binning_x=binning,
            binning_y=binning,
            roi=self.store.types["sensor_msgs/msg/RegionOfInterest"](*roi, False),
            **{
                name.upper() if self.ros1 else name: np.ravel(values).astype(float)
                for name, values in arrays.items()
            },
        )

    def imu(self, topic, time_ns, rate, force):
        types = self.store.types
        vector = types["geometry_msgs/msg/Vector3"]
        self._write(
            topic,
            time_ns,
            "Imu",
            orientation=types["geometry_msgs/msg/Quaternion"](0, 0, 0, 1),
            orientation_covariance=np.zeros(9),
            angular_velocity=vector(*rate),
            angular_velocity_covariance=np.zeros(9),
            linear_acceleration=vector(*force),
            linear_acceleration_covariance=np.zeros(9),
        )

    def fix(self, topic, time_ns, place, *, has_fix):
        self._write(
            topic,
            time_ns,
            "NavSatFix",
            status=self.store.types["sensor_msgs/msg/NavSatStatus"](0 if has_fix else -1, 1),
            **dict(zip(("latitude", "longitude", "altitude"), place, strict=True)),
            position_covariance=np.zeros(9),
            position_covariance_type=0,
        )

    def _write(self, topic, time_ns, kind, **fields):
        types, full_type = self.store.types, f"sensor_msgs/msg/{kind}"
        stamp = types["builtin_interfaces/msg/Time"](*divmod(time_ns, 10**9))
        header = types["std_msgs/msg/Header"](*[0] * self.ros1, stamp, "camera")
        serialise = self.store.serialize_ros1 if self.ros1 else self.store.serialize_cdr
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(
                topic, full_type, typestore=self.store
            )
        self.recorded_ns += 7_000_000
        self.writer.write(
            self.connections[topic],
            self.recorded_ns,
            serialise(types[full_type](header, **fields), full_type),
        )
