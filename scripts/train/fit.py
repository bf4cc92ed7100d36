"""Fits the classifier to crops."""
import cv2
import numpy as np
import torch
import torch.nn.functional as F

from augment import Source, augmented
from chance import chance, choice
from features import inputs
from labels import MOST_SCENE, OBJECT
from network import Network

BATCH, SMALL_WEIGHT = 12, 8
# The full size over the working size, so that the last layer also suits large frames.
FACTORS = [1] * 7 + [2, 2, 4]
# Crops are costlier to make than to learn from, so each batch is used again, mirrored, a little later.
REUSE_AFTER = 40
# The last steps run as the product will, with the norms' statistics fixed.
FROZEN_SHARE = 0.15
Clip = list[Source]


def emphasis(label: np.ndarray) -> np.ndarray:
    """Each pixel's weight. Small and thin things, with the pixels around them, would otherwise count for almost nothing."""
    objects = np.float32(label == OBJECT)
    return 1 + SMALL_WEIGHT * cv2.dilate(objects * (1 - 4 * cv2.blur(objects, (21, 21))).clip(0), np.ones((5, 5)))


def make_batch(generated: list[Clip], real: list[Clip]) -> tuple[torch.Tensor, ...]:
    donors = [own for clip in real if (own := [source for source in clip if source.objects])]
    pick = lambda: (choice(choice(real)), donors, 0.4) if real and chance(0.5) else (choice(choice(generated)), donors, 0.35)
    crops, factor = [augmented(*pick()) for _ in range(BATCH)], choice(FACTORS)
    full = [crop.example() for crop in crops]
    working = [crop.example(factor) for crop in crops] if factor > 1 else full
    labels = [crop.label for crop in crops]
    return *inputs(working, full), *(torch.from_numpy(np.stack(planes)) for planes in (labels, list(map(emphasis, labels))))


def loss_of(network: Network, features: torch.Tensor, tiles: torch.Tensor, residuals: torch.Tensor, labels: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
    """Cross-entropy of pixels and of tiles, and each crop's Dice loss, in which a speck counts as much as a lorry."""
    is_taken = F.max_pool2d((labels == OBJECT)[:, None].float(), labels.shape[1] // tiles.shape[2])
    odds, left, presence = network(features, tiles, residuals, spared=is_taken > 0)
    pruning = F.binary_cross_entropy_with_logits(presence, is_taken, tiles, pos_weight=torch.tensor(2))
    inside = F.interpolate(left, labels.shape[1:])[:, 0]
    truth = inside * (labels == OBJECT)
    scored = truth + inside * (labels <= MOST_SCENE)
    found, total = odds.sigmoid() * scored, lambda values: values.sum((1, 2))
    dice = (2 * total(found * truth) + 20) / (total(found) + total(truth) + 20)
    return 4 * F.binary_cross_entropy_with_logits(odds, truth, scored * weights) + 1 - dice.mean() + pruning / 2


def orthogonal(update: torch.Tensor) -> torch.Tensor:
    """The step of Muon (Jordan and others, 2024), which suits a short run far better than Adam's."""
    left, values, right = torch.linalg.svd(update.flatten(1), full_matrices=False)
    return (left * values / (values + 0.01 * values[0] + 1e-12) @ right).reshape(update.shape)


def fit(network: Network, generated: list[Clip], real: list[Clip], steps: int, rate: float) -> None:
    matrices = [each.weight for each in network.convolutions[:-1]]
    others = [each for each in network.parameters() if not any(each is matrix for matrix in matrices)]
    momenta, adam = [torch.zeros_like(matrix) for matrix in matrices], torch.optim.Adam(others, betas=(0.9, 0.99))
    waiting = []
    for step in range(steps):
        if step % 2 and len(waiting) > REUSE_AFTER:
            batch = [part.flip(-1) for part in waiting.pop(0)]
        else:
            waiting.append(batch := make_batch(generated, real))
        network.train(step < (1 - FROZEN_SHARE) * steps)
        loss_of(network, *batch).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        now = rate * min(1, (step + 1) / 50, 1.3 * (1 - step / steps))
        adam.param_groups[0]["lr"] = now / 4
        adam.step()
        with torch.no_grad():
            for matrix, momentum in zip(matrices, momenta):
                momentum.lerp_(matrix.grad, 0.07)
                matrix.mul_(1 - 0.05 * now).sub_(orthogonal(momentum.lerp(matrix.grad, 0.07)), alpha=now)
        network.zero_grad()
