import json
from pathlib import Path

import gtsam
import numpy as np
import pytest
from bag_writer import CONTAINERS, BagWriter
from commands import command

import flowslam
from flowslam import toolkit


def test_preintegration_agrees_with_gtsam():
    step_s, rate_noise, force_noise = 0.001, 1e-3, 2e-2

    def readings(times_s):
        waves = np.sin(np.outer(times_s, [2, 3, 5, 4, 1, 6]) + np.arange(6))
        return waves * [0.8, 0.8, 0.8, 2, 2, 2] + [0, 0, 0, 0, 0, 9.81]

    times_s = step_s * np.arange(1001)
    rate_bias, force_bias = np.array([0.01, -0.02, 0.03]), np.array([0.1, 0.2, -0.1])
    ours = toolkit.preintegrate(
        np.c_[times_s, readings(times_s)],
        0,
        1,
        flowslam.InertialState(np.zeros(3), rate_bias, force_bias),
        gyroscope_noise=rate_noise,
        accelerometer_noise=force_noise,
    )

    parameters = gtsam.PreintegrationParams.MakeSharedU(9.81)
    parameters.setGyroscopeCovariance(rate_noise**2 * np.eye(3))
    parameters.setAccelerometerCovariance(force_noise**2 * np.eye(3))
    parameters.setIntegrationCovariance(np.zeros((3, 3)))
    theirs = gtsam.PreintegratedImuMeasurements(
        parameters, gtsam.imuBias.ConstantBias(force_bias, rate_bias)
    )
    # GTSAM holds each reading over its step, so it needs finer steps for the same accuracy.
    fine_s = step_s / 20
    for reading in readings(np.arange(fine_s / 2, 1, fine_s)):
        theirs.integrateMeasurement(reading[3:], reading[:3], fine_s)

    np.testing.assert_allclose(ours.rotation, theirs.deltaRij().matrix(), atol=1e-4)
    np.testing.assert_allclose(ours.velocity, theirs.deltaVij(), atol=5e-4)
    np.testing.assert_allclose(ours.position, theirs.deltaPij(), atol=5e-4)
    # It has the position before the velocity. A block's trace is the same in any axes.
    for own, other, tolerance in ((0, 0, 0.05), (3, 6, 0.01), (6, 3, 0.01)):
        assert np.trace(ours.covariance[own : own + 3, own : own + 3]) == pytest.approx(
            np.trace(theirs.preintMeasCov()[other : other + 3, other : other + 3]), rel=tolerance
        )


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_bag_gives_its_imu_and_its_fixes(container, images, camera):
    with BagWriter(container) as bag:
        bag.camera_info("/camera/camera_info", camera)
        for index in range(3):
            time_ns = (10 + index) * 10**9
            bag.image("/camera/image_raw", time_ns, images[index])
            bag.imu("/imu", time_ns, (index, 0, 0), (0, 0, 9))
            bag.fix("/fix", time_ns, (45, 5, 200 + index), has_fix=index > 0)
    assert len(flowslam.Dataset(bag.path).readings.imu) == 0
    readings = flowslam.Dataset(bag.path, imu="auto", gps="/fix").readings
    np.testing.assert_allclose(readings.imu[2], [12, 2, 0, 0, 0, 0, 9])
    assert [(fix.time_s, fix.place.altitude_m) for fix in readings.fixes] == [(11, 201), (12, 202)]
    with pytest.raises(flowslam.InputError, match=r"no such file or topic.*/imu"):
        flowslam.Dataset(bag.path, imu="/other")


def test_readings_that_come_live_give_metres():
    command("simulate", "room", "--frames", "150", "--no-dense-truth", "--out", "room")
    dataset = flowslam.Dataset("room", imu="auto")
    log, given = dataset.readings.imu, 0
    pipeline = flowslam.Pipeline(
        flowslam.Config("default", {"motion.plugin": "imu"}), dataset.camera
    )
    for frame in dataset:
        arrived = np.searchsorted(log[:, 0], frame.time_s + 0.03)
        live = pipeline.process(frame, readings=flowslam.Readings(imu=log[given:arrived]))
        given = arrived
    final = pipeline.finish()
    assert live.metric
    truth = np.loadtxt("room/poses.txt").reshape(-1, 3, 4)
    length = np.linalg.norm(final.world_from_camera[-1, :3, 3])
    assert length == pytest.approx(np.linalg.norm(truth[-1, :, 3]), rel=0.05)
    assert final.imu.calibration.time_offset_s == pytest.approx(0.02, abs=0.003)


def test_a_study_switches_a_sensor_on_and_off(clip):
    Path("study.yaml").write_text(
        f"version: 2\nsequences: [{clip}]\nvariants:\n  plain: {{}}\n  gps: {{input.gps: auto}}\n"
    )
    command("ablate", "study.yaml", "--out", "study")
    summaries = [json.loads(file.read_text()) for file in Path("study").rglob("summary.json")]
    assert sorted("gps" in summary for summary in summaries) == [False, True]
