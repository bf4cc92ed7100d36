"""What may befall a recording. Where that hides the objects they are unscored, and the scene still counts."""
from typing import Callable

import cv2
import numpy as np

from drawing import noise, random, to_bytes
from footage import OBJECT, UNSCORED, Clip


def altered(clip: Clip, start: int, end: int, change: Callable[[np.ndarray, int], np.ndarray], hides: bool = False) -> Clip:
    """`change` gets each frame from `start` up to `end` as floats, with its place in that stretch."""
    frames, labels = clip.frames.copy(), clip.labels.copy()
    for at in range(start, end):
        frames[at] = to_bytes(change(frames[at].astype(np.float32), at - start))
        if hides:
            labels[at][labels[at] == OBJECT] = UNSCORED
    return Clip(frames, labels, clip.fps)


def blank(clip: Clip, start: int, end: int, colour: float | tuple[int, int, int]) -> Clip:
    return altered(clip, start, end, lambda frame, _: 0 * frame + colour, hides=True)


def blinded(clip: Clip, start: int, end: int, gain: float) -> Clip:
    """The exposure jumps, and settles."""
    return altered(clip, start, end, lambda frame, at: frame * (gain - (gain - 1) * at / (end - start)), hides=True)


def lights_out(clip: Clip, start: int, end: int) -> Clip:
    height, width = clip.labels.shape[1:]
    grain = lambda: cv2.resize(noise((height // 2, width // 2, 3), 7), (width, height))
    return altered(clip, start, end, lambda frame, _: 20 + 0.02 * frame + grain(), hides=True)


def infrared(clip: Clip, start: int, end: int) -> Clip:
    """No colour, bright leaves, a lamp's pool of light and more noise."""
    height, width = clip.labels.shape[1:]
    y, x = np.mgrid[:height, :width]
    lamp = 0.28 + 0.72 * np.exp(-((x - width / 2) ** 2 + (y - 0.7 * height) ** 2) / (0.19 * width**2))

    def change(frame: np.ndarray, _: int) -> np.ndarray:
        blue, green, red = frame.transpose(2, 0, 1)
        level = 0.6 * red + 0.4 * green + 2.5 * (green - (red + blue) / 2).clip(0, 40)
        return (level * lamp + noise(lamp.shape, 3))[..., None]

    return altered(clip, start, end, change)


def filmed(clip: Clip, pose: Callable[[float], tuple[float, float, float, float]]) -> Clip:
    """`pose(t)`, for t in 0..1, gives the window's centre and width as shares of the frame, and its turn in degrees."""
    count, height, width = clip.labels.shape
    frames, labels = [], []
    for at in range(count):
        x, y, share, degrees = pose(at / count)
        warp = cv2.getRotationMatrix2D((x * width, y * height), degrees, 1 / share)
        warp[:, 2] += (0.5 - x) * width, (0.5 - y) * height
        frames.append(cv2.warpAffine(clip.frames[at], warp, (width, height), None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT))
        labels.append(cv2.warpAffine(clip.labels[at], warp, (width, height), None, cv2.INTER_NEAREST, cv2.BORDER_REFLECT))
    return Clip(np.stack(frames), np.stack(labels))


def in_rain(clip: Clip, streaks: int) -> Clip:
    """Bright streaks that last one frame."""
    height, width = clip.labels.shape[1:]

    def change(frame: np.ndarray, _: int) -> np.ndarray:
        for x, y in zip(random.integers(0, width, streaks), random.integers(0, height, streaks)):
            frame[y:y + 14, x] += 200
        return 0.45 * frame

    return altered(clip, 0, len(clip.frames), change)


def with_clock(clip: Clip, corner: tuple[int, int], fps: int) -> Clip:
    frames = clip.frames.copy()
    for at, frame in enumerate(frames):
        text = "2020-01-01 10:{:02d}:{:02d}".format(*divmod(50 + at // fps, 60))
        for colour, weight in ((0, 0, 0), 3), ((255, 255, 255), 1):
            cv2.putText(frame, text, corner, 0, 0.5, colour, weight, cv2.LINE_AA)
    return Clip(frames, clip.labels, fps)
