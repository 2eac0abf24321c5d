"""Checks that `flowslam eval` gives evo's pairs, ATE and RPE. Usage: compare.py FLOWSLAM"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from evo.core import metrics, sync
from evo.tools import file_interface
from scipy.spatial.transform import Rotation

START_S = 1403636579.0
READERS = {
    "tum": file_interface.read_tum_trajectory_file,
    "euroc": file_interface.read_euroc_csv_trajectory,
    "kitti": file_interface.read_kitti_poses_file,
}


def path_at(times):
    positions = np.c_[9 * np.sin(0.3 * times), np.cos(0.5 * times), 2 * times]
    turns = np.c_[0.2 * np.sin(0.5 * times), np.cos(0.3 * times), 0.3 * np.sin(0.7 * times)]
    return positions, Rotation.from_rotvec(turns)


def estimate_at(times, random):
    """The path with noise and drift, in another frame and unit."""
    positions, rotations = path_at(times)
    world = Rotation.from_rotvec([0.3, -1.0, 2.0])
    noise = Rotation.from_rotvec(random.normal(0, 0.01, positions.shape))
    positions = positions + np.cumsum(random.normal(0, 0.01, positions.shape), axis=0)
    return 0.8 * world.apply(positions) + [3, -2, 1], world * rotations * noise


def write(file, kind, times, poses):
    positions, rotations = poses
    if kind == "kitti":
        np.savetxt(file, np.dstack([rotations.as_matrix(), positions]).reshape(-1, 12))
    elif kind == "tum":
        np.savetxt(file, np.c_[START_S + times, positions, rotations.as_quat()], "%.9f")
    else:
        rows = np.c_[positions, np.roll(rotations.as_quat(), 1, axis=1), np.zeros((len(times), 9))]
        stamps = [int(START_S) * 10**9 + round(time * 1e9) for time in times]
        lines = [",".join(map(str, [t, *row])) for t, row in zip(stamps, rows, strict=True)]
        file.write_text("#timestamp, and the state\n" + "\n".join(lines) + "\n")
    return file


def score_with_evo(estimate, truth, alignment, offset_s, max_diff_s):
    if hasattr(truth, "timestamps"):
        truth, estimate = sync.associate_trajectories(
            truth, estimate, max_diff=max_diff_s, offset_2=offset_s
        )
    if alignment != "none":
        estimate.align(truth, correct_scale=alignment == "sim3")
    score = {"matched_poses": truth.num_poses}
    for key, metric in {
        "ate_m": metrics.APE(metrics.PoseRelation.translation_part),
        "rpe_m": metrics.RPE(metrics.PoseRelation.translation_part),
        "rpe_deg": metrics.RPE(metrics.PoseRelation.rotation_angle_deg),
    }.items():
        metric.process_data((truth, estimate))
        score[key] = metric.get_statistic(metrics.StatisticsType.rmse)
    return score


def cases(random):
    """Name, the two formats, the two files' times, and the clock's offset and tolerance."""

    def every(step_s, start_s=0.0):
        return np.arange(start_s, 30, step_s)

    timings = {
        "same": (every(0.05), every(0.05)),
        "sparse estimate": (np.sort(random.choice(every(0.05), 40, replace=False)), every(0.005)),
        "dense estimate": (every(0.005), every(0.1)),
        "offset by 4 ms": (every(0.05, 0.004), every(0.01)),
        "midway between two": (every(0.05, 0.0025), every(0.005)),
        "rates that beat": (every(1 / 30), every(1 / 7)),
        "jitter": (every(0.05, 1) + random.uniform(-0.015, 0.015, 580), every(0.05)),
        "late start, and a hole": (every(0.05, 11), np.delete(every(0.01), range(1500, 1800))),
    }
    for (name, times), kinds in itertools.product(
        timings.items(), [("tum", "tum"), ("tum", "euroc"), ("euroc", "tum")]
    ):
        yield name, kinds, times, 0.0, 0.01
    yield "rows", ("kitti", "kitti"), timings["same"], 0.0, 0.01
    for name in ("sparse estimate", "dense estimate", "jitter"):
        yield f"{name}, another clock", ("tum", "euroc"), timings[name], 2.503, 0.02


def main(flowslam, folder):
    random = np.random.default_rng(0)
    compared, differences = 0, []
    for name, kinds, (times, true_times), offset_s, max_diff_s in cases(random):
        estimate = write(
            folder / "estimate", kinds[0], times - offset_s, estimate_at(times, random)
        )
        truth = write(folder / "truth", kinds[1], true_times, path_at(true_times))
        options = ["--time-offset", str(offset_s), "--max-time-diff", str(max_diff_s)]
        for alignment in ("none", "se3", "sim3"):
            command = [flowslam, "eval", estimate, truth, "--json", "--align", alignment]
            ours = json.loads(subprocess.check_output(command + (options if offset_s else [])))
            files = READERS[kinds[0]](estimate), READERS[kinds[1]](truth)
            for key, theirs in score_with_evo(*files, alignment, offset_s, max_diff_s).items():
                compared += 1
                if ours[key] is None or abs(ours[key] - theirs) > 1e-6 * theirs:
                    differences.append(f"{name} {kinds} {alignment} {key}: {ours[key]}, {theirs}")
    print(*differences, f"{len(differences)} of {compared} figures differ from evo's", sep="\n")
    return 1 if differences else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(sys.argv[1], Path(scratch)))
