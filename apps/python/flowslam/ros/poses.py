"""Rigid motions as 4x4 matrices, and the forms in which ROS has them."""

import numpy as np

from ..geometry import Floats, identity


def skew(vector: Floats) -> Floats:
    """The matrix of the cross product with `vector`."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def scaled(pose: Floats, factor: float) -> Floats:
    result = pose.copy()
    result[:3, 3] *= factor
    return result


def adjoint(target_from_source: Floats) -> Floats:
    """Carries a small shift and turn from the source frame to the target frame."""
    result = np.zeros((6, 6))
    result[:3, :3] = result[3:, 3:] = target_from_source[:3, :3]
    result[:3, 3:] = skew(target_from_source[:3, 3]) @ target_from_source[:3, :3]
    return result


def pose_of(position: Floats, quaternion_xyzw: Floats) -> Floats:
    *axis, w = quaternion_xyzw / np.linalg.norm(quaternion_xyzw)
    cross = skew(np.array(axis))
    pose = identity()
    pose[:3, :3] += 2 * w * cross + 2 * cross @ cross
    pose[:3, 3] = position
    return pose


def quaternion_xyzw(pose: Floats) -> Floats:
    """With w not negative. It is any row of 4 q q', and the largest is the most exact."""
    rotation = pose[:3, :3]
    trace = np.trace(rotation)
    products = np.empty((4, 4))
    products[:3, :3] = rotation + rotation.T + (1 - trace) * np.eye(3)
    products[:3, 3] = products[3, :3] = (rotation - rotation.T)[(2, 0, 1), (1, 2, 0)]
    products[3, 3] = 1 + trace
    row = products[np.argmax(np.diag(products))]
    return np.asarray(row / np.copysign(np.linalg.norm(row), row[3]))


def rotation_vector(pose: Floats) -> Floats:
    quaternion = quaternion_xyzw(pose)
    half_angle = np.arctan2(np.linalg.norm(quaternion[:3]), quaternion[3])
    return np.asarray(2 * quaternion[:3] / np.sinc(half_angle / np.pi))


def levelling(up: Floats | None) -> Floats:
    """The least turn that makes `up` the z axis. It is no turn if that is not known."""
    if up is None:
        return identity()
    x, y, z = up / np.linalg.norm(up)
    upside_down = z < 1e-9 - 1
    return pose_of(np.zeros(3), np.array([1.0, 0, 0, 0] if upside_down else [y, -x, 0, 1 + z]))
