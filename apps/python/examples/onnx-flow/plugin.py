from pathlib import Path

import numpy as np
import onnxruntime

import flowslam


class OnnxFlow(flowslam.FlowEstimator):
    """A flow network in ONNX Runtime."""

    name = "onnx-flow"
    model = flowslam.parameter(Path("model.onnx"), "Takes two 1x1xHxW images, and gives 1x2xHxW")

    def __init__(self) -> None:
        if not self.model.is_file():
            raise flowslam.InputError(f"{self.model} does not exist; run make_model.py")
        options = onnxruntime.SessionOptions()
        # Idle threads that spin would take the cores from the other stages.
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self.session = onnxruntime.InferenceSession(self.model, options)

    def prepare(self, request: flowslam.PrepareRequest) -> object:
        # Like most networks, this one wants values from 0 to 1, and sides that divide by 32.
        grey = request.frame.grey
        padded = np.pad(grey, [(0, -side % 32) for side in grey.shape], mode="edge")
        return padded[np.newaxis, np.newaxis].astype(np.float32) / 255

    def estimate(self, request: flowslam.FlowRequest) -> flowslam.FlowResult:
        images = {"first": request.first_prepared, "second": request.second_prepared}
        (flow,) = self.session.run(["flow"], images)
        height, width = request.first.grey.shape
        return flowslam.FlowResult(flow[0, :, :height, :width].transpose(1, 2, 0))
