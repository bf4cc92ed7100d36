"""What changes in a scene without being an object. Each function takes a clip's size, and gives a change of its frames."""
from typing import Callable

import cv2
import numpy as np

from chance import blurred, chance, choice, integer, noise, normal, patch, relief, shifted, spread, uniform, wander
from grounds import colour

Change = Callable[[np.ndarray, int], np.ndarray]


def drifting(height: int, width: int, grain: float, stretch: float, pace: float) -> Callable[[int], np.ndarray]:
    """A relief that changes, as two do that slide over each other by about `pace` bumps a frame."""
    layers = [(relief(height, width, grain, stretch), normal(pace * grain * stretch), normal(pace * grain)) for _ in "ab"]
    return lambda at: 0.7 * sum(shifted(layer, across * at, down * at) for layer, across, down in layers)


def swayed(height: int, width: int, count: int, where: np.ndarray | float, lift: float = 0.6, least_grain: float = 10, stretch: float = 1) -> Change:
    rows, columns = np.mgrid[:height, :width].astype(np.float32)
    reach, period = spread(0.4, 6), spread(2, 25)
    gusts = choice([1 + 0.5 * wander(count, 40), 0.1 + 1.5 * course(count)])
    bends = [reach * where * relief(height, width, spread(least_grain, least_grain + 110), stretch) for _ in range(4)]
    winds = [wander(count, period) * gusts for _ in bends]
    moved = lambda at, first: bends[first] * winds[first][at] + bends[first + 1] * winds[first + 1][at]
    return lambda frame, at: cv2.remap(frame, columns + moved(at, 0), rows + lift * moved(at, 2), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def swaying_layer(layer: np.ndarray, sway: Change) -> Change:
    def change(frame: np.ndarray, at: int) -> np.ndarray:
        moved = sway(layer, at)
        return frame * (1 - moved[..., 3:]) + moved[..., :3]

    return change


def leaves(height: int, width: int, count: int) -> Change:
    size, where = spread(1.5, 9), patch(height, width, 1)
    cover = np.clip(3 * (relief(height, width, size) + 0.7 * relief(height, width, 4 * size) + 4 * where - uniform(3, 4.5)), 0, 1)[..., None]
    shades = colour(25) * np.exp(uniform(0.1, 0.5) * relief(height, width, size))[..., None]
    return swaying_layer(np.dstack([cover * shades, cover]), swayed(height, width, count, 1))


def wind(height: int, width: int, count: int) -> Change:
    return swayed(height, width, count, patch(height, width))


def curtain(height: int, width: int, count: int) -> Change:
    cover, left = np.zeros((height, width, 1), np.float32), integer(0, width // 2)
    cover[:, left:left + integer(width // 4, width)] = 1
    folds = np.exp(uniform(0.05, 0.3) * relief(height, width, 2 * height, spread(1, 6) / height))[..., None] * colour(15)
    return swaying_layer(np.dstack([cover * folds, cover]), swayed(height, width, count, uniform(1, 3), lift=0.05, least_grain=100, stretch=0.15))


def water(height: int, width: int, count: int) -> Change:
    where, size, depth = patch(height, width, 6)[..., None], spread(1, 10), spread(3, 30)
    waves = [drifting(height, width, size * scale, spread(1, 7), spread(0.05, 1) / scale) for scale in (1, 3)]
    crest = choice([lambda wave: wave, lambda wave: wave * abs(wave) / 1.7, lambda wave: wave.clip(0) ** 3 / 2.7])
    tint, share, swell = colour(15), choice([0.3, 0.9, 1]), uniform(0, 0.8)
    return lambda frame, at: frame + where * (share * (tint - frame) + depth * crest(waves[0](at) + swell * waves[1](at))[..., None])


def haze(height: int, width: int, count: int) -> Change:
    """Clouds, smoke or steam."""
    where, tint = uniform(0.1, 0.5) * patch(height, width, 1), uniform(120, 255)
    puffs = drifting(height, width, spread(12, 60), spread(1, 3), spread(0.003, 0.06))
    return lambda frame, at: frame + (where * (0.4 + 0.4 * puffs(at)).clip(0, 1))[..., None] * (tint - frame)


def machine(height: int, width: int, count: int) -> Change:
    """A fan, a belt or a flickering screen."""
    rows, columns = np.mgrid[:height, :width].astype(np.float32) - np.float32([uniform(0, height), uniform(0, width)])[:, None, None]
    phase = choice([integer(2, 6) * np.arctan2(rows, columns), (normal() * rows + normal() * columns) / spread(1, 6)])
    where = spread(10, 70) * (np.hypot(rows, columns) < uniform(0.1, 0.4) * height)
    pace, edge = spread(0.15, 2), spread(1, 5)
    return lambda frame, at: frame + np.float32(where * np.tanh(edge * np.sin(phase + pace * at)))[..., None]


def rain(height: int, width: int, count: int) -> Change:
    drops, length, slant, level, focus = int(spread(3, 200)), spread(1, 25), normal(0.3), uniform(0.2, 0.9), uniform(0, 1.2)

    def change(frame: np.ndarray, _: int) -> np.ndarray:
        streaks = np.zeros((height, width), np.uint8)
        for _ in range(drops):
            x, y, long = uniform(0, width), uniform(0, height), length * uniform(0.5, 1.5)
            cv2.line(streaks, (int(x), int(y)), (int(x + slant * long), int(y + long)), integer(60, 255), choice([1, 1, 1, 2]))
        return frame + (level / 255 * blurred(np.float32(streaks), focus))[..., None] * (250 - frame)

    return change


def course(count: int) -> np.ndarray:
    """From 0 to 1 and back: a switch, a fade, something that settles, or a flicker."""
    times = np.arange(count, dtype=np.float32)
    start = uniform(0.1, 0.9) * count
    return choice([np.float32(times > start), np.float32(abs(times - start) < uniform(0.1, 0.3) * count), times / count,
                   np.exp(-times / spread(2, 20)), abs(wander(count, spread(1, 30))) / 2])


def exposure(height: int, width: int, count: int) -> Change:
    """A camera's response is a curve that clips."""
    weights, gain, bend, lift = course(count), normal(0.6) + np.float32([normal(0.06) for _ in "bgr"]), normal(0.3), normal(10)
    return lambda frame, at: (255 * cv2.pow(frame.clip(0) / 255, float(np.exp(bend * weights[at]))) * np.exp(gain * weights[at]) + lift * weights[at]).clip(0, 255)


def light_pattern(height: int, width: int) -> np.ndarray:
    """Log gains of a lamp or of the sun: a pool, the shadows of posts, and dapples."""
    rows, columns = np.mgrid[:height, :width].astype(np.float32)
    distance = np.hypot(rows - uniform(0, height), (columns - uniform(0, width)) / spread(0.5, 2)) / (spread(0.15, 1) * height)
    pool, posts = np.exp(-distance ** choice([2, 2, 6])), np.ones((height, width), np.float32)
    for _ in range(choice([0, 0, 1, 3])):
        x, y, angle = uniform(0, width), uniform(0, height), uniform(0, np.pi)
        ends = [(int(x + reach * np.cos(angle)), int(y + reach * np.sin(angle))) for reach in (-width, uniform(0, width))]
        cv2.line(posts, *ends, 0, int(spread(2, 30)))
    dapples = np.clip(0.7 + relief(height, width, spread(6, 40), spread(1, 3)), 0, 1) if chance(0.3) else 1
    return choice([1, 1, -0.7]) * spread(0.2, 1.4) * pool * blurred(posts, spread(0.8, 4)) * dapples


def lamp(height: int, width: int, count: int) -> Change:
    pattern = light_pattern(height, width)[..., None] * np.float32([1 + normal(0.15) for _ in "bgr"])
    weights, across = course(count), choice([0, 0, normal(3)])
    return lambda frame, at: frame * np.exp(weights[at] * shifted(pattern, across * (at - count / 2), 0) - 0.4 * max(0, pattern[::16, ::16].max()))


def hunting_focus(height: int, width: int, count: int) -> Change:
    radii = spread(1, 4) * course(count)
    return lambda frame, at: blurred(frame, radii[at])


def parallax(height: int, width: int, count: int) -> Change:
    """Near things slide against far ones as the camera moves."""
    where, pace = patch(height, width, 8)[..., None], normal(3 / count)
    return lambda frame, at: frame + where * (shifted(frame, pace * (at - count / 2), 0) - frame)


def overlay(height: int, width: int) -> tuple[np.ndarray, float]:
    """What stays in place however the camera moves: a dark or smeared edge, and a logo. Gives its opacity and level."""
    cover = np.zeros((height, width), np.uint8)
    for turns in range(4):
        np.rot90(cover, turns)[:choice([0, 1, 1, 2, 4])] = integer(80, 255)
    if chance(0.3):
        cv2.putText(cover, str(integer(0, 9999)), (integer(0, width - 30), choice([14, height - 6])), 0, uniform(0.3, 0.6), 255)
    return cover[..., None] / np.float32(255), choice([0, 0, 0, 240])


# Each with the share of clips that have it.
BEHIND_OBJECTS = {leaves: 0.2, wind: 0.12, curtain: 0.08, water: 0.2, haze: 0.07, machine: 0.07}
BEFORE_OBJECTS = {rain: 0.1, lamp: 0.22, exposure: 0.18, hunting_focus: 0.07}
