import numpy as np

import flowslam


class MyUncertainty(flowslam.UncertaintyModel):
    """The further a pixel moves, the less certain its match."""

    name = "py-uncertainty"
    growth = flowslam.parameter(0.01, "Deviation added for each pixel of flow", within=(0, 1))

    def estimate(self, request: flowslam.UncertaintyRequest) -> flowslam.UncertaintyResult:
        sigma_px = 0.2 + self.growth * np.linalg.norm(request.flow.flow, axis=-1)
        sigma_px[request.flow.valid == 0] = flowslam.LARGEST_SIGMA_PX
        return flowslam.UncertaintyResult.isotropic(sigma_px)
