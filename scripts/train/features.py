"""The classifier's input, as src/kernels/assembly/segmentation/features.ts computes it."""
import cv2
import numpy as np
import torch
import torch.nn.functional as F

from examples import Example

FLOOR, LEAST = 1, 8  # DIFFERS, in src/solver/mcur/segmentation/tuning.ts


def log_levels(quarters: torch.Tensor) -> torch.Tensor:
    return ((quarters.float() + 4).view(torch.int32) >> 15).float() / 256 - 129


def block_sums(plane: np.ndarray, side: int = 2) -> np.ndarray:
    return cv2.resize(np.float32(plane), None, fx=1 / side, fy=1 / side, interpolation=cv2.INTER_AREA) * side**2


def slope(plane: np.ndarray) -> np.ndarray:
    wide = cv2.copyMakeBorder(plane, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
    return block_sums(cv2.add(cv2.absdiff(wide[1:-1, 2:], wide[1:-1, :-2]), cv2.absdiff(wide[2:, 1:-1], wide[:-2, 1:-1])))


def describe(example: Example) -> tuple[np.ndarray, np.ndarray]:
    """The 16 features in quarter levels, and whether each cell of 8 × 8 pixels differs."""
    seen, expected, earlier, later = map(np.ascontiguousarray, example.lumas)
    blue, red, plate_blue, plate_red, noise, spread, colour_noise = map(np.ascontiguousarray, example.halves)
    size, gray = cv2.absdiff(seen, expected), np.full_like(blue, 128)
    colour = cv2.add(cv2.absdiff(blue, plate_blue), cv2.absdiff(red, plate_red))
    saturation = lambda one, other: cv2.add(cv2.absdiff(one, gray), cv2.absdiff(other, gray))
    changes = [block_sums(cv2.absdiff(seen, other)) for other in (earlier, later)]
    features = np.empty((16, *blue.shape), np.float32)
    for number, feature in enumerate([
        block_sums(cv2.subtract(seen, expected)), block_sums(cv2.subtract(expected, seen)), cv2.dilate(size, np.ones((2, 2)))[1::2, 1::2],
        slope(seen), slope(expected), slope(np.uint8((np.int16(seen) - expected + 256) >> 1)),
        np.minimum(*changes), np.maximum(*changes), colour, noise, spread, colour_noise, block_sums(expected),
        cv2.subtract(saturation(blue, red), saturation(plate_blue, plate_red)), example.frame_noise, example.light_change,
    ]):
        features[number] = feature
    features[[2, 8, 13]] *= 4
    limit = lambda own: own - own // 4 + FLOOR
    limits = cv2.resize(limit(noise), seen.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return features, block_sums(cv2.subtract(size, limits), 8) + block_sums(cv2.subtract(colour, limit(colour_noise)), 4) > LEAST * example.frame_noise // 4


def inputs(working: list[Example], full: list[Example]) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """For a batch: the features, the tiles that are classified, and the residual at full size."""
    features, cells = (torch.from_numpy(np.stack(part)) for part in zip(*map(describe, working)))
    residuals = torch.from_numpy(np.stack([np.int16(each.lumas[0]) - each.lumas[1] for each in full]))
    return log_levels(features.contiguous(memory_format=torch.channels_last)), F.max_pool2d(cells[:, None].float(), 4, 2, 1), residuals
