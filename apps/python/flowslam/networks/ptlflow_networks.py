"""The flow networks of the library PTLFlow."""

import numpy as np

import flowslam
from flowslam.networks._shared import planes_of, require, resized, size_for, stretch_between


class PtlFlow(flowslam.FlowEstimator):
    """Any of PTLFlow's networks, by name."""

    name = "ptlflow"
    version = "1.0"
    network = flowslam.parameter("raft_small", "One of ptlflow.get_model_names()")
    checkpoint = flowslam.parameter(
        "things", "The name of its published weights, which are downloaded"
    )
    weights = flowslam.parameter(None, "A checkpoint's file, to use in their place")
    short_side_px = flowslam.parameter(
        0, "Frames are resized to this. 0 keeps theirs", within=(0, 8192)
    )
    device = flowslam.parameter("cpu", "PyTorch's name of the device, such as cuda")

    def __init__(self) -> None:
        self._torch = require("torch", "ptlflow")
        ptlflow = require("ptlflow", "ptlflow")
        if self.network not in (names := ptlflow.get_model_names()):
            raise flowslam.InputError(
                f"there is no network {self.network}; choose among {', '.join(names)}"
            )
        if self.weights and not self.weights.is_file():
            raise flowslam.InputError(f"{self.weights} does not exist; check the path")
        weights = str(self.weights or self.checkpoint)
        try:
            self._model = ptlflow.get_model(self.network, weights).to(self.device).eval()
        except Exception as error:
            raise flowslam.InputError(
                f"cannot load {weights} into {self.network} on {self.device}: {error}; check "
                "those, or download the checkpoint elsewhere and set `weights` to it"
            ) from error

    def prepare(self, request: flowslam.PrepareRequest) -> object:
        planes = planes_of(request.frame, "bgr")
        return resized(planes, size_for(planes.shape, self.short_side_px, 1), "ptlflow") / 255

    def estimate(self, request: flowslam.FlowRequest) -> flowslam.FlowResult:
        pair = np.stack([request.first_prepared, request.second_prepared])[np.newaxis]
        with self._torch.inference_mode():
            flows = self._model({"images": self._torch.from_numpy(pair).to(self.device)})["flows"]
        flow = flows[0, 0].float().cpu().numpy()
        size = request.first.grey.shape
        flow = resized(flow, size, "ptlflow") * stretch_between(flow.shape[1:], size)
        return flowslam.FlowResult(flow.transpose(1, 2, 0))
