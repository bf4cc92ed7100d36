"""The classifier in floats, and the file of integers that src/solver/mcur/segmentation/network.ts reads."""
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import torch
import torch.nn.functional as F
from torch import nn

from features import log_levels

FEATURES, VALUE_BITS, WEIGHT_BITS = 16, 8, 11
# A pixel's log-odds are linear in the logarithm of its residual, which is about this where the choice is hard.
USUAL_LOG = 3
# A tile is pruned where the log-odds against an object in it exceed this.
PRUNING_ODDS = 3


class Layer(NamedTuple):
    """A side of 2 halves the map. A layer that rises is doubled in size, and added to the map that was last halved.
    After one that prunes, only the tiles in which its first output is positive go on."""

    outputs: int
    side: int
    dilation: int = 1
    rises: bool = False
    prunes: bool = False


LAYERS = [Layer(16, 1), Layer(16, 2), Layer(24, 2), Layer(32, 2), Layer(32, 3), Layer(24, 3, 2, True, True),
          Layer(16, 3, 1, True), Layer(8, 3, 1, True), Layer(8, 1), Layer(3, 1)]


class Verdict(NamedTuple):
    """Each pixel's log-odds, which mean nothing outside the `tiles` that are left, and each tile's of holding an object."""

    odds: torch.Tensor
    tiles: torch.Tensor
    presence: torch.Tensor


@cache
def enlarging(length: int, enlarged: int) -> torch.Tensor:
    """Linear interpolation as a matrix, whose gradient is far quicker to find."""
    return F.interpolate(torch.eye(length)[None], enlarged, mode="linear")[0]


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.convolutions, channels, skips = nn.ModuleList(), FEATURES, []
        for outputs, side, dilation, rises, _ in LAYERS:
            skips += [channels] * (side == 2)
            convolution = nn.Conv2d(channels, outputs, side, 1 + (side == 2), dilation * ((side - 1) // 2), dilation)
            nn.init.kaiming_normal_(convolution.weight)
            nn.init.zeros_(convolution.bias)
            self.convolutions.append(convolution)
            channels = skips.pop() if rises else outputs
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.outputs, momentum=0.02) for layer in LAYERS[:-1])
        self.convolutions[-1].weight.data *= 0.1
        self.convolutions[-1].bias.data = torch.tensor([-2, 0.5, 0.5])
        self.register_buffer("mean", torch.zeros(FEATURES))
        self.register_buffer("whitening", torch.eye(FEATURES))
        self.to(memory_format=torch.channels_last)

    def whiten(self, rows: torch.Tensor) -> None:
        """`rows` has a row of samples for each feature. They go much together, and are learned from far sooner once they do not."""
        values, vectors = torch.linalg.eigh(rows.cov())
        self.mean, self.whitening = rows.mean(1), vectors * (values + 0.1).rsqrt() @ vectors.T

    def weights(self) -> list[tuple[torch.Tensor, torch.Tensor]]:
        """Each layer's weights and biases, with the whitening and `USUAL_LOG` folded in, and outside training the norms."""
        (first, bias), *middle, last = [(each.weight, each.bias) for each in self.convolutions]
        first = first.flatten(1) @ self.whitening
        hidden = [(first[..., None, None], bias - first @ self.mean), *middle]
        for number, norm in enumerate([] if self.training else self.norms):
            scale, (weight, bias) = norm.weight * (norm.running_var + norm.eps).rsqrt(), hidden[number]
            hidden[number] = weight * scale[:, None, None, None], (bias - norm.running_mean) * scale + norm.bias
        centred = lambda terms: torch.cat([(terms[0] - USUAL_LOG / 2 * (terms[1] + terms[2]))[None], terms[1:]])
        return [*hidden, (centred(last[0]), centred(last[1]))]

    def forward(self, features: torch.Tensor, tiles: torch.Tensor, residuals: torch.Tensor, spared: torch.Tensor | bool = False) -> Verdict:
        """The tiles in `spared` are not pruned."""
        inside = lambda value: value * F.interpolate(tiles, value.shape[2:])
        value, skips = features, []
        for layer, convolution, norm, (weight, bias) in zip_longest(LAYERS, self.convolutions, self.norms, self.weights()):
            if layer.side == 1:  # Quicker than a convolution.
                value = F.linear(value.permute(0, 2, 3, 1), weight.flatten(1), bias).permute(0, 3, 1, 2)
            else:
                skips += [value] * (layer.side == 2)
                value = F.conv2d(value, weight, bias, convolution.stride, convolution.padding, layer.dilation)
            value = norm(value) if norm and self.training else value
            value = inside(value) if skips else value
            if layer.prunes:
                presence, tiles = value[:, :1] - PRUNING_ODDS, tiles * ((value[:, :1] > 0) | spared)
            value = value if layer is LAYERS[-1] else value.relu()
            if layer.rises:
                fine = skips.pop()
                coarse = F.pad(value.permute(0, 2, 3, 1), (0, fine.shape[1] - layer.outputs)).permute(0, 3, 1, 2)
                enlarged = F.interpolate(coarse, fine.shape[2:], mode="bilinear")
                value = fine + (inside(enlarged) if skips else enlarged)
        down, across = map(enlarging, value.shape[2:], residuals.shape[1:])
        base, rise, fall = down.T @ (inside(value).transpose(0, 1).contiguous() @ across)
        odds = base + rise * log_levels(4 * residuals.clamp(min=0)) + fall * log_levels(-4 * residuals.clamp(max=0))
        return Verdict(odds, tiles, presence)

    @torch.no_grad()
    def export(self) -> bytes:
        parts = []
        for layer, (weight, bias) in zip(LAYERS, self.weights()):
            spare = -layer.outputs % 8
            weight = F.pad(weight, (0, 0) * 3 + (0, spare)).mul(2**WEIGHT_BITS).round().numpy()
            bias = F.pad(bias, (0, spare)).mul(2**VALUE_BITS).add(0.5).mul(2**WEIGHT_BITS).round().numpy()
            if abs(weight).max() >= 2**15:
                raise ValueError("a weight does not fit 16 bits")
            outputs, channels = weight.shape[:2]
            parts.append(np.array([channels, outputs, layer.side, layer.dilation, layer.rises, layer.prunes, 0, 0], "<i2"))
            for first in range(0, outputs, 8):
                pairs = weight[first:first + 8].reshape(8, channels // 2, 2, -1).transpose(3, 1, 0, 2)
                parts += [bias[first:first + 8].astype("<i4"), pairs.astype("<i2")]
        return b"".join(part.tobytes() for part in parts)
