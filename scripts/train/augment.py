"""Cuts crops from examples, and varies them with further subjects, light, blur, tone and noise."""
from functools import cache

import cv2
import numpy as np

from chance import blurred, chance, choice, integer, noise, normal, patch, relief, shifted, spread, uniform
from examples import Example
from labels import MOST_SCENE, OBJECT, UNSCORED
from subjects import Shadow, sprites
from troubles import light_pattern

CROP = 128
# The planes of `lumas`, and those of `halves`.
SEEN, EXPECTED, NEIGHBOURS, FRAMES = 0, 1, (2, 3), (0, 2, 3)
CHROMAS, NOISES, SPREAD = slice(0, 4), slice(4, 7), 5
UNKNOWN_NOISE = 255
TO_YCBCR = np.float32([[0.114, 0.587, 0.299], [0.5, -0.3313, -0.1687], [-0.0813, -0.4187, 0.5]])


def halved(plane: np.ndarray, factor: int = 2) -> np.ndarray:
    return cv2.resize(plane, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)


class Source:
    """An example, with the places that are most worth a crop."""

    def __init__(self, example: Example) -> None:
        size = cv2.absdiff(*map(np.ascontiguousarray, example.lumas[:2]))
        differs = size > 3 + cv2.resize(example.halves[4], size.shape[::-1]) // 3
        # What the background has swallowed whole cannot be found, and must not be learned by its looks.
        count, objects = cv2.connectedComponents(np.uint8(example.label == OBJECT))
        is_lost = np.bincount(objects[differs], minlength=count) < 0.12 * np.bincount(objects.ravel())
        label = np.where(is_lost[objects] & (objects > 0), UNSCORED, example.label).astype(np.uint8)
        # Outlines are often drawn loosely, or have an unscored rim. Either would teach the classifier to overshoot.
        is_loose = cv2.morphologyEx(np.uint8(label == OBJECT), cv2.MORPH_GRADIENT, np.ones((5, 5))) > cv2.dilate(np.uint8(differs), np.ones((3, 3)))
        self.example = example._replace(label=np.where(is_loose, np.where(label == OBJECT, UNSCORED, 0), label).astype(np.uint8))
        some = lambda where: (lambda places: places[::1 + len(places) // 24].tolist())(np.argwhere(where))
        self.objects, self.decoys = some(self.example.label == OBJECT), some(differs & (size > 12) & (example.label <= MOST_SCENE))


class Crop:
    """As an example, in floats, with chroma about 0."""

    def __init__(self, source: Source, on_object: bool = False) -> None:
        lumas, halves, self.frame_noise, self.light_change, label = source.example
        height, width = label.shape
        places = source.objects if on_object else choice([source.objects, source.objects, source.decoys, source.decoys, None])
        y, x = choice(places) if places else (integer(0, height), integer(0, width))
        side = 2 * round(CROP / 2 * choice([1, spread(0.55, 1.9)]))
        down, across = min(side, height), min(side, width)
        top, left = (min(max(centre - integer(part // 8, part - part // 8), 0), whole - part) & ~1 for centre, part, whole in ((y, down, height), (x, across, width)))
        flip, is_turned = choice([1, -1]), chance(0.12)

        def cut(plane: np.ndarray, step: int, method: int = cv2.INTER_LINEAR) -> np.ndarray:
            part = plane[top // step:(top + down) // step, left // step:(left + across) // step]
            part = cv2.copyMakeBorder(part, 0, (side - down) // step, 0, (side - across) // step, cv2.BORDER_REFLECT)
            part = cv2.resize(part, (CROP // step,) * 2, interpolation=method)[:, ::flip]
            return part.T if is_turned else part

        self.lumas, self.halves = np.float32([cut(plane, 1) for plane in lumas]), np.float32([cut(plane, 2) for plane in halves])
        self.label = cut(label, 1, cv2.INTER_NEAREST_EXACT).copy()
        self.halves[CHROMAS] -= 128
        self.is_unknown = self.halves[4] >= UNKNOWN_NOISE

    def sprite(self) -> np.ndarray:
        """Its objects, in Y, Cb and Cr."""
        cover = cv2.blur(np.float32(self.label == OBJECT), (2, 2))
        return cv2.merge([cover * self.lumas[SEEN], *(cover * cv2.resize(plane, (CROP, CROP)) for plane in self.halves[:2]), cover])

    def example(self, factor: int = 1) -> Example:
        """At a working size that is so many times smaller, if the crop is taken for the full size."""
        lumas, halves = self.lumas.clip(0, 255), self.halves.copy()
        halves[CHROMAS] += 128
        if factor > 1:
            residual, scene = lumas[SEEN] - lumas[EXPECTED], np.float32(self.label <= MOST_SCENE)
            halves[NOISES] *= (abs(halved(residual * scene, factor)).sum() * factor**2 + 1) / (abs(residual * scene).sum() + 1)
        halves[NOISES, self.is_unknown] = UNKNOWN_NOISE
        to_bytes = lambda planes: np.uint8(np.stack([halved(plane, factor) for plane in planes] if factor > 1 else planes).clip(0, 255) + 0.5)
        return Example(to_bytes(lumas), to_bytes(halves), min(255, round(self.frame_noise)), min(255, round(self.light_change)), self.label)


@cache
def made_up_sprites() -> list[np.ndarray]:
    every = [sprite for _ in range(1500) for sprite in sprites(choice([spread(2, 14), spread(10, 70), spread(30, 140)]))[1:3:2]]
    return [np.dstack([sprite[..., :3] @ TO_YCBCR.T, sprite[..., 3]]) for sprite in every]


@cache
def light_patterns() -> list[np.ndarray]:
    return [np.float32(light_pattern(CROP, CROP)) for _ in range(600)]


def paste(crop: Crop, sprite: np.ndarray) -> None:
    """One more object, at any speed. The background may have taken a part of it in, or show only its ghost."""
    size, angle, scale = len(sprite), choice([normal(8), uniform(0, 360)]), uniform(0.8, 1.3)
    x, y = uniform(0, CROP), uniform(0, CROP)
    speed, heading = choice([0, spread(0.3, 25), spread(0.3, 25), spread(1, 10), spread(0.1, 3 * size)]), uniform(0, 2 * np.pi)
    faintness, shadow = choice([0, 0, uniform(0, 0.5), uniform(0, 0.85)]), Shadow() if size > 14 and chance(0.5) else None
    column, row = min(int(x), CROP - 1), min(int(y), CROP - 1)
    tint = cv2.blur(crop.lumas[EXPECTED], (9, 9))[row, column]
    # A laboratory's subject is often just darker or brighter than the floor, which under a microscope shows through it.
    is_plain, is_clear = size < 60 and chance(0.25), chance(0.4)
    depth = choice([-1, -1, 1]) * spread(min(60, 4 + crop.halves[4, row // 2, column // 2] / 1.5), 130)
    shadow, faintness = (None, 1) if is_plain else (shadow, faintness)
    method = choice([cv2.INTER_LINEAR, cv2.INTER_NEAREST])

    def draw(plane: int, way: float, share: float = 1) -> np.ndarray:
        matrix = cv2.getRotationMatrix2D((size / 2, size / 2), angle, scale)
        matrix[:, 2] += x - size / 2 + way * np.cos(heading), y - size / 2 + way * np.sin(heading)
        luma, blue, red, cover = cv2.split(cv2.warpAffine(sprite, matrix, (CROP, CROP), flags=method))
        level = (crop.lumas[plane] if is_clear else tint) + depth if is_plain else tint
        if shadow:
            lost = shadow.of(cover, min(size, 70))
            crop.lumas[plane] *= 1 - share * lost
        crop.lumas[plane] += share * (luma + faintness * (cover * level - luma) - cover * crop.lumas[plane])
        if plane in (SEEN, EXPECTED):
            chroma = crop.halves[2 * plane:2 * plane + 2]
            chroma *= 1 - share * halved(lost) if shadow else 1
            chroma += share * ((1 - faintness) * np.stack([halved(blue), halved(red)]) - halved(cover) * chroma)
        return cover

    if chance(0.05):
        draw(EXPECTED, 0, choice([1, uniform(0.3, 1)]))
        return
    if speed and chance(0.2):
        speed = min(speed, size / 8)
        taken = draw(EXPECTED, choice([-1, 1]) * max(speed, uniform(0.05, 0.4) * min(size, 60)), choice([1, uniform(0.3, 1)]))
        unrest = 4 * halved(taken * abs(crop.lumas[SEEN] - crop.lumas[EXPECTED]))
        crop.halves[4:6] += np.float32([uniform(0, 0.2), uniform(0.2, 1)])[:, None, None] * cv2.blur(unrest, (3, 3))
    for plane, steps in zip(NEIGHBOURS, choice([(-1, 1)] * 4 + [(-1, -2)])):
        draw(plane, steps * speed)
    cover = draw(SEEN, 0)
    if speed < size / 8 and chance(0.6):  # It has been about for much of the clip.
        trail = cv2.dilate(halved(cover * abs(crop.lumas[SEEN] - crop.lumas[EXPECTED])), np.ones((choice([1, 3]), integer(1, 9))))
        crop.halves[SPREAD] = np.maximum(crop.halves[SPREAD], uniform(1, 4) * cv2.blur(trail, (3, 3)))
    crop.label[(cover > 0.08) & (crop.label != OBJECT)] = UNSCORED
    crop.label[cover > 0.45] = OBJECT


def swarm(crop: Crop) -> None:
    """Particles or larvae, which need only stand clear of the noise."""
    depth = choice([-1, -1, 1]) * spread(1, 3) * (4 + np.percentile(crop.halves[4, ::4, ::4], 80) / 1.3)
    size, pace, softness = uniform(1, 3), choice([0, spread(0.3, 6), spread(0.3, 6)]), choice([0, 0.5, 0.8])
    covers = np.zeros((4, CROP, CROP), np.float32)
    for _ in range(integer(1, 16)):
        x, y, axes, angle = uniform(0, CROP), uniform(0, CROP), (round(size * choice([1, spread(1, 4)])), round(size)), uniform(0, 180)
        for plane in FRAMES:
            away = pace * (plane != SEEN)
            cv2.ellipse(covers[plane], (int(x + normal(away)), int(y + normal(away))), axes, angle, 0, 360, 1, -1)
    for plane in FRAMES:
        crop.lumas[plane] += depth * blurred(covers[plane], softness)
    crop.label[covers[SEEN] > 0] = OBJECT


def wire(crop: Crop) -> None:
    """A worm, a pole or a cable. Unlike rain, a bright one is still near in the other frames."""
    level, width = choice([uniform(0, 50), uniform(0, 50), uniform(200, 255)]), choice([1, 1, 2, 3, 5])
    turns = choice([0, 0, np.pi / 2, uniform(0, np.pi), uniform(0, np.pi)]) + choice([0, 0.3]) * np.cumsum(noise(1, 6))
    points = np.cumsum(spread(3, 16) * np.column_stack([np.cos(turns), np.sin(turns)]), axis=0) + (uniform(10, 90), uniform(10, 90))
    step = np.array([normal(), normal()]) * spread(0.3, 4 if level > 100 else 15)
    covers = [cv2.polylines(np.zeros((CROP, CROP), np.uint8), [np.int32(points + way * step)], False, 1, width) > 0 for way in (0, -1, 1)]
    if not covers[0].any() or abs(crop.lumas[SEEN][covers[0]] - level).mean() < 30:
        return
    for plane, cover in zip(FRAMES, covers):
        crop.lumas[plane][cover] = level
    crop.label[covers[0]] = OBJECT


def slab(crop: Crop) -> None:
    """Something sharp and of one shade, which hides the ground as no shadow does."""
    under, pace = crop.lumas[EXPECTED].mean(), choice([0, 1, 4, 12])
    level = choice([under * uniform(0.05, 0.6), under * uniform(0.05, 0.6), min(255, under + uniform(40, 150))])
    box, step = ((uniform(0, CROP), uniform(0, CROP)), (spread(8, 150), spread(6, 60)), choice([0, 90, uniform(0, 180)])), (normal(pace), normal(pace))
    draw = choice([lambda cover: cv2.ellipse(cover, box, 1, -1), lambda cover: cv2.fillConvexPoly(cover, np.int32(cv2.boxPoints(box)), 1)])
    cover = blurred(draw(np.zeros((CROP, CROP), np.float32)), choice([0, 0.6]))
    if (cover * (abs(crop.lumas[EXPECTED] - level) - 20)).sum() <= 0:
        return
    for plane, way in zip(FRAMES, (0, -1, 1)):
        crop.lumas[plane] += shifted(cover, way * step[0], way * step[1]) * (level + uniform(0, 0.3) * crop.frame_noise * noise(CROP, CROP) - crop.lumas[plane])
    crop.halves[:2] *= 1 - halved(cover)
    crop.label[cover > 0.45] = OBJECT


def shade(crop: Crop) -> None:
    """A sharp shadow of something out of view. Only the ground's texture tells it from a dark object."""
    sprite, (across, down) = choice(made_up_sprites()), (normal(5), normal(3))
    stretch = np.float32([[uniform(40, 130), normal(30)], [normal(15), uniform(20, 90)]]) / len(sprite)
    matrix = np.column_stack([stretch, [uniform(-20, 70), uniform(-20, 70)]])
    cover = blurred(cv2.warpAffine(np.ascontiguousarray(sprite[..., 3]), matrix, (CROP, CROP)), spread(0.6, 2.5)) * (crop.label != OBJECT)
    texture = abs(crop.lumas[EXPECTED] - cv2.blur(crop.lumas[EXPECTED], (5, 5)))
    if (halved(cover) * (5 * halved(texture) - crop.halves[4] - 10)).sum() <= 0:
        return
    gains = 1 - uniform(0.2, 0.65) * cover
    crop.lumas[SEEN] *= gains
    crop.halves[:2] *= halved(gains)
    for plane, way in zip(NEIGHBOURS, (-1, 1)):
        crop.lumas[plane] *= shifted(gains, way * across, way * down)


def rest(crop: Crop) -> None:
    """The objects hold still, and may have done so for long enough to be in the spread."""
    cover = cv2.dilate(np.float32(crop.label == OBJECT), np.ones((13, 13)))
    for plane in NEIGHBOURS:
        crop.lumas[plane] += cover * (crop.lumas[SEEN] + uniform(0, 0.4) * crop.frame_noise * noise(CROP, CROP) - crop.lumas[plane])
    if chance(0.6):
        crop.halves[SPREAD] = np.maximum(crop.halves[SPREAD], 4 * halved(cover * abs(crop.lumas[SEEN] - crop.lumas[EXPECTED])))


def ripple(crop: Crop) -> None:
    """Water or leaves around the objects. The noise rises with them, as it would in a real run."""
    grain, stretch, likeness = spread(1, 8), spread(1, 6), uniform(0, 0.9)
    depth, is_scene = spread(3, 22) * patch(CROP, CROP), 1 - cv2.blur(np.float32(crop.label == OBJECT), (2, 2))
    common = relief(CROP, CROP, grain, stretch)
    for plane in FRAMES:
        crop.lumas[plane] += depth * is_scene * (likeness * common + (1 - likeness**2) ** 0.5 * relief(CROP, CROP, grain, stretch))
    usual = 4.6 * halved(depth) * (1 + 0.15 * relief(CROP // 2, CROP // 2, 1.5))
    crop.halves[4:6] = np.hypot(crop.halves[4:6], np.stack([uniform(0.6, 1) * usual, usual]))
    crop.frame_noise = np.hypot(crop.frame_noise, uniform(0, 1) * depth.min())


def miss_light(crop: Crop) -> None:
    pattern = choice(light_patterns())
    logs = choice([uniform(0.1, 0.8) * (pattern - choice([0, 1]) * cv2.blur(pattern, (33, 33))), uniform(0.02, 0.15) * relief(CROP, CROP, spread(25, 200))])
    gains, is_sudden = np.exp(logs), chance(0.15)
    for plane in FRAMES[:2] if is_sudden else FRAMES:
        crop.lumas[plane] *= gains
    crop.halves[:2] *= halved(gains)
    crop.light_change += choice([0, 1, 1]) * uniform(0, 1500) * abs(logs).mean()


def defocus(crop: Crop) -> None:
    radius = uniform(0.5, 2.5)
    for plane in choice([FRAMES, FRAMES, [EXPECTED]]):
        crop.lumas[plane] = blurred(crop.lumas[plane], radius / (1 + (plane == EXPECTED)))
    crop.frame_noise *= uniform(1, 2)


def shake(crop: Crop) -> None:
    before = crop.lumas[EXPECTED].copy()
    crop.lumas[EXPECTED] = shifted(before, normal(0.7), normal(0.7))
    crop.halves[4:6] = np.hypot(crop.halves[4:6], uniform(0, 4) * cv2.blur(halved(abs(crop.lumas[EXPECTED] - before)), (2, 2)))


def retone(crop: Crop) -> None:
    """Dusk, fog or more contrast."""
    gain = spread(0.25, 1.4)
    crop.lumas *= gain
    crop.lumas += (1 - gain) * choice([0, uniform(0, 230)])
    crop.halves *= gain
    crop.frame_noise *= gain


def lose_colour(crop: Crop) -> None:
    crop.halves[[0, 1, 2, 3, 6]] *= choice([0, 0, uniform(0, 1)])


def add_noise(crop: Crop) -> None:
    deviation = spread(0.5, 6)
    for plane in FRAMES:
        crop.lumas[plane] += deviation * noise(CROP, CROP)
    crop.halves[4:6] = np.hypot(crop.halves[4:6], 4.2 * deviation)
    crop.frame_noise = np.hypot(crop.frame_noise, 1.5 * deviation)


# In this order, each with the share of crops that get it.
CHANGES = {shade: 0.08, wire: 0.12, slab: 0.12, rest: 0.1, ripple: 0.12, miss_light: 0.2, defocus: 0.05, shake: 0.12, retone: 0.4, lose_colour: 0.3, add_noise: 0.12, swarm: 0.15}


def augmented(source: Source, donors: list[list[Source]], pasting: float) -> Crop:
    """`donors` are real clips, whose objects may be pasted in as made-up ones are."""
    crop = Crop(source)
    while chance(pasting):
        paste(crop, Crop(choice(choice(donors)), on_object=True).sprite() if donors and chance(0.5) else choice(made_up_sprites()))
        pasting *= 0.8
    for change, share in CHANGES.items():
        if chance(share):
            change(crop)
    return crop
