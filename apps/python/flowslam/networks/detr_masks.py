"""Masks what DETR (Carion et al.) takes for people and vehicles."""

import numpy as np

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


class DetrMasks(flowslam.Masker):
    """Masks the boxes in which DETR finds people and vehicles, whether they move or not."""

    name = "detr"
    version = "1.0"
    hub = flowslam.parameter("facebook/detr-resnet-50", "The model's name on Hugging Face")
    folder = flowslam.parameter(None, "A copy of that model, so that nothing is downloaded")
    classes = flowslam.parameter(
        "person,bicycle,car,motorcycle,bus,train,truck", "COCO's names of what to mask, with commas"
    )
    min_score = flowslam.parameter(
        0.7, "A box counts if it is one of those with this probability", within=(0, 1)
    )
    short_side_px = flowslam.parameter(320, "Frames are resized to this", within=(64, 2048))
    device = flowslam.parameter("cpu", "PyTorch's name of the device, such as cuda")

    def __init__(self) -> None:
        self._model = load_transformer("DetrForObjectDetection", self.hub, self.folder, self.device)
        known = {name: number for number, name in self._model.config.id2label.items()}
        names = [name.strip() for name in self.classes.split(",")]
        if unknown := [name for name in names if name not in known]:
            raise flowslam.InputError(
                f"there is no class {unknown[0]}; choose among {', '.join(known)}"
            )
        self._classes = [known[name] for name in names]

    def mask(self, request: flowslam.MaskRequest) -> flowslam.MaskResult:
        import torch

        planes = planes_of(request.frame)
        small = resized(planes, size_for(planes.shape, self.short_side_px, 1), "transformers")
        pixels = normalised(small, IMAGENET_MEAN, IMAGENET_DEVIATION)[np.newaxis]
        with torch.inference_mode():
            found = self._model(torch.from_numpy(pixels).to(self.device))
        scores = found.logits[0].softmax(-1)[:, self._classes].sum(-1)
        boxes = found.pred_boxes[0][scores > self.min_score].float().cpu().numpy()
        if len(boxes) == 0:
            return flowslam.MaskResult()
        usable = np.ones(request.frame.grey.shape, bool)
        # A box is its middle and its size, as shares of the picture's.
        for middle, size in boxes.reshape(-1, 2, 2) * usable.shape[::-1]:
            left, top = np.floor(middle - size / 2).clip(0).astype(int)
            right, bottom = np.ceil(middle + size / 2).astype(int)
            usable[top:bottom, left:right] = False
        return flowslam.MaskResult(usable)
