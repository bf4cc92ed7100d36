"""Runs one of OpenCV's background subtractors, with its default settings: opencv.py mog2|knn|gsoc|cnt VIDEO [--masks]

Prints one JSON object. `seconds` covers decoding and every mask, but not Python's start, and `each` has the seconds
that each mask alone took. With --masks it prints their bytes instead, without shadows and after a 5 x 5 median.
VIDEO may be a pattern that matches images.
"""
import glob
import json
import sys
import time
from typing import Iterator

import cv2
import numpy as np

SUBTRACTORS = {
    "mog2": cv2.createBackgroundSubtractorMOG2,
    "knn": cv2.createBackgroundSubtractorKNN,
    "gsoc": cv2.bgsegm.createBackgroundSubtractorGSOC,
    "cnt": cv2.bgsegm.createBackgroundSubtractorCNT,
}


def frames_of(video: str) -> Iterator[np.ndarray]:
    if "*" in video:
        yield from map(cv2.imread, sorted(glob.glob(video)))
        return
    capture = cv2.VideoCapture(video)
    while (frame := capture.read()[1]) is not None:
        yield frame


name, video, *flags = sys.argv[1:]
subtractor = SUBTRACTORS[name]()
start, each = time.perf_counter(), []
for frame in frames_of(video):
    began = time.perf_counter()
    mask = subtractor.apply(frame)
    each.append(time.perf_counter() - began)
    if "--masks" in flags:
        sys.stdout.buffer.write(cv2.medianBlur(np.uint8(mask == 255), 5).tobytes())
if not each:
    sys.exit(f"OpenCV read no frames from {video}")
if "--masks" not in flags:
    print(json.dumps({"frames": len(each), "seconds": time.perf_counter() - start, "each": each}))
