"""Any ONNX model of flow or of depth, in ONNX Runtime."""

from pathlib import Path

import numpy as np

import flowslam
from flowslam.networks._shared import (
    IMAGENET_DEVIATION,
    IMAGENET_MEAN,
    Planes,
    normalised,
    planes_of,
    require,
    resized,
    size_for,
    stretch_between,
)

_DTYPES = {"tensor(float)": "float32", "tensor(float16)": "float16", "tensor(uint8)": "uint8"}


class OnnxModel:
    """A model whose inputs are pictures, with their channels before their rows and columns."""

    model = flowslam.parameter(None, "The model's file")
    hub = flowslam.parameter("", "Or its place on Hugging Face, as OWNER/NAME/FILE")
    providers = flowslam.parameter(
        "CPUExecutionProvider", "ONNX Runtime's providers, with commas, the preferred one first"
    )
    short_side_px = flowslam.parameter(
        0,
        "Frames are resized to this, unless the model has a size. 0 keeps theirs",
        within=(0, 8192),
    )
    multiple_px = flowslam.parameter(
        8, "Each side is rounded to a multiple of this", within=(1, 512)
    )
    channels = flowslam.parameter("rgb", "The order of the colours", choices=("rgb", "bgr"))
    mean = flowslam.parameter("0", "This is taken from pixels of 0 to 255: one number, or three")
    deviation = flowslam.parameter("1", "They are then divided by this")
    output = flowslam.parameter("", "The output's name. If empty, the last of the largest is taken")
    sigma_output = flowslam.parameter("", "The name of an output with that one's deviation, if any")

    def __init__(self) -> None:
        runtime = require("onnxruntime", "onnx")
        require("PIL", "onnx")
        providers = [name.strip() for name in self.providers.split(",")]
        _require_among("provider", providers, runtime.get_available_providers())
        self._mean = _numbers("mean", self.mean)
        self._deviation = _numbers("deviation", self.deviation)
        if 0 in self._deviation:
            raise flowslam.InputError("the deviation is 0; give 1 to leave the pixels as they are")
        options = runtime.SessionOptions()
        # Idle threads that spin would take the cores from the other stages.
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        self._file = self._find_file()
        try:
            self._session = runtime.InferenceSession(self._file, options, providers)
        except Exception as error:
            raise flowslam.InputError(
                f"cannot load {self._file}: {error}; export it again"
            ) from error
        self._inputs = self._session.get_inputs()
        self._outputs = [output.name for output in self._session.get_outputs()]
        _require_among(
            "output", [name for name in (self.output, self.sigma_output) if name], self._outputs
        )

    def _find_file(self) -> Path:
        if self.model and self.model.is_file():
            return self.model
        if self.model:
            raise flowslam.InputError(f"{self.model} does not exist; check the path")
        if self.hub.count("/") < 2:
            raise flowslam.InputError(
                "it has no model; set its `model` to a file, or its `hub` to OWNER/NAME/FILE"
            )
        owner, name, file = self.hub.split("/", 2)
        hub = require("huggingface_hub", "onnx")
        try:
            return Path(hub.hf_hub_download(f"{owner}/{name}", file))
        except Exception as error:
            raise flowslam.InputError(
                f"cannot download {self.hub}: {error}; check the name, or set `model` to a copy"
            ) from error

    def _require_pictures(self, count: int) -> None:
        """They may be inputs of their own, or lie in one, side by side or along its channels."""
        shapes = [each.shape for each in self._inputs]
        if len(shapes) not in (1, count) or any(
            len(shape) < 4 or shape[-1] in (1, 3) for shape in shapes
        ):
            raise flowslam.InputError(
                f"{self._file} has inputs of the shapes {shapes}; export it for {count} of 1x3xHxW"
            )
        self._is_grey = shapes[0][-3] in (1, count)

    def _picture(self, frame: flowslam.Frame) -> Planes:
        planes = planes_of(frame, "grey")[:1] if self._is_grey else planes_of(frame, self.channels)
        chosen = size_for(planes.shape, self.short_side_px, self.multiple_px)
        fixed = self._inputs[0].shape[-2:]
        size = tuple(
            own if isinstance(own, int) else free for own, free in zip(fixed, chosen, strict=True)
        )
        return normalised(resized(planes, size, "onnx"), self._mean, self._deviation)[: len(planes)]

    def _run(self, pictures: list[Planes], channels: int) -> tuple[Planes, Planes | None]:
        """The output and its deviation, at the model's own size."""
        if len(self._inputs) < len(pictures):
            join = np.stack if len(self._inputs[0].shape) == 5 else np.concatenate
            pictures = [join(pictures)]
        feed = {
            each.name: picture.reshape(
                (1,) * (len(each.shape) - picture.ndim) + picture.shape
            ).astype(_DTYPES.get(each.type, "float64"))
            for each, picture in zip(self._inputs, pictures, strict=True)
        }
        outputs = dict(zip(self._outputs, self._session.run(None, feed), strict=True))
        sigma = _as_planes(outputs.pop(self.sigma_output)) if self.sigma_output else None
        name = self.output or max(reversed(outputs), key=lambda each: outputs[each].size)
        values = _as_planes(outputs[name])
        if values.ndim != 3 or len(values) != channels:
            raise flowslam.InputError(
                f"the output {name} of {self._file} has the shape {outputs[name].shape}, not "
                f"1x{channels}xHxW; set `output` to one of {self._outputs}"
            )
        return values, sigma


class OnnxFlow(OnnxModel, flowslam.FlowEstimator):
    """Any flow network in ONNX Runtime.

    The defaults suit RAFT's exports. The flow is in pixels of the output's own size.
    """

    name = "onnx"
    version = "1.0"

    def __init__(self) -> None:
        super().__init__()
        self._require_pictures(2)

    def prepare(self, request: flowslam.PrepareRequest) -> object:
        return self._picture(request.frame)

    def estimate(self, request: flowslam.FlowRequest) -> flowslam.FlowResult:
        flow, sigma = self._run([request.first_prepared, request.second_prepared], channels=2)
        size = request.first.grey.shape
        stretch = stretch_between(flow.shape[1:], size)
        flow = resized(flow, size, "onnx") * stretch
        result = flowslam.FlowResult(
            np.nan_to_num(flow, posinf=0, neginf=0).transpose(1, 2, 0),
            np.isfinite(flow.sum(axis=0)),
        )
        if sigma is not None:
            xx, yy = (resized(sigma, size, "onnx") * stretch) ** 2
            result.covariance = np.stack([xx, np.zeros_like(xx), yy], axis=-1)
        return result


class OnnxDepth(OnnxModel, flowslam.DepthSource):
    """Any depth network in ONNX Runtime.

    The defaults suit Depth Anything's exports.
    """

    name = "onnx"
    version = "1.0"
    short_side_px = 518
    multiple_px = 14
    mean = ",".join(map(str, IMAGENET_MEAN))
    deviation = ",".join(map(str, IMAGENET_DEVIATION))
    gives = flowslam.parameter(
        "disparity",
        "Its output. A disparity is up to a scale and a shift, and the next two up to a scale",
        choices=("disparity", "inverse-depth", "depth", "metres"),
    )
    sigma_share = flowslam.parameter(
        0.08, "The deviation of one pixel's depth, as a share of it", within=(1e-4, 1)
    )
    scale_sigma = flowslam.parameter(
        0.1, "For metres: the share by which one whole frame may be off", within=(1e-4, 1)
    )

    def __init__(self) -> None:
        super().__init__()
        self._require_pictures(1)

    def estimate(self, request: flowslam.DepthRequest) -> flowslam.DepthResult:
        values, sigma = self._run([self._picture(request.frame)], channels=1)
        values = _at_nodes(values[0], request)
        known = np.isfinite(values) & ((values > 0) | (self.gives == "disparity"))
        if not known.any():
            return flowslam.DepthResult(doubt=f"{self._file} gives no depth above 0; check `gives`")
        is_inverse = self.gives in ("disparity", "inverse-depth")
        inverse = np.where(known, values, 1) ** (1 if is_inverse else -1)
        # A network is least sure of what is far, which it may take for the sky.
        own = self.sigma_share * np.maximum(np.abs(inverse), np.abs(inverse[known]).mean() / 2)
        if sigma is not None:
            own = _at_nodes(sigma[0], request) * (1 if is_inverse else inverse**2)
        variance = np.where(known & (own**2 > 1e-20), own**2, np.inf)
        depth = flowslam.DepthMap(request.grid, inverse, variance)
        if self.gives == "metres":
            return flowslam.DepthResult(depth, "metres", self.scale_sigma)
        return flowslam.DepthResult(
            depth, "up-to-scale-and-shift" if self.gives == "disparity" else "up-to-scale"
        )


def _require_among(what: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise flowslam.InputError(f"there is no {what} {name}; choose among {', '.join(known)}")


def _numbers(name: str, text: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) in (1, 3) and np.isfinite(numbers).all():
        return numbers
    raise flowslam.InputError(f"the {name} is '{text}'; give one number, or three with commas")


def _as_planes(output: Planes) -> Planes:
    """Without its batch, and with its channels first even if it had them last, or had none."""
    planes = np.squeeze(output).astype(np.float32)
    if planes.ndim == 2:
        return planes[np.newaxis]
    return np.moveaxis(planes, -1, 0) if planes.ndim == 3 and planes.shape[-1] == 2 else planes


def _at_nodes(values: Planes, request: flowslam.DepthRequest) -> Planes:
    """Takes the nearest value, since a mean across an edge would lie on neither side."""
    stretch = np.array(values.shape[::-1]) / (request.camera.width, request.camera.height)
    cols, rows = ((request.grid.pixels() + 0.5) * stretch).astype(int).transpose(2, 0, 1)
    return np.asarray(values[rows, cols])
