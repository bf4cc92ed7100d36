"""Still pictures for generated clips, in BGR as floats: pieces of photographs, made-up clutter and laboratory floors."""
import os
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from chance import blurred, chance, choice, integer, noise, normal, relief, spread, uniform

SAMPLES = Path(os.environ.get("OPENCV_SAMPLES", "/usr/share/doc/opencv-doc/examples/data"))
PHOTOS = """aero1.jpg aero3.jpg aloeL.jpg baboon.jpg basketball1.png board.jpg box_in_scene.png building.jpg butterfly.jpg
    chicky_512.png ela_original.jpg fruits.jpg graf1.png home.jpg left.jpg left01.jpg leuvenA.jpg leuvenB.jpg messi5.jpg
    pca_test1.jpg rubberwhale1.png squirrel_cls.jpg starry_night.jpg stuff.jpg sudoku.png Blender_Suzanne1.jpg""".split()


@cache
def photo(name: str) -> np.ndarray:
    picture = cv2.imread(str(SAMPLES / name))
    if picture is None:
        raise SystemExit(f"{SAMPLES / name} is missing; install Debian's opencv-doc, or set OPENCV_SAMPLES")
    return picture


def colour(vivid: float = 30) -> np.ndarray:
    level = choice([uniform(0, 255), uniform(0, 255), uniform(5, 70), uniform(190, 255)])
    return np.float32([level + normal(vivid) for _ in "bgr"]).clip(0, 255)


def photo_piece(height: int, width: int) -> np.ndarray:
    picture = photo(choice(PHOTOS))
    most = min(picture.shape[0] / height, picture.shape[1] / width)
    scale = spread(min(most, 0.7), most) if most > 0.7 else most
    down, across = max(1, int(scale * height)), max(1, int(scale * width))
    top, left = integer(0, picture.shape[0] - down), integer(0, picture.shape[1] - across)
    piece = cv2.resize(picture[top:top + down, left:left + across], (width, height), interpolation=cv2.INTER_AREA)
    return np.float32(piece[:, ::choice([1, -1]), choice([[0, 1, 2], [0, 1, 2], [2, 1, 0], [0, 2, 1]])])


def grain(height: int, width: int, depth: float) -> np.ndarray:
    size, stretch = spread(1, 6), choice([1, 1, spread(0.3, 6)])
    return 1 + depth * (relief(height, width, size, stretch) + relief(height, width, 5 * size, stretch))[..., None]


def clutter(height: int, width: int) -> np.ndarray:
    """Overlapping shapes of every size, which have much the statistics of a photograph."""
    picture, vivid = np.full((height, width, 3), colour(10), np.uint8), spread(3, 40)
    for size in sorted((spread(2, width) for _ in range(int(spread(5, 200)))), reverse=True):
        box = (uniform(0, width), uniform(0, height)), (size, size * spread(0.03, 1)), choice([0, 90, uniform(0, 180)])
        cv2.fillConvexPoly(picture, np.int32(cv2.boxPoints(box)), colour(vivid).tolist(), cv2.LINE_AA)
    return blurred(np.float32(picture), uniform(0, 0.9)) * grain(height, width, spread(0.005, 0.08))


def floor(height: int, width: int) -> np.ndarray:
    """Plain, with wells or walls at times."""
    picture, wall = np.full((height, width, 3), colour(8), np.uint8), colour(8).tolist()
    side = int(spread(30, width))
    for y in range(side // 2, height if chance(0.5) else 0, side):
        for x in range(side // 2, width, side):
            cv2.circle(picture, (x, y), int(0.45 * side), wall, 1 + side // 25, cv2.LINE_AA)
    return picture * grain(height, width, spread(0.002, 0.06)) * (1 + 0.08 * relief(height, width, height))[..., None]


def ground(height: int, width: int) -> np.ndarray:
    picture = choice([photo_piece] * 5 + [clutter] * 2 + [floor] * 3)(height, width)
    if chance(0.4):  # A road, a lawn or the sky.
        rows, columns = np.mgrid[:height, :width]
        plain = rows - uniform(0.2, 0.7) * height > normal(0.4) * (columns - width / 2)
        picture[plain] = (colour(10) * grain(height, width, spread(0.005, 0.1)))[plain]
    return (picture + uniform(0, 1.5) * noise(height, width, 1)).clip(0, 255)
