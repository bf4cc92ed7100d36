"""Noise, textures and shapes. All that is random comes from one generator, so clips depend on their order."""
import cv2
import numpy as np

from footage import OBJECT

random = np.random.default_rng(1)


def reseed(seed: int) -> None:
    random.bit_generator.state = np.random.default_rng(seed).bit_generator.state


def to_bytes(levels: np.ndarray) -> np.ndarray:
    return np.rint(levels).clip(0, 255).astype(np.uint8)


def noise(shape: tuple[int, ...], deviation: float) -> np.ndarray:
    return random.standard_normal(shape, dtype=np.float32) * deviation


def texture(shape: tuple[int, int], grain: float) -> np.ndarray:
    """A smooth random relief with a deviation of 1."""
    relief = cv2.GaussianBlur(noise(shape, 1), (0, 0), grain)
    return relief / relief.std()


def ellipse(shape: tuple[int, int], x: float, y: float, across: int, down: int) -> np.ndarray:
    return cv2.ellipse(np.zeros(shape, np.uint8), (round(x), round(y)), (across, down), 0, 0, 360, OBJECT, -1)


def wave(t: float, turns: float) -> float:
    return np.sin(2 * np.pi * turns * t)
