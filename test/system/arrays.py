"""Checks mcur's arrays against SciPy and h5py. Run it in an empty folder, with a check's name and the command."""
import json
import subprocess
import sys

import h5py
import numpy as np
import scipy.io
import scipy.sparse

CHECK, *MCUR = sys.argv[1:]
FRAMES, HEIGHT, WIDTH = 30, 48, 64


def clip(colour=False):
    """Frames x height x width in 0..1: a square that crosses a textured ground, in a light that drifts."""
    random = np.random.default_rng(1)
    ys, xs = np.indices((HEIGHT, WIDTH))
    ground = 0.4 + 0.15 * np.sin(xs / 5) * np.cos(ys / 4) + 0.04 * random.random((HEIGHT, WIDTH))
    frames = ground * np.linspace(0.97, 1.03, FRAMES)[:, None, None]
    for t, frame in enumerate(frames):
        frame[18:30, 2 * t : 2 * t + 10] = 0.95
    frames += random.normal(0, 0.003, frames.shape)
    return frames[..., None] * [1, 0.8, 0.6] if colour else frames


def save73(path, arrays, **storage):
    """As MATLAB's -v7.3 does: HDF5 after a header of 512 bytes, with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            kind = {"float64": "double", "float32": "single"}.get(array.dtype.name, array.dtype.name)
            options = storage if array.ndim > 2 else {}
            file.create_dataset(name, data=array.T, **options).attrs["MATLAB_class"] = np.bytes_(kind)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


def separate(arguments, status=0, **options):
    done = subprocess.run([*MCUR, "separate", "-q", "--force", "-o", "run", *arguments.split()], capture_output=True, **options)
    assert done.returncode == status, (arguments, done.stderr)
    return done.stderr.decode()


def seen(arguments, **options):
    """The input as mcur has read it, and the warnings."""
    warnings = separate(f"{arguments} --method median --emit low-rank,sparse", **options)
    return np.load("run/low-rank.npy") + np.load("run/sparse.npy"), warnings


def same(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=4e-7 * np.abs(expected).max())


def reading():
    for colour in False, True:
        for kind, white in ("uint8", 255), ("uint16", 65535), ("int16", 255), ("float32", 1), ("float64", 1):
            frames = (clip(colour) * white).astype(kind)
            arrays = {"rate": np.array([[25.0]]), "video": np.moveaxis(frames, 0, -1), "times": np.arange(30.0)[None]}
            scipy.io.savemat("plain.mat", arrays | {"note": "text", "info": {"a": 1}})
            scipy.io.savemat("packed.mat", arrays, do_compression=True)
            save73("new.mat", arrays, **({"compression": "gzip", "chunks": True} if colour else {}))
            for name in "plain", "packed", "new":
                actual, warnings = seen(f"{name}.mat")
                same(actual, frames)
                assert "--axes" not in warnings, warnings
    with open("packed.mat", "rb") as file:
        same(seen("-", input=file.read())[0], frames)


def choosing():
    frames = clip()
    video = np.moveaxis(frames, 0, -1)
    for save in scipy.io.savemat, save73:
        save("two.mat", {"first": video, "second": 1 - video})
        assert "first (48x64x30 double), second" in separate("two.mat", 1)
        same(seen("two.mat --variable second")[0], 1 - frames)
        assert "--variable is third" in separate("two.mat --variable third", 1)
        save("matrix.mat", {"M": video.reshape(-1, FRAMES, order="F")})
        actual, warnings = seen("matrix.mat --frame-size 64x48")
        same(actual, frames)
        assert warnings == ""
        assert "--frame-size" in seen("matrix.mat")[1]
        save("numpy.mat", {"X": frames})
        assert "--axes thw" in seen("numpy.mat")[1]
        same(seen("numpy.mat --axes thw")[0], frames)
        with open("numpy.mat", "r+b") as file:
            file.truncate(700)
        assert len(separate("numpy.mat", 1).splitlines()) == 1
    scipy.io.savemat("odd.mat", {"z": video * 1j, "s": scipy.sparse.eye(9).tocsc()})
    assert "z (48x64x30 complex), s (9x9 sparse)" in separate("odd.mat", 1)


def writing():
    for colour in False, True:
        np.save("clip.npy", (clip(colour)[:29, :47, :63] * 65535).astype("uint16"))
        names = {"low-rank": "L", "sparse": "S", "background": "background", "mask": "mask"}
        separate("clip.npy --emit " + ",".join(f"{name}.{kind}" for name in names for kind in ("npy", "mat")))
        for name, variable in names.items():
            expected, actual = np.load(f"run/{name}.npy"), scipy.io.loadmat(f"run/{name}.mat")[variable]
            assert actual.dtype == expected.dtype
            np.testing.assert_array_equal(np.moveaxis(actual, -1, 0), expected)
        levels = json.load(open("run/run.json"))["levels"]
        in_levels = 255 * (np.load("run/low-rank.npy") - levels["low"]) / (levels["high"] - levels["low"])
        assert np.abs(in_levels - np.load("run/background.npy")).max() < 1


{"reading": reading, "choosing": choosing, "writing": writing}[CHECK]()
