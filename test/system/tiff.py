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

black = gray[..., None] // 2
inks = np.concatenate([colour, black], axis=-1)
printed = np.uint8(np.floor((255.0 - colour) * (255 - black) / 255 + 0.5))
save("cmyk", inks, printed, photometric="separated")
save("cmyk-planar", inks.transpose(0, 3, 1, 2), printed, photometric="separated", planarconfig="separate")

# tifffile packs bits only with imagecodecs, so NumPy packs the rows and their tags are mended afterwards.
for depth in 10, 12, 14:
    values = np.uint16(np.round(gray / 255 * (2**depth - 1)))
    digits = np.uint8(values[..., None] >> np.arange(depth)[::-1] & 1)
    for order, name in ("<", "little"), (">", "big"):
        save(f"packed-{depth}-{name}", np.packbits(digits.reshape(5, 37, -1), axis=-1), byteorder=order, metadata=None)
        with tifffile.TiffFile(f"packed-{depth}-{name}.tif", mode="r+b") as packed:
            for page in list(packed.pages):
                page.tags["ImageWidth"].overwrite(50)
                page.tags["BitsPerSample"].overwrite(depth)

# As Bio-Formats and SCIFIO describe their pages. tifffile says what each must give.
for name, stored, description, options in (
    ("bioformats", colour, "ImageJ=\nimages=15\nchannels=3\nframes=5", {"photometric": "rgb", "planarconfig": "separate"}),
    ("scifio", pair.swapaxes(0, 1).reshape(10, 37, 50), "SCIFIO=0.46.0\nimages=10\nchannels=2\nframes=5", {}),
    ("ordered", pair.reshape(10, 37, 50), "ImageJ=1.54\nimages=10\nchannels=2\nframes=5\norder=tcz", {}),
):
    with tifffile.TiffWriter(f"{name}.tif") as writer:
        for page in stored:
            writer.write(page.transpose(2, 0, 1) if options else page, description=description, metadata=None, **options)
    with tifffile.TiffFile(f"{name}.tif") as written:
        axes, read = written.series[0].axes, written.asarray()
    (np.moveaxis(read, 1, -1) if options else read.take(0, axes.index("C"))).tofile(f"{name}.raw")
