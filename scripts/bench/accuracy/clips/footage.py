"""Reads and writes labelled clips. A clip's folder holds `input.*`, and `labels.mkv` with CDnet's labels."""
import re
import subprocess
from pathlib import Path
from typing import Iterable, NamedTuple

import cv2
import numpy as np

OBJECT, UNSCORED = 255, 170
H264 = "-c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p -threads 1"


class Clip(NamedTuple):
    """Frames in BGR or gray, and a label image for each."""

    frames: np.ndarray
    labels: np.ndarray
    fps: float = 25


def read_video(path: Path) -> np.ndarray:
    probe = "ffprobe -v error -select_streams v:0 -show_entries stream=width,height -of default=nw=1:nk=1".split()
    width, height = map(int, subprocess.check_output([*probe, path]).split()[:2])
    output = ["-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", "bgr24", "-"]
    data = subprocess.check_output(["ffmpeg", "-v", "quiet", "-i", path, *output], stdin=subprocess.DEVNULL)
    return np.frombuffer(data, np.uint8).reshape(-1, height, width, 3)


def write_video(path: Path, frames: Iterable[np.ndarray], fps: float = 25, codec: str = H264) -> None:
    encoder = None
    for frame in frames:
        if encoder is None:
            layout = f"-pix_fmt {'gray' if frame.ndim == 2 else 'bgr24'} -s {frame.shape[1]}x{frame.shape[0]} -r {fps}"
            command = f"ffmpeg -v error -y -f rawvideo {layout} -i - {codec}".split()
            encoder = subprocess.Popen([*command, path], stdin=subprocess.PIPE)
        encoder.stdin.write(frame.tobytes())
    encoder.stdin.close()
    if encoder.wait():
        raise RuntimeError(f"ffmpeg could not write {path}")


def save(clip: Clip, folder: Path, codec: str = H264, name: str = "input.mp4") -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    write_video(folder / name, clip.frames, clip.fps, codec)
    write_video(folder / "labels.mkv", clip.labels, clip.fps, "-c:v png")
    return folder


def with_unscored_rim(masks: np.ndarray) -> np.ndarray:
    """As in CDnet, the pixels just outside an object count neither way."""
    rims = np.stack([cv2.dilate(mask, np.ones((5, 5), np.uint8)) for mask in masks])
    return np.where(masks > 0, OBJECT, np.where(rims > 0, UNSCORED, 0)).astype(np.uint8)


def sequence(folder: Path, first: int, count: int, size: tuple[int, int] | None = None, step: int = 1) -> Clip:
    """Frames of a folder in CDnet's layout. One with no label is unscored."""
    numbered = lambda name: {int(re.findall(r"\d+", file.stem)[-1]): str(file) for file in (folder / name).iterdir()}
    inputs, truths = numbered("input"), numbered("groundtruth")
    frames, labels = [], []
    for number in range(first, first + count * step, step):
        frame = cv2.imread(inputs[number])
        label = cv2.imread(truths[number], 0) if number in truths else np.full(frame.shape[:2], UNSCORED, np.uint8)
        wanted = size or frame.shape[1::-1]
        frames.append(cv2.resize(frame, wanted, interpolation=cv2.INTER_AREA))
        labels.append(cv2.resize(label, wanted, interpolation=cv2.INTER_NEAREST_EXACT))
    return Clip(np.stack(frames), np.stack(labels))


def joined(*clips: Clip) -> Clip:
    return Clip(np.concatenate([clip.frames for clip in clips]), np.concatenate([clip.labels for clip in clips]))


def save_with_lost_packets(clip: Clip, folder: Path, keyframe: int) -> None:
    """HEVC with a keyframe a second, one of which loses 64 packets after its first eight. That second is unscored."""
    labels = clip.labels.copy()
    labels[25 * keyframe:25 * (keyframe + 1)] = UNSCORED
    codec = "-c:v libx265 -preset ultrafast -crf 18 -pix_fmt yuv420p -x265-params log-level=none:keyint=25:scenecut=0:bframes=0"
    path = save(Clip(clip.frames, labels), folder, codec, "input.ts") / "input.ts"
    packets = subprocess.check_output([*"ffprobe -v error -show_entries packet=pos,flags -of csv=p=0".split(), path], text=True)
    start = [int(line.split(",")[0]) for line in packets.split() if "K" in line][keyframe] + 8 * 188
    data = bytearray(path.read_bytes())
    data[start:start + 64 * 188] = bytes(64 * 188)
    path.write_bytes(data)
    lost = len(labels) - len(read_video(path))
    write_video(folder / "labels.mkv", np.delete(labels, range(25 * keyframe, 25 * keyframe + lost), 0), codec="-c:v png")
