"""Times one of OpenCV's background subtractors, with its default settings: opencv.py mog2|knn|cnt VIDEO

Prints one JSON object. `seconds` covers decoding and every mask, but not Python's start.
"""
import json
import sys
import time

import cv2

SUBTRACTORS = {
    "mog2": cv2.createBackgroundSubtractorMOG2,
    "knn": cv2.createBackgroundSubtractorKNN,
    "cnt": cv2.bgsegm.createBackgroundSubtractorCNT,
}

name, video = sys.argv[1:]
subtractor = SUBTRACTORS[name]()
start, frames, capture = time.perf_counter(), 0, cv2.VideoCapture(video)
while (frame := capture.read()[1]) is not None:
    subtractor.apply(frame)
    frames += 1
if frames == 0:
    sys.exit(f"OpenCV read no frames from {video}")
print(json.dumps({"frames": frames, "seconds": time.perf_counter() - start}))
