"""Recognises places by DINOv2's features (Oquab et al.)."""

import numpy as np
from numpy.typing import NDArray

import flowslam
from flowslam.networks._shared import (
    IMAGENET_DEVIATION,
    IMAGENET_MEAN,
    load_transformer,
    normalised,
    planes_of,
    resized,
    size_for,
)


class Dinov2Places(flowslam.toolkit.PlaceRecogniser):
    """Proposes places by DINOv2, and keeps the default verification and graph."""

    name = "dinov2"
    version = "1.0"
    hub = flowslam.parameter("facebook/dinov2-small", "The model's name on Hugging Face")
    folder = flowslam.parameter(None, "A copy of that model, so that nothing is downloaded")
    short_side_px = flowslam.parameter(168, "Frames are resized to this", within=(56, 2048))
    device = flowslam.parameter("cpu", "PyTorch's name of the device, such as cuda")

    def __init__(self) -> None:
        self._model = load_transformer("AutoModel", self.hub, self.folder, self.device)
        self._places: dict[int, NDArray[np.float32]] = {}
        self._latest: tuple[flowslam.Frame, NDArray[np.float32]] | None = None

    def add_place(self, place: flowslam.Keyframe) -> None:
        self._places[place.node] = self._descriptor(place.frame)

    def find_places(self, query: flowslam.PlaceQuery) -> list[int]:
        descriptor = self._descriptor(query.keyframe.frame)
        return sorted(query.eligible, key=lambda node: -float(self._places[node] @ descriptor))

    def _descriptor(self, frame: flowslam.Frame) -> NDArray[np.float32]:
        """A keyframe is often sought and then stored, and is described only once for both."""
        if not self._latest or not np.array_equal(self._latest[0].grey, frame.grey):
            self._latest = frame, self._describe(frame)
        return self._latest[1]

    def _describe(self, frame: flowslam.Frame) -> NDArray[np.float32]:
        """The class token says what kind of place it is, and the quarters' means tell two apart."""
        import torch

        # A loaded map's places are grey, so all are.
        planes = planes_of(frame, "grey")
        patch = self._model.config.patch_size
        rows, cols = size_for(planes.shape, self.short_side_px, 2 * patch)
        pixels = normalised(
            resized(planes, (rows, cols), "transformers"), IMAGENET_MEAN, IMAGENET_DEVIATION
        )
        with torch.inference_mode():
            output = self._model(torch.from_numpy(pixels[np.newaxis]).to(self.device))
        tokens = output.last_hidden_state[0].float().cpu().numpy()
        rows, cols = rows // patch, cols // patch
        quarters = tokens[-rows * cols :].reshape(2, rows // 2, 2, cols // 2, -1).mean(axis=(1, 3))
        parts = np.vstack([tokens[0], quarters.reshape(4, -1)])
        return np.asarray(parts / np.linalg.norm(parts, axis=1, keepdims=True)).ravel()
