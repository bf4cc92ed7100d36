"""Trains the classifier. docs/classifier.md explains each step.

A first network learns from generated clips alone. Four copies of it go on with real clips too: one with all of them,
whose weights are shipped, and one without each fold, by which that fold is scored.
"""
import argparse
import ctypes
import json
import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"

import cv2
import torch

import examples
from augment import Source
from chance import reseed
from fit import Clip, fit, make_batch
from network import Network

HERE = Path(__file__).parent
FOLDS: list[list[str]] = json.loads((HERE / "folds.json").read_text())
SHIPPED = HERE.parents[1] / "src/solver/mcur/segmentation/classifier.bin"
GENERATED_CLIPS, SEED = 700, 0
FIRST_STEPS, FIRST_RATE = 10_000, 0.03
LATER_STEPS, LATER_RATE = 9000, 0.015


def start_worker() -> None:
    cv2.setNumThreads(1)
    # Otherwise glibc gives each large tensor back to the system, which costs a third of the time.
    for setting in -1, -3:
        getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)(setting, 2**30)


def prepare(data: Path, work: Path, clips: list[int | str]) -> None:
    examples.gather([examples.label_generated(clip, work) if isinstance(clip, int) else examples.label_real(data / clip, work) for clip in clips])


def load(work: Path, clips: list[int] | list[str]) -> list[Clip]:
    every = ([Source(example) for example in examples.load(work / f"{Path(str(clip)).name}.labels")] for clip in clips)
    return [clip for clip in every if clip]


def save(network: Network, path: Path) -> None:
    torch.save(network.state_dict(), path.with_suffix(".pt"))
    path.with_suffix(".bin").write_bytes(network.export())


def train_first(work: Path, share: float) -> None:
    reseed(SEED)
    torch.manual_seed(SEED)
    generated, network = load(work, range(GENERATED_CLIPS)), Network()
    network.whiten(torch.cat([make_batch(generated, [])[0].transpose(0, 1).flatten(1) for _ in range(16)], 1))
    fit(network, generated, [], round(share * FIRST_STEPS), FIRST_RATE)
    save(network, work / "first")


def train_later(work: Path, share: float, left_out: int | None) -> None:
    reseed(SEED + 1)
    network = Network()
    network.load_state_dict(torch.load(work / "first.pt"))
    real = [clip for number, fold in enumerate(FOLDS) if number != left_out for clip in fold]
    fit(network, load(work, range(GENERATED_CLIPS)), load(work, real), round(share * LATER_STEPS), LATER_RATE)
    save(network, work / ("all" if left_out is None else f"fold-{left_out}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cdnet, sbi and scenes")
    parser.add_argument("work", type=Path, help="where examples (3 GB) and weights go; the examples in it are used again")
    parser.add_argument("--share", type=float, default=1, help="of the usual steps, for a trial that ships nothing")
    parser.add_argument("--jobs", type=int, default=2, help="processes; the weights do not depend on it")
    options = parser.parse_args()
    work, clips = options.work.resolve(), [*sum(FOLDS, []), *range(GENERATED_CLIPS)]
    for clip in sum(FOLDS, []):
        if not (options.data / clip).is_dir():
            parser.error(f"{options.data / clip} is missing")
    work.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(options.jobs, get_context("spawn"), start_worker) as pool:
        print("Making examples", flush=True)
        list(pool.map(partial(prepare, options.data, work), [clips[first::16] for first in range(16)]))
        print("Training on generated clips", flush=True)
        pool.submit(train_first, work, options.share).result()
        print("Training on real clips too", flush=True)
        list(pool.map(partial(train_later, work, options.share), [None, *range(len(FOLDS))]))
    if options.share == 1:
        shutil.copy(work / "all.bin", SHIPPED)


if __name__ == "__main__":
    main()
