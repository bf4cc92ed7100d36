import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { colourFrames, encode, joined, npyBytes, range, read, scratch, tiffBytes } from './helpers.js';

const file = scratch();
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A Zstandard frame of `blocks` runs of `length` equal bytes, with a window of a gibibyte. */
const zstdRuns = (blocks, length) =>
  Uint8Array.from([
    ...[0x28, 0xb5, 0x2f, 0xfd, 0, 20 << 3],
    ...range(blocks).flatMap((block) => {
      const header = (length << 3) | 2 | Number(block === blocks - 1);
      return [header & 255, (header >> 8) & 255, header >> 16, 9];
    }),
  ]);

const packed = (data, tags) => tiffBytes([{ width: 16, height: 16, data: Uint8Array.from(data), tags }]);
const stack = (description) => tiffBytes(Array(4).fill({ width: 4, height: 2, data: new Uint16Array(8) }), description);
const picture = () =>
  sharp(joined(colourFrames(2, 32, 16)), { raw: { width: 32, height: 32, channels: 3, pageHeight: 16 } });

test('altered files are read or refused in one line, in bounded memory and time', async () => {
  const pixels = '<Pixels DimensionOrder="XYCZT" SizeC="2" SizeT="2"><TiffData IFD="0" PlaneCount="4"/></Pixels>';
  const samples = {
    'zstd.tif': packed(zstdRuns(2, 128), { 259: 50_000 }),
    'zstd-bomb.tif': packed(zstdRuns(4096, 131_072), { 259: 50_000 }),
    'deflate-bomb.tif': packed(deflateSync(Buffer.alloc(2 ** 24)), { 259: 8 }),
    'imagej.tif': stack('ImageJ=1.54\nimages=4\nchannels=2\nframes=2\n'),
    'ome.tif': stack(`<OME><Image>${pixels}</Image></OME>`),
    'shaped.tif': stack('{"shape": [2, 2, 2, 4], "axes": "TCYX"}'),
    'lzw.tif': await picture().tiff({ compression: 'lzw' }).toBuffer(),
    'tiles.tif': await picture()
      .tiff({ compression: 'deflate', tile: true, tileWidth: 16, tileHeight: 16, bigtiff: true })
      .toBuffer(),
    'photo.jpg': await picture()
      .withExif({ IFD2: { DateTimeOriginal: '2024:06:15 12:00:00' } })
      .jpeg()
      .toBuffer(),
    'clip.y4m': `YUV4MPEG2 W4 H2 F25:1 Ip A1:1 C420jpeg\n${'FRAME\nabcdefghijkl'.repeat(3)}`,
    'clip.npy': npyBytes('<u2', [3, 2, 2, 3], Buffer.alloc(72, 9)),
    'fortran.npy': npyBytes('<f8', [3, 2, 2], Buffer.alloc(96), true),
    'clip.avi': readFileSync(encode(file('sample.avi'), '')),
    'model.npz': readFileSync(here('../cli/format-1/mcur-paper/model.npz')),
  };
  for (const [name, bytes] of Object.entries(samples)) writeFileSync(file(name), bytes);
  const args = ['--max-old-space-size=128', here('fuzz-reader.js'), ...Object.keys(samples)];
  const outcome = JSON.parse(execFileSync(process.execPath, args, { cwd: file(), timeout: 240_000 }));
  expect(outcome.faults).toEqual([]);
  expect(Math.min(outcome.read, outcome.refused)).toBeGreaterThan(200);
  expect(outcome.mebibytes).toBeLessThan(300);
});

test('Zstandard data gives exactly its picture, or is damaged', async () => {
  writeFileSync(file('whole.tif'), packed(zstdRuns(2, 128), { 259: 50_000 }));
  expect(joined((await read(file('whole.tif'))).pictures)).toEqual(Buffer.alloc(256, 9));
  writeFileSync(file('short.tif'), packed(zstdRuns(1, 128), { 259: 50_000 }));
  await expect(read(file('short.tif'))).rejects.toThrow(/short\.tif: its pixels are damaged/);
});
