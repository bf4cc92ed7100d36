"""Generated scenes."""
from pathlib import Path
from typing import Callable

import cv2
import numpy as np

from drawing import ellipse, noise, random, texture, to_bytes
from footage import Clip, save, with_unscored_rim, write_video


def arena(floor: np.ndarray, masks: np.ndarray, level: float | np.ndarray, deviation: float, fps: float = 25) -> Clip:
    frames = [to_bytes(np.where(mask, level, floor) + noise(floor.shape, deviation)) for mask in masks]
    return Clip(np.stack(frames), with_unscored_rim(masks), fps)


def particles(shape: tuple[int, int], count: int, depth: float, frames: int = 200) -> Clip:
    """Specks 5 pixels wide that diffuse under a microscope, `depth` levels darker than the liquid, in noise of 1.5."""
    floor = 130 + 2 * texture(shape, 25)
    places = random.random((count, 2)) * shape[::-1] + np.cumsum(noise((frames, count, 2), 1.2), axis=0)
    masks = np.stack([np.max([ellipse(shape, x, y, 2, 2) for x, y in frame], axis=0) for frame in places])
    return arena(floor, masks, floor - depth, 1.5)


def cast_shadow(ground: np.ndarray, light_left: float, reach: tuple[int, int]) -> Clip:
    shape = ground.shape[:2]
    masks = np.stack([ellipse(shape, 20 + 2.3 * at, 130, 12, 28) for at in range(120)])
    coat = np.array([40, 60, 170]) + 8 * texture(shape, 2)[..., None]
    frames = []
    for at, mask in enumerate(masks):
        shadow = cv2.GaussianBlur(ellipse(shape, 20 + reach[0] + 2.3 * at, 130 + reach[1], 38, 12) / np.float32(255), (0, 0), 0.8)
        lit = ground * (1 - (1 - light_left) * shadow)[..., None]
        frames.append(to_bytes(np.where(mask[..., None], np.roll(coat, round(2.3 * at), 1), lit) + noise(ground.shape, 2)))
    return Clip(np.stack(frames), with_unscored_rim(masks))


def wells(shape: tuple[int, int], contrast: float, frames: int = 300) -> Clip:
    """A larva of 11 x 3 pixels in each round well, which darts about once a second."""
    centres = np.array([(x, y) for x in range(40, shape[1], 80) for y in range(40, shape[0], 80)])
    floor = np.full(shape, 120.0)
    for x, y in centres:
        floor[ellipse(shape, x, y, 36, 36) > 0] = 70
        floor[ellipse(shape, x, y, 33, 33) > 0] = 200
    places, masks = random.uniform(-18, 18, centres.shape), []
    for _ in range(frames):
        darts = random.random(len(centres)) < 0.04
        places[darts] = random.uniform(-18, 18, (darts.sum(), 2))
        masks.append(np.max([ellipse(shape, x, y, 5, 1) for x, y in centres + places], axis=0))
    return arena(floor * (1 + 0.01 * texture(shape, 1)), np.stack(masks), 200 - contrast, 2)


def save_lively(scene: Callable[[int], np.ndarray], folder: Path, frames: int = 300, level: float = 45, pace: float = 1) -> None:
    """A textured figure walks to and fro before `scene(frame)`, which gives gray levels."""
    truth = np.stack([to_bytes(scene(at)) for at in range(frames)])
    shape = truth.shape[1:]
    places = [(shape[1] / 2 + (shape[1] / 2 - 25) * np.sin(pace * at / 41), shape[0] / 2 + 40 * np.sin(pace * at / 29))
              for at in range(frames)]
    masks = np.stack([ellipse(shape, x, y, 14, 34) for x, y in places])
    coat = level + 8 * texture(shape, 2)
    seen = [np.where(mask, np.roll(coat, round(x), 1), behind) for mask, (x, _), behind in zip(masks, places, truth)]
    save(Clip(to_bytes(np.stack(seen) + noise(truth.shape, 2)), with_unscored_rim(masks)), folder)
    write_video(folder / "background.mkv", truth, codec="-c:v ffv1")
