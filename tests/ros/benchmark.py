"""benchmark.py DATA: euroc_mh05 with its IMU, played to the node at its own 20 Hz."""

import gc
import sys
import time
from pathlib import Path

import numpy as np
from robot import Robot, camera_info, image_messages, imu_messages, matrix_of, time_of

import flowslam
from flowslam.ros.robot_frames import FORWARD_CAMERA

DATA = Path(sys.argv[1])
SEQUENCE = DATA / "euroc_mh05"
CONFIG = flowslam.Config("aerial", {"input.imu": DATA / "imu/euroc_mh05.csv"})
TRUTH = flowslam.read_trajectory(SEQUENCE / "groundtruth.txt")
RUNS = 3


def ate_m(times_s, poses):
    return flowslam.score(flowslam.Trajectory(np.array(poses), times_s=times_s), TRUTH, "se3").ate_m


def live_ate_from_files_m(dataset):
    pipeline = flowslam.Pipeline(CONFIG, dataset.camera)
    metric = [
        (frame.time_s, result.world_from_camera)
        for frame, readings in dataset.with_readings()
        if (result := pipeline.process(frame, readings=readings)).metric
    ]
    return ate_m(*zip(*metric, strict=True))


def play(topics, info):
    robot = Robot(["odometry", "unscaled"])
    try:
        robot.latch("/camera_info", info)
        robot.mount(("base_link", "camera_optical", FORWARD_CAMERA))
        with robot.running("--config", "aerial", "--imu", "/imu"):
            sent_at = robot.play(topics)["/image"]
            time.sleep(0.5)
    finally:
        robot.close()
    delays_s = [
        heard_at - sent_at[time_of(pose)]
        for name in ("odometry", "unscaled")
        for pose, heard_at in zip(robot.heard[name], robot.heard_at[name], strict=True)
    ]
    odometry = robot.heard["odometry"]
    poses = [matrix_of(each.pose.pose) for each in odometry]
    return delays_s, len(odometry), ate_m([time_of(each) for each in odometry], poses)


def main():
    dataset = flowslam.Dataset(SEQUENCE, CONFIG)
    from_files_m = live_ate_from_files_m(dataset)
    times_s = np.loadtxt(SEQUENCE / "times.txt")
    samples = dataset.readings.imu
    samples = samples[(samples[:, 0] > times_s[0] - 0.5) & (samples[:, 0] < times_s[-1] + 0.1)]
    topics = {
        "/image": list(image_messages(sorted(SEQUENCE.glob("images/*.png")), times_s)),
        "/imu": list(imu_messages(samples)),
    }
    lens = np.loadtxt(SEQUENCE / "calib.txt").tolist()
    info = camera_info(flowslam.Camera(dataset.camera.width, dataset.camera.height, *lens[:4]))
    info.d = lens[4:]
    # This process must not add delays of its own.
    sys.setswitchinterval(0.0005)
    gc.disable()
    print("<!-- table ros -->")
    print(
        "| Posed (%) | In metres (%) | Live ATE (m) | From the files (m) "
        "| Median delay (ms) | 99th percentile (ms) | Their ratio |\n|---|---|---|---|---|---|---|"
    )
    for _ in range(RUNS):
        delays_s, in_metres, error_m = play(topics, info)
        median_ms, late_ms = 1000 * np.percentile(delays_s, [50, 99])
        print(
            f"| {100 * len(delays_s) / len(times_s):.1f} | {100 * in_metres / len(times_s):.1f} "
            f"| {error_m:.3f} | {from_files_m:.3f} | {median_ms:.1f} | {late_ms:.1f} "
            f"| {late_ms / median_ms:.2f} |"
        )
    print()


main()
