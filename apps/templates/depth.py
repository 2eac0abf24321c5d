import numpy as np

import flowslam

PITCH_SIGMA_RAD = 0.02


class MyDepth(flowslam.DepthSource):
    """Takes the lane just ahead of a level camera for a flat road."""

    name = "@NAME@"
    camera_height_m = flowslam.parameter(1.66, "Above the road", within=(0.01, 100))

    def estimate(self, request: flowslam.DepthRequest) -> flowslam.DepthResult:
        rays = request.camera.rays(request.grid.pixels())
        right, down = rays[..., 0], rays[..., 1]
        on_road = (down > 0.15) & (np.abs(right) < down)
        variance = np.where(on_road, (PITCH_SIGMA_RAD / self.camera_height_m) ** 2, np.inf)
        depth = flowslam.DepthMap(request.grid, down / self.camera_height_m, variance)
        # A network would say "up-to-scale" or "up-to-scale-and-shift", and be fitted to the map.
        return flowslam.DepthResult(depth, unit="metres", scale_sigma=0.1)
