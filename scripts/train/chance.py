"""Everything random in training comes from one seeded generator."""
import math
import random

import cv2
import numpy as np

uniform, choice, integer = random.uniform, random.choice, random.randint


def reseed(seed: int) -> None:
    random.seed(seed)
    cv2.setRNGSeed(seed)


def chance(share: float) -> bool:
    return random.random() < share


def spread(low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return math.exp(uniform(math.log(low), math.log(high)))


def normal(deviation: float = 1) -> float:
    return random.gauss(0, deviation)


def noise(*shape: int) -> np.ndarray:
    flat = np.empty((shape[0], math.prod(shape[1:])), np.float32)
    return cv2.randn(flat, 0, 1).reshape(shape)


def relief(height: int, width: int, grain: float, stretch: float = 1) -> np.ndarray:
    """A smooth field with a deviation of about 1, whose bumps are `grain` high and `stretch` times as wide."""
    coarse = noise(math.ceil(height / grain) + 1, math.ceil(width / grain / stretch) + 1)
    return 1.15 * cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)


def wander(count: int, period: float) -> np.ndarray:
    """An irregular swing over so many frames."""
    return relief(1, count, 1, max(1, period))[0]


def patch(height: int, width: int, sharpness: float = 3) -> np.ndarray:
    """Weights from 0 to 1 that pick out some part of a picture."""
    field = relief(height, width, uniform(0.3, 1) * height, spread(0.5, 4))
    return np.clip(0.5 + sharpness * (field + normal(0.6)), 0, 1)


def blurred(picture: np.ndarray, radius: float) -> np.ndarray:
    return cv2.GaussianBlur(picture, (0, 0), radius) if radius > 0.3 else picture


def shifted(picture: np.ndarray, across: float, down: float, border: int = cv2.BORDER_REFLECT) -> np.ndarray:
    return cv2.warpAffine(picture, np.float32([[1, 0, across], [0, 1, down]]), picture.shape[1::-1], borderMode=border)
