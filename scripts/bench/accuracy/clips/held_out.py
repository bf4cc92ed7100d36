"""The same kinds of clip with other seeds, sizes, subjects and stretches of footage. Never tune on these."""
from pathlib import Path

import cv2
import numpy as np

from arenas import arena, cast_shadow, particles, save_lively, wells
from drawing import ellipse, noise, texture, wave
from effects import altered, blank, blinded, filmed, in_rain, infrared, lights_out, with_clock
from footage import H264, OBJECT, Clip, joined, save, save_with_lost_packets, sequence, with_unscored_rim


def corridor(data: Path, size: tuple[int, int], passes: int) -> Clip:
    """IBMtest2 has 90 frames, so it is played to and fro."""
    frames, labels, _ = sequence(data / "sbi/IBMtest2", 0, 90, size)
    labels = with_unscored_rim(np.uint8(labels == OBJECT))
    return joined(*(Clip(frames[::(-1) ** turn], labels[::(-1) ** turn]) for turn in range(passes)))


def upsets(data: Path, out: Path) -> None:
    hall = corridor(data, (400, 300), 4)
    room = sequence(data / "cdnet/office", 300, 350, (480, 320), step=5)
    road = sequence(data / "cdnet/highway", 1300, 400, (288, 216))
    save(blank(hall, 0, 70, (200, 30, 10)), out / "blue-start")
    save(blank(blank(room, 90, 130, 255), 320, 350, 0), out / "white-middle")
    save(altered(road, 150, 190, lambda frame, _: 128 + noise(frame.shape[:2], 50)[..., None], hides=True), out / "static")
    save(altered(hall, 100, 160, lambda frame, at: frame * abs(at / 30 - 1), hides=True), out / "fade")
    save(blinded(room, 120, 200, 2.2), out / "blinded")
    save(lights_out(hall, 60, 210), out / "lights-out")
    save(infrared(road, 0, 170), out / "dawn")
    save(filmed(hall, lambda t: (0.5, 0.5, 0.92, 0) if t < 0.55 else (0.52, 0.485, 0.92, -2.5)), out / "knock")
    part = lambda first, count: sequence(data / "cdnet/highway", first, count, (352, 288))
    save(joined(part(1300, 130), corridor(data, (352, 288), 2), part(1500, 60), corridor(data, (352, 288), 1)), out / "cuts")
    save_with_lost_packets(hall, out / "lost-packets", 7)


def subjects(data: Path, out: Path) -> None:
    shape = 300, 400
    y, x = np.mgrid[:300, :400]
    circling = lambda across, down: np.stack(
        [ellipse(shape, 200 + 150 * np.cos(at / 35), 150 + 100 * np.sin(at / 22), across, down) for at in range(220)])
    maze = np.where(abs(y - 150) < 60, 38, 150) * (1 + 0.04 * texture(shape, 3))
    save(arena(maze, circling(13, 8), 24, 2), out / "dark-animal")
    save(arena(205 + 4 * texture(shape, 1.5), circling(15, 9), 228, 2.5), out / "pale-animal")
    save(particles((200, 264), 25, 13, 160), out / "particles")
    save(wells((320, 400), 38, 240), out / "larvae")
    crawl = np.stack([ellipse(shape, 180 + 0.15 * at, 120 + 0.2 * at, 14, 18) for at in range(260)])
    save(arena(95 + 9 * texture(shape, 4), crawl, 160, 2), out / "slow-animal")
    dusk = 48 * (1 + 0.08 * texture(shape, 1.6) + 0.06 * texture(shape, 9))
    save(arena(dusk, circling(6, 5), 72, 3.5), out / "compressed", H264.replace("-crf 18", "-crf 30"))
    beetles = lambda walked: np.max([ellipse(shape, 80 * column, 40 + 5 * walked, 2, size)
                                     for column, size in enumerate((3, 4, 4, 5), 1)], axis=0)
    save(arena(120 + 5 * texture(shape, 3), np.stack([beetles(max(0, at - 200)) for at in range(240)]), 30, 2), out / "small-resting")

    shape = 720, 1280
    flies = np.stack([np.max([ellipse(shape, 640 + 150 * fly * np.cos(at / 30 + fly), 360 + 80 * fly * np.sin(at / 21 + 2 * fly), 2, 1)
                              for fly in range(1, 5)], axis=0) for at in range(80)])
    save(arena(175 + 4 * texture(shape, 12), flies, 60, 2.5), out / "tiny-720p")

    save(cast_shadow(cv2.resize(cv2.imread(str(data / "sbi/CAVIAR1/GT.png")), (336, 224)), 0.45, (-28, 32)), out / "deep-shadow")
    save(with_clock(corridor(data, (400, 300), 3), (210, 290), 8), out / "clock")
    save(in_rain(sequence(data / "cdnet/highway", 1300, 300), 25), out / "rain")


def lively(_: Path, out: Path) -> None:
    shape = 270, 360
    y, x = np.mgrid[:270, :360].astype(np.float32)
    wall, leaves, mist = 120 + 18 * texture(shape, 4), 135 + 28 * texture(shape, 2.5), 150 + 20 * texture((540, 360), 12)
    blades = lambda at: 1 / (1 + np.exp(-3 * np.sin(5 * np.arctan2(y - 150, x - 120) - at * 0.83)))
    save_lively(lambda at: np.where(np.hypot(y - 150, x - 120) < 48, wall + 60 * blades(at), wall), out / "fan", 240, 35, 1.3)
    slats = lambda at: 110 + 40 * np.tanh(2 * np.sin((x - 1.4 * at) / 4.2))
    save_lively(lambda at: np.where(abs(y - 150) < 35, slats(at), wall), out / "conveyor", 240, 215, 0.8)
    swayed = lambda at: cv2.remap(leaves, x + np.float32(3 * np.sin(at / 4.3) + 1.2 * np.sin(at / 1.9)) * (1 - y / 270), y, cv2.INTER_CUBIC)
    save_lively(lambda at: np.where(x > 190, swayed(at), wall), out / "hedge", 240, 40, 1.1)
    risen = lambda at: cv2.remap(mist, x, y + np.float32(0.45 * at), cv2.INTER_LINEAR)
    save_lively(lambda at: np.where(x < 170, risen(at), wall), out / "mist", 240, 55, 1.2)
    beacon = lambda at: 80 * max(0, np.sin(at / 2.6)) * np.exp(-((x - 230) ** 2 + (y - 120) ** 2) / 900)
    save_lively(lambda at: wall + beacon(at), out / "beacon", 240, 40)


def moving(data: Path, out: Path) -> None:
    hall, road = corridor(data, (400, 300), 4), sequence(data / "cdnet/highway", 1300, 400, (384, 288))
    save(filmed(hall, lambda t: (0.5 - 0.17 * wave(t, 1.5), 0.5, 0.62, 0)), out / "sweep")
    save(filmed(road, lambda t: (0.55, 0.32 + 0.36 * t, 0.6, 0)), out / "tilt")
    save(filmed(hall, lambda t: (0.5, 0.5, 0.95 - 0.4 * t, 4 * t * t)), out / "zoom")
    hand = lambda t, phase: 0.6 * wave(t + phase, 1.7) + 0.3 * wave(t + phase, 11) + 0.1 * wave(t + phase, 43)
    save(filmed(road, lambda t: (0.5 + 0.06 * hand(t, 0.1), 0.5 + 0.04 * hand(t, 0.45), 0.75 + 0.03 * hand(t, 0.7), 2 * hand(t, 0.9))),
         out / "handheld")
