"""Reads the labels of real clips. As in CDnet, 255 is an object, up to 50 is the scene, and the rest is unscored."""
import re
from pathlib import Path

import cv2
import numpy as np

OBJECT, UNSCORED, MOST_SCENE = 255, 170, 50


def read_labels(folder: Path) -> dict[int, np.ndarray]:
    """The frames that have a scored pixel, by their place in the clip."""
    if (folder / "labels.mkv").exists():
        video = cv2.VideoCapture(str(folder / "labels.mkv"))
        labels = {at: frame[..., 0].copy() for at, frame in enumerate(frames_of(video))}
    else:
        number = lambda file: int(re.findall(r"\d+", file.stem)[-1])
        first, last = map(int, (folder / "temporalROI.txt").read_text().split())
        start = min(map(number, (folder / "input").iterdir()))
        files = [file for file in sorted((folder / "groundtruth").iterdir()) if first <= number(file) <= last]
        labels = {number(file) - start: cv2.imread(str(file), cv2.IMREAD_GRAYSCALE) for file in files}
    return {at: label for at, label in labels.items() if ((label == OBJECT) | (label <= MOST_SCENE)).any()}


def frames_of(video: cv2.VideoCapture):
    while (frame := video.read()[1]) is not None:
        yield frame
