"""Makes one labelled clip from a seed: a ground, its troubles, some subjects, a camera and a codec."""
import subprocess
from pathlib import Path

import cv2
import numpy as np

import troubles
from chance import blurred, chance, choice, integer, noise, normal, reseed, spread, uniform, wander
from grounds import ground
from labels import OBJECT, UNSCORED
from subjects import POSES, Shadow, sprites

KEPT_FRAMES = 10


class Actor:
    def __init__(self, height: int, width: int, count: int, size: float, faintness: float, is_slow: bool) -> None:
        self.size, self.poses, self.faintness = size, sprites(size), faintness
        speed = min(0.15 * width, choice([spread(0.01, 0.3) * size, spread(0.3, 6)]))
        speed = spread(0.15, 1.5) * size / count if is_slow else speed
        moving = np.ones(count)
        if chance(0.3):
            start = choice([0, integer(0, count)])
            moving[start:start + int(uniform(0.2, 0.85) * count)] = 0
        heading = uniform(0, 2 * np.pi) + choice([0, 0.3, 1.5]) * wander(count, 20)
        way = np.cumsum(speed * moving[:, None] * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
        self.places = way - way[integer(0, count - 1)] + (uniform(0.1, 0.9) * width, uniform(0.1, 0.9) * height)
        self.steps = np.cumsum(moving * spread(0.2, 1.5))
        self.angles = np.degrees(-heading) if chance(0.3) else normal(8) + normal(0.3) * self.steps
        self.scales = np.exp(choice([normal(0.4) * is_slow, normal(0.4)]) * (self.steps / max(1, self.steps[-1]) - 0.5))
        self.smear = min(9, int(speed * choice([0, 0.5])) | 1)

    def draw(self, frame: np.ndarray, cover: np.ndarray, at: int, shadow: Shadow | None) -> None:
        sprite, (x, y) = self.poses[int(self.steps[at]) % POSES], self.places[at]
        reach = (1.4 if shadow else 0.8) * self.size * self.scales[at] + 6
        left, top = max(0, int(x - reach)), max(0, int(y - reach))
        window = np.s_[top:max(0, int(y + reach)), left:max(0, int(x + reach))]
        behind = frame[window]
        if not behind.size:
            return
        middle = (len(sprite) - 1) / 2
        matrix = cv2.getRotationMatrix2D((middle, middle), float(self.angles[at]), self.scales[at])
        matrix[:, 2] += x - left - middle, y - top - middle
        placed = cv2.blur(cv2.warpAffine(sprite, matrix, behind.shape[1::-1]), (self.smear, 1))
        opacity = placed[..., 3:]
        if self.faintness:  # It takes on the mean colour of the ground that it starts on.
            self.tint = getattr(self, "tint", behind.mean(axis=(0, 1)))
            placed[..., :3] += self.faintness * (opacity * self.tint - placed[..., :3])
        if shadow:
            behind *= 1 - shadow.of(np.ascontiguousarray(placed[..., 3]), self.size)[..., None]
        behind += placed[..., :3] - opacity * behind
        np.maximum(cover[window], placed[..., 3], out=cover[window])


def cast(height: int, width: int, count: int) -> list[Actor]:
    size = choice([spread(2, 12), spread(10, 60), spread(15, 90), spread(50, 260)])
    number = 0 if chance(0.1) else max(1, round(spread(1, min(20, 300 / size))))
    faintness, is_slow = choice([0, 0, 0.4, 0.6, 0.9]), size > 20 and chance(0.3)
    return [Actor(height, width, count, size * spread(0.6, 1.5), faintness * uniform(0.5, 1), is_slow) for _ in range(number)]


def camera(count: int, margin: int) -> np.ndarray:
    """Across, down, the turn and the zoom of each frame."""
    shake = np.column_stack([wander(count, spread(1, 12)) for _ in range(4)]) * spread(0.3, 4) * (1, 1, 0.1, 0.001)
    pan = np.linspace(-1, 1, count)[:, None] * (choice([-1, 1]) * uniform(0.3, 0.9) * margin, normal(0.2 * margin), normal(1), normal(0.06))
    return shake + chance(0.6) * pan


def codec() -> str:
    h264 = f"libx264 -preset {choice(['ultrafast', 'veryfast', 'veryfast'])} -crf {integer(15, 32)} -g {choice([12, 30, 250])}"
    return choice([h264, h264, h264, h264, f"mpeg4 -q:v {integer(2, 10)}", f"mjpeg -q:v {integer(2, 10)} -strict -1", "ffv1"])


def generate(seed: int, video: Path) -> tuple[list[int], np.ndarray]:
    """Writes the video. Gives the numbers of a few frames, and their labels."""
    reseed(seed)
    height, width = choice([(176, 256), (176, 256), (144, 208), (224, 288), (80, 128)])
    count, margin = choice([integer(16, 40), integer(40, 80)]), 40 * chance(0.25)
    size = height + 2 * margin, width + 2 * margin
    still, actors, shadow = ground(*size), cast(*size, count), Shadow() if chance(0.5) else None
    behind, before = ([make(*size, count) for make, share in group.items() if chance(share)]
                      for group in (troubles.BEHIND_OBJECTS | {troubles.parallax: 0.5 * bool(margin)}, troubles.BEFORE_OBJECTS))
    poses, softness, deviation = camera(count, margin), choice([0, uniform(0.4, 1.1)]), spread(0.3, 7)
    contrast = choice([1, 1, 1, uniform(0.2, 0.8)])
    lift, is_gray, clumps = (1 - contrast) * choice([0, uniform(0, 220)]), chance(0.3), choice([0, 0, 0.7])
    grains = [deviation * blurred(noise(height + 32, width + 32, 3), clumps) * (1 + 2 * clumps) for _ in range(3)]
    kept = sorted({integer(0, count - 1) for _ in range(KEPT_FRAMES)})
    stain, stain_level = troubles.overlay(height, width) if margin and chance(0.6) else (None, 0)
    frames, covers = [], []
    for at in range(count):
        frame, cover = still.copy(), np.zeros(size, np.float32)
        for change in behind:
            frame = np.float32(change(frame, at))
        for actor in actors:
            actor.draw(frame, cover, at, shadow)
        for change in before:
            frame = np.float32(change(frame, at))
        if margin:
            matrix = cv2.getRotationMatrix2D((size[1] / 2, size[0] / 2), poses[at, 2], np.exp(poses[at, 3]))
            matrix[:, 2] += poses[at, :2] - margin
            frame, cover = (cv2.warpAffine(each, matrix, (width, height), borderMode=cv2.BORDER_REFLECT) for each in (frame, cover))
        if stain is not None:
            frame += stain * (stain_level - frame)
        top, left = integer(0, 31), integer(0, 31)
        frame = cv2.addWeighted(blurred(frame, softness), contrast, choice(grains)[top:top + height, left:left + width], 1, lift, dtype=cv2.CV_8U)
        frames.append(cv2.cvtColor(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR) if is_gray else frame)
        covers += [cover] * (at in kept)
    source = f"-f rawvideo -pix_fmt bgr24 -s {width}x{height} -r {choice([25, 25, 25, 10])} -i -"
    subprocess.run([*f"ffmpeg -v error -y {source} -threads 1 -pix_fmt yuv420p -c:v {codec()}".split(), video], input=np.stack(frames).tobytes(), check=True)
    return kept, np.select([np.stack(covers) > share for share in (0.45, 0.08)], [OBJECT, UNSCORED], 0).astype(np.uint8)
