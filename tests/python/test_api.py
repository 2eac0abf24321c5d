import json
import os
import shutil
import signal
import sys
import threading
import time
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import pytest
from commands import NATIVE_COMMAND, command, lines_of, rows_of

import flowslam
from flowslam import _native
from flowslam.threads import read_on_thread


def test_the_poses_are_the_commands(images, camera, native_run):
    pipeline = flowslam.Pipeline("kitti", camera)
    live = [pipeline.process(image, index / 10) for index, image in enumerate(images)]
    result = pipeline.finish()
    assert rows_of([frame.world_from_camera for frame in live]) == lines_of(
        native_run / "odometry.kitti.txt"
    )
    assert rows_of(result.world_from_camera) == lines_of(native_run / "trajectory.kitti.txt")
    assert [frame.status for frame in live[:2]] == ["first", "tracked"]
    assert result.metric and result.map.position.shape == (len(result.map), 3)

    # The road lies below the camera, at its height.
    x, y, z = live[-1].depth.points(camera, 0.05).T
    assert np.median(y[(abs(x) < 1) & (z < 15)]) == pytest.approx(1.66, rel=0.05)


@pytest.mark.parametrize("threads", [1, 2])
def test_overlapped_frames_from_one_buffer_give_the_commands_poses(
    images, camera, native_run, threads
):
    def read():
        buffer = images[0].copy()
        for index, image in enumerate(images):
            assert threading.current_thread() is threading.main_thread()
            buffer[:] = image
            yield buffer, index / 10

    pipeline = flowslam.Pipeline("kitti", camera)
    with flowslam.limit_threads(threads):
        live = [frame.world_from_camera for frame in pipeline.process_each(read())]
    assert rows_of(live) == lines_of(native_run / "odometry.kitti.txt")
    final = pipeline.finish().world_from_camera
    assert rows_of(final) == lines_of(native_run / "trajectory.kitti.txt")


@pytest.mark.parametrize("taken", [0, 1, 3])
def test_overlap_tracks_only_the_frames_whose_results_are_taken(clip, camera, taken):
    pipeline = flowslam.Pipeline("kitti", camera)
    list(islice(pipeline.process_each(flowslam.Dataset(clip)), taken))
    assert len(pipeline.finish().world_from_camera) == taken


@pytest.mark.parametrize("good", [0, 1, 3])
def test_overlap_gives_the_results_before_a_bad_frame_and_then_its_error(images, camera, good):
    for bad, message in [(None, "is None"), (images[0][1:], "but the camera is")]:
        pipeline = flowslam.Pipeline("kitti", camera)
        results = pipeline.process_each([*images[:good], bad, *images[good:]])
        assert len(list(islice(results, good))) == good
        with pytest.raises(flowslam.InputError, match=message):
            next(results)
        assert len(pipeline.finish().world_from_camera) == good


def test_any_layout_of_the_pixels_gives_the_same_poses(images, camera, native_run):
    layouts = [
        np.asfortranarray,
        lambda grey: np.dstack([grey] * 3),
        lambda grey: np.dstack([grey] * 4)[::-1][::-1],
        lambda grey: grey[..., np.newaxis],
    ]
    pipeline = flowslam.Pipeline("kitti", camera)
    poses = []
    with flowslam.limit_threads(1):
        for layout, image in zip(layouts, images, strict=False):
            buffer = layout(image.copy())
            poses.append(pipeline.process(buffer).world_from_camera)
            buffer[:] = 0
    assert rows_of(poses) == lines_of(native_run / "odometry.kitti.txt")[:4]


def test_bad_input_raises_an_error_that_says_what_to_give(images, camera):
    pipeline = flowslam.Pipeline("kitti", camera)
    for image, message in [
        (None, "is None"),
        (images[0] / 255, "float64.*uint8"),
        (np.stack([images[0]] * 3), "give HxW"),
        (images[0][1:], "but the camera is"),
    ]:
        with pytest.raises(flowslam.InputError, match=message):
            pipeline.process(image)
    assert pipeline.process(images[0]).status == "first"
    with pytest.raises(ValueError, match="did you mean kitti"):
        flowslam.Pipeline("kiti", camera)
    with pytest.raises(ValueError, match="camera must be a flowslam.Camera"):
        flowslam.Pipeline("kitti", camera.matrix)


def test_a_mask_leaves_pixels_out(images, camera):
    mask = np.indices(images[0].shape)[1] >= camera.width / 2
    pipeline = flowslam.Pipeline("kitti", camera)
    matches = [pipeline.process(image, mask=mask) for image in images[:2]][1].matches
    x = matches.grid.pixels()[matches.valid][:, 0]
    assert len(x) > 100 and x.min() >= camera.width / 2
    _, overlapped = flowslam.Pipeline("kitti", camera).process_each(images[:2], mask=mask)
    assert np.array_equal(overlapped.matches.valid, matches.valid)


def test_a_config_is_checked_and_loads_from_its_dump():
    config = flowslam.Config(
        "kitti", {"scale.camera_height_m": 1.3, "seed": 4, "flow.reach_px": 96}
    )
    assert (config["scale.camera_height_m"], config["seed"], config["input.calib"]) == (
        1.3,
        4,
        None,
    )
    Path("dumped.yaml").write_text(config.dump())
    assert flowslam.Config(Path("dumped.yaml")) == config
    swapped = config.replace({"flow.plugin": "dis", "input.find_lens": False})
    assert (swapped["flow.preset"], swapped["seed"], swapped["input.find_lens"]) == (
        "medium",
        4,
        False,
    )
    with pytest.raises(flowslam.InputError, match="did you mean camera_height_m"):
        config.replace({"scale.camera_heigth_m": 1})


@pytest.mark.parametrize("ahead", [False, True])
def test_reading_ahead_reads_one_more_and_keeps_its_error_for_its_turn(ahead):
    unread = [4, 3, 2, 1]
    items = read_on_thread(unread.pop, _native.Stop(), ahead=ahead)
    assert next(items) == 1
    items.close()
    assert unread == ([4, 3] if ahead else [4, 3, 2])

    items = read_on_thread([1].pop, _native.Stop(), ahead=ahead)
    assert next(items) == 1
    with pytest.raises(IndexError):
        next(items)


def test_a_dataset_gives_its_frames_and_warns_of_unreadable_ones(clip, images, camera):
    shutil.copytree(clip, "clip")
    Path("clip/image_0/000003.png").write_text("")
    dataset = flowslam.Dataset("clip", frames="1:6:2")
    assert (dataset.camera, dataset.expected_count, dataset.truth_file.name) == (
        camera,
        3,
        "poses.txt",
    )
    for _ in range(2):
        with pytest.warns(UserWarning, match="000003.png is missing, empty or unreadable"):
            frames = list(dataset)
        assert [frame.index for frame in frames] == [1, 3, 5]
        assert np.array_equal(frames[2].grey, images[5]) and frames[2].time_s == pytest.approx(0.5)
    pipeline = flowslam.Pipeline("kitti", camera)
    assert [pipeline.process(frame).status for frame in frames[:2]] == ["first", "skipped"]


def test_a_run_and_its_scores_are_the_commands(clip, native_run):
    run = flowslam.run(clip, "out", "kitti")
    assert rows_of(run.world_from_camera) == lines_of(native_run / "trajectory.kitti.txt")
    assert "health       good" in str(run)
    expected = json.loads((native_run / "summary.json").read_text())["score"]["ate_m"]
    truth = flowslam.read_trajectory(clip / "poses.txt")
    for estimate in (run, run.result, run.world_from_camera, "out/trajectory.kitti.txt"):
        for known in (clip / "poses.txt", truth, truth.world_from_camera):
            assert flowslam.score(estimate, known).ate_m == pytest.approx(expected, rel=1e-4)
    with pytest.raises(flowslam.InputError, match="force"):
        flowslam.run(clip, "out", "kitti")


def test_a_score_aligns_and_pairs_by_time():
    truth = np.tile(np.eye(4), (20, 1, 1))
    truth[:, :3, 3] = np.random.default_rng(0).normal(size=(20, 3))
    times_s = np.arange(20) / 10
    halved = truth[5:].copy()
    halved[:, :3, 3] /= 2
    score = flowslam.score(
        flowslam.Trajectory(halved, times_s=times_s[5:]),
        flowslam.Trajectory(truth, times_s=times_s),
        "sim3",
    )
    assert (score.association, score.matched_poses) == ("time", 15)
    assert (score.scale, score.ate_m) == pytest.approx((2, 0), abs=1e-9)


def test_flow_finds_a_known_shift_as_the_command_does(images):
    first, second = images[0][-150:-10, 20:260], images[0][-148:-8, 15:255]
    matches = flowslam.flow(first, second)
    assert np.median(matches.flow[matches.valid], axis=0) == pytest.approx([5, -2], abs=0.05)
    assert np.all(np.linalg.eigvalsh(matches.covariance) > 0)
    assert flowslam.draw_flow(matches).shape == (140, 240, 3)
    cv2.imwrite("1.png", first)
    cv2.imwrite("2.png", second)
    command("flow", "1.png", "2.png", "--out", "pair", program=NATIVE_COMMAND)
    assert np.array_equal(cv2.readOpticalFlow("pair/flow.flo"), matches.flow)
    assert np.array_equal(flowslam.flow("1.png", "2.png").flow, matches.flow)
    nodes = flowslam.flow(first, second, "fast", as_odometry=True)
    assert nodes.flow.shape == (140 // 12, 240 // 12, 2)
    assert np.median(nodes.flow[nodes.valid], axis=0) == pytest.approx([5, -2], abs=0.05)


def test_a_saved_map_places_a_later_run(images, camera):
    mapping = flowslam.Pipeline("kitti", camera)
    for image in images:
        mapping.process(image)
    mapped = mapping.finish(save_map="street.flowslam").world_from_camera
    later = flowslam.Pipeline("kitti", camera, map="street.flowslam")
    frame = [later.process(image) for image in images[2:6]][-1]
    assert frame.placed and frame.map_from_camera == pytest.approx(mapped[5], abs=0.1)


def test_other_threads_run_while_a_frame_is_processed(images, camera):
    pipeline = flowslam.Pipeline("kitti", camera)
    pipeline.process(images[0])
    done = []
    worker = threading.Thread(target=lambda: done.append(pipeline.process(images[1])))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # A thread now gets its turn only when another gives up the GIL.
    try:
        worker.start()
        turns = 0
        while not done:
            turns += 1
            time.sleep(0.0001)
    finally:
        sys.setswitchinterval(interval)
    assert turns > 3


@pytest.mark.parametrize("tuning", [{}, {"MALLOC_MMAP_THRESHOLD_": "65536"}])
def test_a_pipeline_keeps_large_buffers_in_the_heap_unless_malloc_is_tuned(camera, tuning):
    script = f"""
import flowslam
flowslam.Pipeline("kitti", flowslam.{camera!r})
import ctypes
libc = ctypes.CDLL(None)
libc.sbrk.restype = libc.malloc.restype = ctypes.c_void_p
print(libc.malloc(24 << 20) < libc.sbrk(0))  # The heap ends at the program break.
"""
    in_heap = command("-c", script, program=sys.executable, env=os.environ | tuning).stdout
    assert in_heap == f"{not tuning}\n"


def test_ctrl_c_ends_a_run_and_keeps_its_poses(clip):
    def interrupt(frame, result, camera):
        if frame.index == 2:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(1)

    with pytest.raises(KeyboardInterrupt):
        flowslam.run(clip, "out", "kitti", on_frame=interrupt)
    assert json.loads(Path("out/summary.json").read_text())["outcome"] == "interrupted"
    assert 3 <= len(lines_of("out/trajectory.tum.txt")) < 8


def test_an_observers_exception_comes_back_as_itself(clip):
    with pytest.raises(ZeroDivisionError):
        flowslam.run(clip, "out", "kitti", on_frame=lambda *_: 1 / 0)


def test_similarities_compose_and_invert():
    turn = np.array([[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]])
    first, second = flowslam.Similarity(turn, 2), flowslam.Similarity(turn, 3)
    assert first.apply([1, 0, 0]) == pytest.approx([1, 4, 3])
    assert (second @ first).apply([1, 0, 0]) == pytest.approx([-11, 5, 12])
    assert first.inverse().apply([1, 4, 3]) == pytest.approx([1, 0, 0])
