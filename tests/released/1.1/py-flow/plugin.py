import numpy as np

import flowslam
from flowslam import toolkit


class MyFlow(flowslam.FlowEstimator):
    """DIS flow, trusted where the backward flow returns to the start."""

    name = "py-flow"
    tolerance_px = flowslam.parameter(1.0, "Largest gap after there and back", within=(0.1, 30))

    def estimate(self, request: flowslam.FlowRequest) -> flowslam.FlowResult:
        # Your method goes here. Its HxWx2 flow may have the size of the grid or of the image.
        first, second, grid = request.first, request.second, request.grid
        height, width = first.grey.shape
        forward = toolkit.dis_flow(first, second, grid)
        backward = toolkit.dis_flow(second, first, flowslam.Grid(width, height))

        targets = np.rint(grid.pixels() + forward.flow).clip(0, [width - 1, height - 1]).astype(int)
        back = backward.flow[targets[..., 1], targets[..., 0]]
        returns = np.linalg.norm(forward.flow + back, axis=-1) < self.tolerance_px
        return flowslam.FlowResult(forward.flow, valid=returns & forward.valid)
