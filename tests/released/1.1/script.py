"""script.py CLIP: uses each part of the Python package on the first frames of `street`."""

import sys
from pathlib import Path

import numpy as np

import flowslam
from flowslam import toolkit


class Solver(flowslam.FundamentalSolver):
    sigmas = flowslam.parameter(2.5, "Largest error of an inlier", within=(1, 10))

    def solve(self, request):
        fundamental = toolkit.estimate_fundamental(
            request.matches, request.seed, inlier_sigmas=self.sigmas
        )
        return toolkit.estimate_pose_from_fundamental(fundamental, request, refit=True)


clip = Path(sys.argv[1])
truth = flowslam.read_trajectory(clip / "poses.txt")
dataset = flowslam.Dataset(clip, frames="0:8")
frames = list(dataset)
config = flowslam.Config("kitti", {"scale.camera_height_m": 1.66}, plugins=[Solver])
config = config.replace({"solver.sigmas": 3.0})
assert config["solver.sigmas"] == 3.0 and "Solver" in config.dump()

# One frame at a time, from arrays.
pipeline = flowslam.Pipeline(config, dataset.camera)
live = [pipeline.process(frame.grey, frame.time_s) for frame in frames]
result = pipeline.finish(save_map="map.flowslam")
assert [frame.status for frame in live[:2]] == ["first", "tracked"]
assert live[-1].covariance.shape == (6, 6) and len(live[-1].depth.points(dataset.camera)) > 1000
assert result.metric and len(result.map) > 1000
assert flowslam.score(result.world_from_camera, truth.world_from_camera[:8]).ate_m < 0.15

# Again with overlap, in the map of the first pass.
with flowslam.limit_threads(2):
    again = flowslam.Pipeline(config, dataset.camera, map="map.flowslam")
    placed = list(again.process_each(frames))[-1]
assert placed.placed
assert np.allclose(placed.map_from_camera, result.world_from_camera[-1], atol=0.3)

# A whole run, and the flow of one pair.
seen = []
run = flowslam.run(clip, "out", "kitti", frames="0:8", on_frame=lambda *given: seen.append(given))
assert len(seen) == len(run.world_from_camera) == 8 and run.summary["score"]["ate_m"] < 0.15
matches = flowslam.flow(frames[0].grey, frames[1].grey, as_odometry=True)
assert len(matches.valid_matches()) > 1000 and flowslam.draw_flow(matches).ndim == 3

try:
    flowslam.Config("kitti", {"flow.plugin": "absent"})
except flowslam.InputError:
    print("the script works")
