import numpy as np

import flowslam
from flowslam import toolkit


class MyLoopCloser(flowslam.LoopCloser):
    """Matches a keyframe with the nearest earlier one."""

    name = "py-loop"
    spacing = flowslam.parameter(2.0, "Path between the keyframes that it keeps", within=(0, 1e6))
    radius = flowslam.parameter(5.0, "Distance within which it looks", within=(0, 1e6))

    def __init__(self) -> None:
        self.places: list[flowslam.Keyframe] = []

    def detect(self, request: flowslam.LoopRequest) -> flowslam.LoopResult:
        current = request.keyframe
        if self.places and current.travelled - self.places[-1].travelled < self.spacing:
            return flowslam.LoopResult()
        self.places.append(current)

        # Your place recogniser goes here. This one trusts the odometry.
        def distance(place: flowslam.Keyframe) -> float:
            gap = place.world_from_camera - current.world_from_camera
            return float(np.linalg.norm(gap[:3, 3]))

        earlier = [p for p in self.places if current.travelled - p.travelled > 4 * self.radius]
        if not earlier or distance(nearest := min(earlier, key=distance)) > self.radius:
            return flowslam.LoopResult()
        match = request.match(current, nearest)
        return flowslam.LoopResult([match.edge] if match.edge and match.certain_share > 0.2 else [])

    def optimize(self, request: flowslam.GraphRequest) -> flowslam.GraphResult:
        return toolkit.optimize_robust(request.graph)

    optimize_live = optimize  # A loop then also corrects the pose while the run goes on.
