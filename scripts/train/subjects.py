"""Made-up things that move: walkers, vehicles, animals and specks. A sprite is BGR times its opacity, and that opacity."""
import cv2
import numpy as np

from chance import blurred, chance, choice, integer, normal, relief, spread, uniform
from grounds import clutter, colour, grain, photo_piece

POSES = 8
# A part is an outline within ±1, the point that it swings about, and how far in radians.
Part = tuple[np.ndarray, tuple[float, float], float]


def oval(x: float, y: float, across: float, down: float, squareness: float = 1) -> np.ndarray:
    turns = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    return np.sign(circle) * abs(circle) ** (1 / squareness) * (across, down) + (x, y)


def limb(x: float, y: float, length: float, width: float, angle: float, swing: float) -> Part:
    return turned(oval(x, y + length / 2, width, length / 2, 2), (x, y), angle), (x, y), swing


def turned(outline: np.ndarray, pivot: tuple[float, float], angle: float) -> np.ndarray:
    return (outline - pivot) @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) + pivot


def rigid(*outlines: np.ndarray) -> list[Part]:
    return [(outline, (0, 0), 0) for outline in outlines]


def walker() -> list[Part]:
    girth, stride = uniform(0.15, 0.3), uniform(0.1, 0.5)
    legs = [limb(side * girth / 2, 0, 0.95, girth / 2, 0, side * stride) for side in (-1, 1)]
    arms = [limb(side * girth, -0.6, 0.7, girth / 3.5, -side * uniform(0, 0.3), side * stride) for side in (-1, 1)]
    return legs + rigid(oval(0, -0.25, girth, 0.45, 2), oval(0, -0.8, 0.12, 0.15)) + arms


def vehicle() -> list[Part]:
    length, roof = uniform(0.5, 0.95), uniform(0.5, 0.95)
    body = oval(0, 0.2, length, 0.25, 4), oval(0, -0.15, roof * length, 0.25, 3), oval(0, -0.17, 0.8 * roof * length, 0.14, 4)
    return rigid(*body, *(oval(side * 0.6 * length, 0.43, 0.14, 0.14) for side in (-1, 1)))


def animal() -> list[Part]:
    girth = uniform(0.15, 0.45)
    limbs = [limb(uniform(-0.4, 0.4), 0, uniform(0.3, 0.7), spread(0.02, 0.1), uniform(0, 6.3), normal(0.4)) for _ in range(integer(0, 5))]
    return limbs + rigid(oval(0, 0, 0.65, girth), oval(0.65, normal(0.1), 0.2, 0.6 * girth))


def lump() -> list[Part]:
    return rigid(*(oval(normal(0.15), normal(0.15), uniform(0.2, 0.7), uniform(0.2, 0.7), choice([1, 1, 3, 20])) for _ in range(choice([1, 1, 2, 4]))))


def worm() -> list[Part]:
    width = spread(0.03, 0.2)
    return [limb(0, -0.1, 0.95, width, angle, 0.4) for angle in (0, np.pi)]


def sprites(size: float) -> list[np.ndarray]:
    """The poses of one subject that is about `size` pixels long."""
    side = max(16, round(size))
    parts = choice([walker, walker, vehicle, vehicle, animal, animal, lump, lump, worm] if size > 7 else [lump])()
    vivid, is_plain = spread(3, 50), chance(0.25)
    palette = np.stack([colour(vivid) for _ in range(1 if is_plain else integer(1, 4))])
    palette = palette[[0] + [integer(0, len(palette) - 1) for _ in parts]]
    photo_share = 0 if is_plain else choice([0, uniform(0.2, 0.6), uniform(0.5, 1), uniform(0.5, 1)])
    coat = photo_share * choice([photo_piece, photo_piece, clutter])(side, side)
    folds = grain(side, side, spread(0.001, 0.03 if is_plain else 0.12)) + (not is_plain) * 0.12 * relief(side, side, side / 3)[..., None]
    poses = []
    for phase in np.sin(np.linspace(0, 2 * np.pi, POSES, endpoint=False)):
        owners = np.zeros((side, side), np.uint8)
        for number, (outline, pivot, swing) in enumerate(parts, 1):
            cv2.fillPoly(owners, [np.int32(8 * side * (0.98 * turned(outline, pivot, swing * phase) + 1))], number, shift=4)
        cover = np.float32(owners > 0)[..., None]
        sprite = np.dstack([cover * (((1 - photo_share) * palette[owners] + coat) * folds).clip(0, 255), cover])
        small = max(1, round(size))
        poses.append(np.pad(cv2.resize(sprite, (small, small), interpolation=cv2.INTER_AREA), ((2, 2), (2, 2), (0, 0))))
    return poses


class Shadow:
    """How things shade the ground in one scene, or light it as headlamps and reflections do."""

    def __init__(self) -> None:
        self.depth = choice([uniform(0.08, 0.4), uniform(0.3, 0.85)])
        self.softness = spread(0.005, 0.08) * (3 if self.depth < 0.3 else 1)
        self.slant, self.length, self.offset = choice([(normal(0.9), normal(0.35), 0), (normal(0.9), normal(0.35), 0), (0, -uniform(0.3, 0.8), 0), (0, 1, uniform(0.03, 0.2)), (0, 1, uniform(0.03, 0.2))])
        if chance(0.15):
            self.depth, self.softness = -spread(0.15, 1.5), spread(0.05, 0.2)
        self.angle = choice([uniform(0, 2 * np.pi), uniform(0, np.pi)])

    def of(self, cover: np.ndarray, size: float) -> np.ndarray:
        """The share of the light that is lost around something with this opacity."""
        rows = np.flatnonzero(cover.max(axis=1) > 0.3)
        foot = rows[-1] if len(rows) else 0
        across, down = self.offset * size * np.cos(self.angle), self.offset * size * np.sin(self.angle)
        length = np.copysign(max(abs(self.length), 0.1), self.length)
        matrix = np.float32([[1, -self.slant, self.slant * foot + across], [0, length, (1 - length) * foot + down]])
        return self.depth * blurred(cv2.warpAffine(cover, matrix, cover.shape[::-1]), min(6, self.softness * size))
