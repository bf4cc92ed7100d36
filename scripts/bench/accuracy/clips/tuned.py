"""The groups of clips that the default method was tuned on."""
from pathlib import Path

import cv2
import numpy as np

from arenas import arena, cast_shadow, particles, save_lively, wells
from drawing import ellipse, texture, wave
from effects import blank, blinded, filmed, in_rain, infrared, lights_out, with_clock
from footage import H264, OBJECT, joined, save, save_with_lost_packets, sequence


def upsets(data: Path, out: Path) -> None:
    road, park = sequence(data / "cdnet/highway", 700, 250), sequence(data / "cdnet/pedestrians", 300, 700)
    room = sequence(data / "cdnet/office", 570, 300)
    save(blank(road, 0, 25, 0), out / "black-start")
    save(blank(road, 0, 50, 128), out / "gray-start")
    save(blank(road, 0, 150, 0), out / "mostly-black")
    save(blank(room, 140, 152, 0), out / "black-middle")
    save(blinded(park, 200, 330, 1.6), out / "exposure-jump")
    save(blinded(park, 200, 330, 3), out / "blinded")
    save(lights_out(park, 280, 500), out / "lights-out")
    save(infrared(park, 400, 700), out / "infrared")
    save(filmed(park, lambda t: (0.5, 0.5, 1, 0) if t < 0.45 else (0.49, 0.5, 1, 1.5)), out / "knock")
    part = lambda name, first, count: sequence(data / "cdnet" / name, first, count, (320, 240))
    save(joined(part("pedestrians", 300, 250), part("highway", 700, 200), part("pedestrians", 550, 40), part("office", 570, 200)),
         out / "cuts")
    save_with_lost_packets(road, out / "lost-packets", 4)

    shape = 240, 320
    floor = np.where(np.arange(240)[:, None] % 30 < 4, 70, 190) * (1 + 0.02 * texture(shape, 2))
    walk = np.stack([ellipse(shape, 160 + 105 * np.sin(at / 23), 120 + 70 * np.sin(at / 14), 8, 5) for at in range(400)])
    put_back = filmed(arena(floor, walk, 25, 2), lambda t: (0.5, 0.5, 1, 0) if t < 0.6 else (0.485, 0.5, 1, 2))
    save(blank(put_back, 230, 250, 240), out / "askew")


def subjects(data: Path, out: Path) -> None:
    shape = 240, 320
    floor = np.where(np.arange(320) < 160, 30, 170) * (1 + 0.03 * texture(shape, 2))
    walk = np.stack([ellipse(shape, 20 + 1.4 * at, 120 + 50 * np.sin(at / 14), 16, 9) for at in range(200)])
    save(arena(floor, walk, 18, 1.5), out / "dark-animal")
    save(particles(shape, 60, 11), out / "particles")

    crawl = np.stack([ellipse(shape, 135 + 0.25 * at, 120, 22, 12) for at in range(200)])
    save(arena(150 + 12 * texture(shape, 2), crawl, 70, 2), out / "slow-animal")

    dots = np.zeros((60, 1080, 1920), np.uint8)
    for at, mask in enumerate(dots):
        for row, side in zip(range(200, 801, 150), (2, 3, 3, 4, 4)):
            mask[row:row + side, 100 + 12 * at:100 + 12 * at + side] = OBJECT
    save(arena(30 + 2 * texture((1080, 1920), 40), dots, 200, 2), out / "tiny-1080p")

    # Half an hour at a frame a second. One animal rests from minute 5 to 25, the other from the start to minute 27.
    shape = 120, 160
    animal = lambda walked, y: ellipse(shape, 80 + 60 * np.sin(walked / 23), y + 15 * np.sin(walked / 37), 5, 3)
    rests = np.stack([animal(min(at, 300) + max(0, at - 1500), 30) | animal(max(0, at - 1620), 88) for at in range(1800)])
    save(arena(190 + 5 * texture(shape, 2), rests, 50, 2, fps=1), out / "resting-animals")

    save(cast_shadow(cv2.imread(str(data / "sbi/HighwayII/GT.png")), 0.4, (30, 30)), out / "deep-shadow")
    save(with_clock(sequence(data / "cdnet/pedestrians", 300, 500), (6, 18), 10), out / "clock")
    save(in_rain(sequence(data / "cdnet/pedestrians", 300, 500), 12), out / "rain")

    shape = 240, 320
    save(wells(shape, 30), out / "larvae")
    lawn = 62 * (1 + 0.06 * texture(shape, 1.2) + 0.05 * texture(shape, 6))
    save(arena(lawn, np.stack([ellipse(shape, 20 + 1.4 * at, 190, 7, 4) for at in range(200)]), 40, 3), out / "cub",
         H264.replace("-crf 18", "-crf 28"))
    # Five animals, 5 to 9 pixels long, walk for a tenth of the clip.
    ticks = lambda walked: np.max([ellipse(shape, 50 + 6 * walked, 40 * row, size, 2) for row, size in enumerate((2, 3, 3, 3, 4), 1)], axis=0)
    save(arena(190 + 3 * texture(shape, 2), np.stack([ticks(min(at, 30)) for at in range(300)]), 35, 2), out / "small-resting")


def lively(data: Path, out: Path) -> None:
    shape = 240, 320
    y, x = np.mgrid[:240, :320]
    wall, sky = 150 + 14 * texture(shape, 3), 180 + 25 * texture((240, 640), 9).astype(np.float32)
    blades = lambda at: 1 / (1 + np.exp(-4 * np.sin(3 * np.arctan2(y - 110, x - 160) + at * 0.47)))
    save_lively(lambda at: np.where(np.hypot(y - 110, x - 160) < 60, wall - 70 * blades(at), wall), out / "fan")
    steps = lambda at: 130 + 55 * np.sin((y + 0.3 * x + 0.9 * at) / 3)
    save_lively(lambda at: np.where(abs(x - 160) < 55, steps(at), wall), out / "escalator")
    drifted = lambda at: cv2.warpAffine(sky, np.float32([[1, 0, -0.3 * at], [0, 1, 0]]), shape[::-1])
    save_lively(lambda at: np.where(y < 120, drifted(at), wall), out / "sky")


def moving(data: Path, out: Path) -> None:
    road, park = sequence(data / "cdnet/highway", 700, 500), sequence(data / "cdnet/pedestrians", 300, 700)
    save(filmed(park, lambda t: (0.5 + 0.22 * wave(t, 2), 0.55, 0.55, 0)), out / "sweep")
    save(filmed(road, lambda t: (0.3 + 0.4 * t, 0.7 - 0.4 * t, 0.55, 0)), out / "one-pass")
    save(filmed(road, lambda t: (0.5, 0.55, 0.68 + 0.2 * wave(t, 1.5), 0)), out / "zoom")
    hand = lambda t, phase: 0.7 * wave(t + phase, 2.3) + 0.25 * wave(t + phase, 17) + 0.05 * wave(t + phase, 61)
    save(filmed(park, lambda t: (0.5 + 0.05 * hand(t, 0), 0.5 + 0.05 * hand(t, 0.3), 0.8 + 0.02 * hand(t, 0.5), 3 * hand(t, 0.8))),
         out / "handheld")


def empty(_: Path, out: Path) -> None:
    shape = 240, 320
    floors = {"plain": 150 + 3 * texture(shape, 20), "rough": 90 * (1 + 0.2 * texture(shape, 1.2) + 0.2 * texture(shape, 8))}
    for name, floor in floors.items():
        for deviation in 0.7, 3, 8:
            clip = arena(floor, np.zeros((300, *shape), np.uint8), 0, deviation)
            for crf in 18, 26, 33:
                save(clip, out / f"{name}-noise-{deviation}-crf-{crf}", H264.replace("-crf 18", f"-crf {crf}"))
