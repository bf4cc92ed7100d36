"""Times the published *_M-CUR recipe in NumPy and SciPy, with the surjective DCT map: recipe.py GRAY.y4m

Prints one JSON object. `seconds` covers the solve alone. It multiplies only by the rows of M that are kept, so it
does less work than the authors' demo.
"""
import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse.linalg

SLICES, RANK, ITERATIONS, RIDGE = 5, 10, 6, 1e-2


def read_gray_y4m(path: str) -> np.ndarray:
    header, body = Path(path).read_bytes().split(b"\n", 1)
    width, height = map(int, re.search(rb" W(\d+) H(\d+)", header).groups())
    marker = len(b"FRAME\n")
    records = np.frombuffer(body, np.uint8).reshape(-1, marker + width * height)
    return records[:, marker:].reshape(-1, height, width).astype(float)


def qdeim(vectors: list[np.ndarray], count: int) -> np.ndarray:
    basis = np.linalg.qr(np.hstack(vectors))[0]
    pivots = scipy.linalg.qr(basis.T, mode="r", pivoting=True)[1]
    return np.sort(pivots[: min(count, basis.shape[1])])


def ridge_cur(face: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    core = face[np.ix_(rows, columns)]
    normal = core.T @ core + RIDGE * np.eye(len(columns))
    return face[:, columns] @ (scipy.linalg.solve(normal, core.T, assume_a="pos") @ face[rows])


def background(video: np.ndarray) -> np.ndarray:
    p, m, n = video.shape
    flat = video.reshape(p, -1) / 255
    anchor = np.median(flat, axis=0)
    centred = flat - anchor
    band = scipy.fft.dct(np.eye(p), type=2, axis=0, norm="ortho")[:SLICES]
    low = np.zeros_like(centred)
    for _ in range(ITERATIONS):
        residual = centred - low
        spread = np.median(np.abs(residual - np.median(residual, axis=1, keepdims=True)), axis=1, keepdims=True)
        limit = 0.5 * spread / 0.6744898
        faces = (band @ (low + np.clip(residual, -limit, limit))).reshape(-1, m, n)
        svds = [scipy.sparse.linalg.svds(face, RANK, random_state=0) for face in faces]
        rows = qdeim([u[:, ::-1] for u, _, _ in svds], max(20, round(0.6 * m)))
        columns = qdeim([vh[::-1].T for _, _, vh in svds], max(20, round(0.6 * n)))
        fitted = np.stack([ridge_cur(face, rows, columns) for face in faces])
        low = band.T @ fitted.reshape(len(band), -1)
    return ((anchor + low) * 255).reshape(p, m, n)


frames = read_gray_y4m(sys.argv[1])
start = time.perf_counter()
background(frames)
print(json.dumps({"frames": len(frames), "seconds": time.perf_counter() - start}))
