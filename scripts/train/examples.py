"""Labelled examples: frames beside the background that the real pipeline gives them."""
import json
import pickle
import subprocess
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from generate import generate
from labels import MOST_SCENE, OBJECT, UNSCORED, read_labels

GATHER = Path(__file__).with_name("gather.js")
REAL_FRAMES = 80
LIVE_EVERY = 10


class Example(NamedTuple):
    """The planes are those of a `Comparison`, in its order, with no border."""

    lumas: np.ndarray
    halves: np.ndarray
    frame_noise: int
    light_change: int
    label: np.ndarray


def label_generated(seed: int, work: Path) -> dict:
    video, labels = work / f"{seed}.mkv", work / f"{seed}.labels"
    if not labels.exists():
        labels.write_bytes(pickle.dumps(dict(zip(*generate(seed, video)))))
    return {"input": video, "labels": labels, "options": {"live": seed % LIVE_EVERY == 0}}


def label_real(folder: Path, work: Path) -> dict:
    labels = work / f"{folder.name}.labels"
    if not labels.exists():
        every = read_labels(folder)
        kept = np.array(list(every))[np.linspace(0, len(every) - 1, REAL_FRAMES).round().astype(int)]
        labels.write_bytes(pickle.dumps({int(at): every[at] for at in kept}))
    return {"input": next(folder.glob("input*")), "labels": labels, "options": {}}


def gather(clips: list[dict]) -> None:
    """Runs the clips that have no planes yet."""
    jobs = [clip | {"frames": list(pickle.loads(clip["labels"].read_bytes())), "out": clip["labels"].with_suffix(".planes")} for clip in clips]
    subprocess.run(["node", GATHER], input=json.dumps([job for job in jobs if not job["out"].exists()], default=str), text=True, check=True)


def at_size(label: np.ndarray, height: int, width: int) -> np.ndarray:
    objects, scene = (cv2.resize(np.float32(part), (width, height), interpolation=cv2.INTER_AREA) for part in (label == OBJECT, label <= MOST_SCENE))
    return np.select([objects >= 0.5, scene > 0.7], [OBJECT, 0], UNSCORED).astype(np.uint8)


def load(labels: Path) -> list[Example]:
    labelled, data = pickle.loads(labels.read_bytes()), np.fromfile(labels.with_suffix(".planes"), np.uint8)
    examples = []
    while data.size:
        index, height, width, frame_noise, light_change = data[:20].view(np.int32).tolist()
        down, across = height + -height % 16, width + -width % 16
        lumas, halves, data = np.split(data[20:], np.cumsum([4 * (down + 2) * (across + 2), 7 * down * across // 4]))
        label = np.pad(at_size(labelled[index], height, width), ((0, down - height), (0, across - width)), constant_values=UNSCORED)
        examples.append(Example(lumas.reshape(4, down + 2, -1)[:, 1:-1, 1:-1], halves.reshape(7, down // 2, -1), frame_noise, light_change, label))
    return examples
