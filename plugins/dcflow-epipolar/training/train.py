"""Trains the feature network of dcflow-epipolar and writes its weights.

pip install -r requirements.txt
python train.py ../features.weights
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from pairs import SIZE, Pair, load_sources, make_pair

CHANNELS = (1, 8, 12, 12, 16)
MARGIN = len(CHANNELS) - 1  # Each unpadded 3x3 convolution takes a pixel off every side.
INNER = SIZE - 2 * MARGIN
PAIRS_PER_STEP = 12
QUERIES_PER_PAIR = 160
TEMPERATURE = 0.07


def make_network() -> nn.Sequential:
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(CHANNELS):
        layers += [nn.Conv2d(inputs, outputs, 3), nn.ReLU()]
    return nn.Sequential(*layers[:-1])


def matching_loss(network: nn.Module, pairs: list[Pair]) -> Tensor:
    """Cross-entropy of the true match among all pixels of the second image."""
    images = torch.from_numpy(np.stack([[pair.first, pair.second] for pair in pairs]))
    features = nn.functional.normalize(network(images.reshape(-1, 1, SIZE, SIZE)), dim=1)
    first, second = features.reshape(len(pairs), 2, CHANNELS[-1], -1).unbind(dim=1)

    queries = torch.randperm(INNER * INNER)[:QUERIES_PER_PAIR]
    rows, columns = queries // INNER + MARGIN, queries % INNER + MARGIN
    target = torch.from_numpy(np.stack([pair.target for pair in pairs]))[:, rows, columns] - MARGIN
    visible = torch.from_numpy(np.stack([pair.visible for pair in pairs]))[:, rows, columns]
    visible &= ((target >= 0) & (target < INNER - 1)).all(dim=2)

    scores = (first[:, :, queries].transpose(1, 2) / TEMPERATURE) @ second
    corners = target.clamp(0, INNER - 2).floor()[:, :, None] + torch.tensor(
        [[0, 0], [1, 0], [0, 1], [1, 1]]
    )
    bilinear = (1 - (corners - target[:, :, None]).abs()).prod(dim=3)
    indices = (corners[..., 1] * INNER + corners[..., 0]).long()
    return -(scores.log_softmax(dim=2).gather(2, indices) * bilinear).sum(dim=2)[visible].mean()


def write_weights(network: nn.Sequential, path: Path) -> None:
    """Per layer: `inputs outputs`, then a line an output with its bias and 3x3 kernels."""
    lines = ["flowslam-features 1"]
    for layer in network:
        if isinstance(layer, nn.Conv2d) and layer.bias is not None:
            lines.append(f"{layer.in_channels} {layer.out_channels}")
            table = torch.cat([layer.bias[:, None], layer.weight.flatten(1)], dim=1)
            lines += [" ".join(f"{value:.5g}" for value in row) for row in table.tolist()]
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=14000)
    arguments = parser.parse_args()

    torch.manual_seed(0)
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    sources = load_sources(rng)
    network = make_network()
    optimiser = torch.optim.Adam(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=arguments.steps)
    losses = []
    for step in range(1, arguments.steps + 1):
        loss = matching_loss(network, [make_pair(sources, rng) for _ in range(PAIRS_PER_STEP)])
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 500 == 0:
            print(f"step {step}: loss {np.mean(losses[-500:]):.3f}", flush=True)
    write_weights(network, arguments.output)


if __name__ == "__main__":
    main()
