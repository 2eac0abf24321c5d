import numpy as np
from numpy.typing import NDArray

import flowslam
from flowslam import toolkit


def describe(frame: flowslam.Frame) -> NDArray[np.float64]:
    """Your descriptor of a place goes here. This one is a thumbnail of 16x12."""
    rows, cols = frame.grey.shape[0] // 12, frame.grey.shape[1] // 16
    thumbnail = frame.grey[: 12 * rows, : 16 * cols].reshape(12, rows, 16, cols).mean(axis=(1, 3))
    centred = thumbnail.ravel() - thumbnail.mean()
    return np.asarray(centred / (np.linalg.norm(centred) + 1e-9))


# The toolkit verifies the places, and optimises the graph. To replace the optimiser instead, derive
# from toolkit.StandardLoopCloser. To replace everything, derive from flowslam.LoopCloser.
class MyLoopCloser(toolkit.PlaceRecogniser):
    """Proposes the places whose thumbnails look most alike."""

    name = "@NAME@"
    min_likeness = flowslam.parameter(0.7, "Least correlation of two thumbnails", within=(-1, 1))

    def __init__(self) -> None:
        self.descriptors: dict[int, NDArray[np.float64]] = {}

    def add_place(self, place: flowslam.Keyframe) -> None:
        self.descriptors[place.node] = describe(place.frame)

    def find_places(self, query: flowslam.PlaceQuery) -> list[int]:
        descriptor = describe(query.keyframe.frame)
        likeness = {node: float(descriptor @ self.descriptors[node]) for node in query.eligible}
        alike = [node for node in likeness if likeness[node] >= self.min_likeness]
        return sorted(alike, key=lambda node: -likeness[node])
