"""Writes model.onnx: pyramidal Lucas-Kanade, which stands in for a trained network."""

from pathlib import Path

import numpy as np
import onnx
from numpy.typing import ArrayLike
from onnx import TensorProto, helper, numpy_helper

LEVELS = 5  # From half the size down.
ITERATIONS = 4
WINDOW = 7
DAMPING = 1e-4  # Holds the flow where there is no texture.

nodes: list[onnx.NodeProto] = []


class Tensor:
    """A value in the graph. Arithmetic on it adds nodes."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __add__(self, other: "Tensor") -> "Tensor":
        return apply("Add", self, other)

    def __sub__(self, other: "Tensor") -> "Tensor":
        return apply("Sub", self, other)

    def __mul__(self, other: "Tensor") -> "Tensor":
        return apply("Mul", self, other)

    def __truediv__(self, other: "Tensor") -> "Tensor":
        return apply("Div", self, other)


def apply(operator: str, *inputs: Tensor, **attributes: object) -> Tensor:
    output = Tensor(f"value{len(nodes)}")
    node = helper.make_node(operator, [tensor.name for tensor in inputs], [output.name])
    node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
    nodes.append(node)
    return output


def constant(values: ArrayLike, dtype: str = "float32") -> Tensor:
    return apply("Constant", value=numpy_helper.from_array(np.asarray(values, dtype)))


def filtered(image: Tensor, kernel: ArrayLike) -> Tensor:
    rows, cols = np.shape(kernel)
    padded = apply("Pad", image, constant([0, 0, rows // 2, cols // 2] * 2, "int64"), mode="edge")
    return apply("Conv", padded, constant(np.asarray([[kernel]])))


def window_mean(values: Tensor) -> Tensor:
    row = np.full((1, WINDOW), 1 / WINDOW)
    return filtered(filtered(values, row), row.T)


def doubled(flow: Tensor) -> Tensor:
    return apply("Resize", flow, Tensor(""), constant([1, 1, 2, 2]), mode="linear") * constant(2)


def warped(image: Tensor, u: Tensor, v: Tensor) -> Tensor:
    """The image at (x + u, y + v). GridSample counts from -1 to 1 across it."""
    shape = apply("Shape", image)
    size = apply("Cast", apply("Gather", shape, constant([3, 2], "int64")), to=TensorProto.FLOAT)
    shift = apply("Transpose", apply("Concat", u, v, axis=1), perm=[0, 2, 3, 1])
    grid = apply("AffineGrid", constant([np.eye(2, 3)]), shape) + shift * constant(2) / size
    return apply("GridSample", image, grid, padding_mode="border")


def refined(first: Tensor, second: Tensor, u: Tensor, v: Tensor) -> tuple[Tensor, Tensor]:
    """In each window, solves [xx xy; xy yy] (u, v) = (x_change, y_change) by least squares."""
    damping = constant(DAMPING)
    dx, dy = filtered(first, [[-0.5, 0, 0.5]]), filtered(first, [[-0.5], [0.0], [0.5]])
    xx, xy, yy = (
        window_mean(dx * dx) + damping,
        window_mean(dx * dy),
        window_mean(dy * dy) + damping,
    )
    determinant = xx * yy - xy * xy
    for _ in range(ITERATIONS):
        change = first - warped(second, u, v) + dx * u + dy * v
        x_change = window_mean(dx * change) + damping * u
        y_change = window_mean(dy * change) + damping * v
        u = (yy * x_change - xy * y_change) / determinant
        v = (xx * y_change - xy * x_change) / determinant
    return u, v


def make_model() -> onnx.ModelProto:
    pyramid = [[Tensor("first"), Tensor("second")]]
    for _ in range(LEVELS):
        pyramid.append(
            [
                apply("AveragePool", image, kernel_shape=[2, 2], strides=[2, 2])
                for image in pyramid[-1]
            ]
        )
    u = v = pyramid[-1][0] * constant(0)
    for first, second in reversed(pyramid[1:]):
        u, v = map(doubled, refined(first, second, u, v))
    nodes.append(helper.make_node("Concat", [u.name, v.name], ["flow"], axis=1))

    *inputs, output = (
        helper.make_tensor_value_info(name, TensorProto.FLOAT, [1, channels, "height", "width"])
        for name, channels in (("first", 1), ("second", 1), ("flow", 2))
    )
    graph = helper.make_graph(nodes, "lucas-kanade", inputs, [output])
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 20)], ir_version=9)


if __name__ == "__main__":
    onnx.save(make_model(), Path(__file__).with_name("model.onnx"))
