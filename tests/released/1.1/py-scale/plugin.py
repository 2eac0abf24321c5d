import numpy as np

import flowslam


class MyScale(flowslam.ScaleEstimator):
    """Takes the points straight ahead and below the camera for a level road."""

    name = "py-scale"
    camera_height_m = flowslam.parameter(1.66, "Above the road", within=(0.01, 100))

    def estimate(self, request: flowslam.ScaleRequest) -> flowslam.ScaleResult:
        # The depth is for a step of length 1, so the road's distance gives the true length.
        right, down, ahead = request.unit_depth.points(request.camera).T
        # The vehicle moves along the road, which takes out the camera's pitch.
        travel = np.linalg.inv(request.second_from_first)[:3, 3]
        down = down * abs(travel[2]) - ahead * travel[1] * np.sign(travel[2])
        heights = down[(np.abs(right) < down) & (down > 0.1 * ahead)]
        if len(heights) < 10:
            return flowslam.ScaleResult()  # With no estimate, the core keeps the scene's size.
        length_m = self.camera_height_m / float(np.median(heights))
        cue = flowslam.ScaleCue(length_m, log_variance=0.05**2)
        return flowslam.ScaleResult(cue, source="median-height", metric=True)
