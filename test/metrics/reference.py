"""Prints the values that scores.test.js expects, from NumPy and SciPy alone: python3 reference.py > reference.json"""
import json

import numpy as np
from scipy.ndimage import binary_erosion
from scipy.signal import convolve2d

WEIGHTS = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333]


def frames(width, height):
    """The same integer patterns as `patternPair` in the test."""
    y, x = np.mgrid[:height, :width]
    truth = (x * x // 7 + 3 * y + x * y % 23) % 200 + 20
    patch = 45 * ((x < width // 3) & (y < height // 2))
    return np.clip(truth + (31 * x + 17 * y + x * y) % 13 - 6 + patch, 0, 255).astype(float), truth.astype(float)


def msssim(x, y):
    size = min(11, min(x.shape) // 16)
    bell = np.exp(-((np.arange(size) - (size - 1) / 2) ** 2) / (2 * 1.5**2))
    window = np.outer(bell, bell) / bell.sum() ** 2
    blur = lambda image: convolve2d(image, window, mode="valid")
    product = 1
    for level, weight in enumerate(WEIGHTS):
        mx, my = blur(x), blur(y)
        c1, c2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2
        term = (2 * (blur(x * y) - mx * my) + c2) / (blur(x * x) - mx**2 + blur(y * y) - my**2 + c2)
        if level == 4:
            term = term * (2 * mx * my + c1) / (mx**2 + my**2 + c1)
        product *= term.mean() ** weight
        # As in the authors' code: a 2 x 2 mean with a mirrored edge, of which every second sample is kept.
        x, y = (convolve2d(image, np.ones((2, 2)) / 4, boundary="symm")[1:, 1:][::2, ::2] for image in (x, y))
    return product


def scores(width, height):
    estimate, truth = frames(width, height)
    error = np.abs(estimate - truth)
    return {
        "age": error.mean(),
        "peps": (error > 20).mean(),
        "pceps": binary_erosion(error > 20, border_value=1).mean(),
        "psnr": 10 * np.log10(255**2 / (error**2).mean()),
        "msssim": msssim(estimate, truth),
    }


sizes = [(320, 240), (200, 136), (181, 177), (37, 50), (17, 16)]
print(json.dumps([{"width": w, "height": h, "scores": scores(w, h)} for w, h in sizes], indent=2))
