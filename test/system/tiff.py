"""Writes stacks with tifffile and libtiff into the working folder. NAME.tif must read as the bytes of NAME.raw."""
import subprocess

import numpy as np
import tifffile

random = np.random.default_rng(1)
gray = random.integers(0, 256, (5, 37, 50), dtype=np.uint8)
colour = random.integers(0, 256, (5, 37, 50, 3), dtype=np.uint8)
words = gray.astype(np.uint16) * 257


def save(name, stored, expected=gray, tiffcp=None, **options):
    options.setdefault("photometric", "minisblack")
    tifffile.imwrite("plain.tiff" if tiffcp else f"{name}.tif", stored, **options)
    if tiffcp:
        subprocess.run(["tiffcp", *tiffcp.split(), "plain.tiff", f"{name}.tif"], check=True)
    expected.tofile(f"{name}.raw")


for order, name in ("<", "little"), (">", "big"):
    for kind in "int16", "int32", "uint32", "int64", "float16", "float32", "float64":
        save(f"{kind}-{name}", gray.astype(kind), byteorder=order)
    save(f"deflate-{name}", words, byteorder=order, compression="zlib", predictor=True, rowsperstrip=8)
    save(f"imagej-{name}", words, byteorder=order, imagej=True, truncate=True, metadata={"axes": "TYX"})
for codec in "lzw", "lzw:2", "zip:2", "zstd", "zstd:2", "packbits":
    save(f"{codec}-strips", words, tiffcp=f"-B -r 10 -c {codec}")
    save(f"{codec}-tiles", colour, colour, photometric="rgb", tiffcp=f"-8 -t -w 32 -l 16 -c {codec}")
for kind in "float16", "float32", "float64":
    save(f"{kind}-predicted", gray.astype(kind), tiffcp="-c lzw:3")
save("planar", colour.transpose(0, 3, 1, 2), colour, photometric="rgb", planarconfig="separate", tiffcp="-r 10 -c lzw")
save("alpha", np.concatenate([colour, gray[..., None]], axis=-1), colour, photometric="rgb")
palette = random.integers(0, 256, (3, 256), dtype=np.uint16)
save("palette", gray, palette.T[gray].astype(np.uint8), photometric="palette", colormap=palette * 257)
bits = np.uint8(gray > 127) * 255
save("bits", gray > 127, bits)
save("fax", gray < 128, bits, photometric="miniswhite", tiffcp="-c g4")
pair = np.stack([gray, ~gray])
save("ome-channels-first", pair, ome=True, metadata={"axes": "CTYX"})
save("ome-time-first", pair.swapaxes(0, 1), ome=True, metadata={"axes": "TCYX"})
save("array-of-channels", pair.swapaxes(0, 1))
save("samples-as-channels", pair.transpose(1, 2, 3, 0), planarconfig="contig")
