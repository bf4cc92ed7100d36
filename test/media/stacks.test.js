// test/system/tiff.test.js reads what tifffile and libtiff write.
import { mkdirSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { TiffFile } from '../../dist/media/formats/tiff-directory.js';
import { separate } from '../cli/harness.js';
import { colourFrames, inMemory, distance, HEIGHT, joined, range, read, scratch, tiffBytes, WIDTH } from './helpers.js';

const file = scratch();
const page = (value, tags) => ({ width: 1, height: 1, data: Uint8Array.of(value), tags });

function save(pages, description, name = 'stack.tif') {
  writeFileSync(file(name), tiffBytes(pages, description));
  return file(name);
}

const valuesOf = async (path, selection) => [...joined((await read(path, selection)).pictures)];
const numbered = (count, description) =>
  save(
    range(count).map((value) => page(value)),
    description,
  );
const ome = (pixels, inner = '') =>
  `<?xml version="1.0"?><OME UUID="a"><Image><Pixels ${pixels}>${inner}</Pixels></Image></OME>`;
const tiffData = (page, C, T, id = 'a') =>
  `<TiffData IFD="${page}" FirstC="${C}" FirstT="${T}"><UUID FileName="${id}.tif">${id}</UUID></TiffData>`;

test.each([
  ['ImageJ=1.54\nimages=6\nchannels=2\nframes=3\n', [1, 3, 5]],
  ['ImageJ=1.54\nimages=6\nchannels=3\nslices=2\n', [1, 4]],
  [ome('DimensionOrder="XYCZT" SizeC="2" SizeT="3" SizeZ="1"', '<TiffData/>'), [1, 3, 5]],
  [ome('DimensionOrder="XYTCZ" SizeC="2" SizeT="3" SizeZ="1"'), [3, 4, 5]],
  [
    ome(
      'DimensionOrder="XYCZT" SizeC="2" SizeT="3"',
      tiffData(0, 0, 0) + tiffData(4, 1, 0) + tiffData(2, 1, 1) + tiffData(1, 1, 2, 'b'),
    ),
    [4, 2],
  ],
  ['ImageJ=1.54\nimages=6\nchannels=2\nframes=3\norder=tcz\n', [3, 4, 5]],
  ['SCIFIO=0.46.0\naxes=X,Y,Channel,Time\nimages=6\nchannels=2\nframes=3\n', [1, 3, 5]],
  ['SCIFIO=0.46.0\naxes=X,Y,Time,Channel\nimages=6\nchannels=2\nframes=3\n', [3, 4, 5]],
  ['{"shape": [3, 2, 1, 1, 1]}', [1, 3, 5]],
  ['{"shape": [2, 3, 1, 1, 1], "axes": "CTYXS"}', [3, 4, 5]],
])('the second channel of %j', async (description, expected) => {
  const path = numbered(6, description);
  expect(await valuesOf(path, { channel: 1 })).toEqual(expected);
  expect((await read(path)).warnings).toContainEqual(expect.stringContaining('--channel'));
  await expect(read(path, { channel: 3 })).rejects.toThrow(/--channel is 3, but .* has the channels 0 to/);
});

test('many channels and no other axis are a film, and a folder of two-channel images has channels', async () => {
  expect(await valuesOf(numbered(20, 'ImageJ=1.11a\nimages=20\nchannels=20\n'))).toEqual(range(20));
  mkdirSync(file('times'));
  for (const time of range(3))
    save([page(time), page(10 + time)], 'ImageJ=1.54\nimages=2\nchannels=2\n', `times/${time}.tif`);
  expect(await valuesOf(file('times'), { channel: 1 })).toEqual([10, 11, 12]);
});

test.each([
  ['ImageJ=1.54\nfinterval=0.5\n', 2],
  ['ImageJ=1.54\nfinterval=40\ntunit=ms\nfps=7\n', 25],
  ['ImageJ=1.54\nfinterval=2\ntunit=min\n', 1 / 120],
  [ome('SizeT="2" TimeIncrement="100" TimeIncrementUnit="ms"'), 10],
])('%j has the rate %d', async (description, fps) => {
  expect((await read(numbered(2, description))).input.fps).toBeCloseTo(fps, 9);
});

test("ImageJ's one directory is followed by all frames, and a cut there is damage", async () => {
  const stack = (count) =>
    save([{ width: 2, height: 1, data: Uint8Array.from(range(count)), tags: { 279: 2 } }], 'ImageJ=1.54\nimages=5\n');
  expect(await read(stack(10))).toMatchObject({ numbers: range(5), damage: undefined });
  expect(await valuesOf(stack(10))).toEqual(range(10));
  expect(await read(stack(7))).toMatchObject({ numbers: range(3), damage: expect.stringContaining('cut short') });
});

test.each(range(8, 1))(
  'orientation %d turns each page as sharp turns one, and keeps their order',
  async (orientation) => {
    const pages = range(3).map((index) => ({
      width: 3,
      height: 2,
      data: Uint8Array.from(range(6, 10 * index)),
      tags: { 274: orientation },
    }));
    const alone = pages.map((each) =>
      sharp(tiffBytes([each]))
        .autoOrient()
        .toColourspace('b-w')
        .raw()
        .toBuffer(),
    );
    const { input, pictures } = await read(save(pages));
    expect([input.format.width, joined(pictures)]).toEqual([
      orientation > 4 ? 2 : 3,
      Buffer.concat(await Promise.all(alone)),
    ]);
  },
);

test.each([
  ['packed 12 bits', Uint8Array.of(0x00, 0x08, 0x00, 0xff, 0xf0), { 258: 12 }],
  ['half floats', Uint16Array.of(0, 0x3804, 0x3c00), { 339: 3 }],
  ['doubles', Float64Array.of(0, 0.502, 1), {}],
  ['white as zero', Uint8Array.of(255, 127, 0), { 262: 0 }],
])('%s', async (_, data, tags) => {
  expect(await valuesOf(save([{ width: 3, height: 1, data, tags }]))).toEqual([0, 128, 255]);
});

test.each([
  [{ compression: 'lzw' }, 0],
  [{ compression: 'deflate', tile: true, tileWidth: 48, tileHeight: 32 }, 0],
  [{ compression: 'packbits', predictor: 'none', bigtiff: true }, 0],
  [{ compression: 'jpeg', quality: 95 }, 2],
])('colour pages with %j', async (options, error) => {
  const raw = { width: WIDTH, height: 3 * HEIGHT, channels: 3, pageHeight: HEIGHT };
  await sharp(joined(colourFrames(3)), { raw })
    .tiff(options)
    .toFile(file('colour.tif'));
  expect(distance((await read(file('colour.tif'))).pictures, colourFrames(3))).toBeLessThanOrEqual(error);
});

test('thumbnails are passed over, and there may be more than 100,000 pages', async () => {
  expect(await valuesOf(save([page(1), page(9, { 254: 1 }), page(2)]))).toEqual([1, 2]);
  const long = save(range(100_003).map((index) => page(index % 251)));
  expect(await valuesOf(long, { start: { frame: 100_001 } })).toEqual([100_001 % 251, 100_002 % 251]);
});

test('the colours that Bio-Formats counts as channels are none', async () => {
  const pages = range(4).map((value) => ({ ...page(0, { 262: 2, 277: 3 }), data: new Uint8Array(3).fill(value) }));
  const { numbers, warnings } = await read(save(pages, 'ImageJ=\nimages=12\nchannels=3\nframes=4\n'));
  expect([numbers, warnings]).toEqual([range(4), []]);
});

test('each file of an OME data set gives its own pages, and says that there are more', async () => {
  const data = (id, first) => tiffData(0, 0, first, id) + tiffData(1, 0, first + 1, id);
  const series = (inner) => `<Image><Pixels DimensionOrder="XYCZT" SizeC="1" SizeT="4">${inner}</Pixels></Image>`;
  const xml = `<OME>${series(data('a', 0) + data('b', 2))}${series(tiffData(1, 0, 0, 'c') + tiffData(0, 0, 1, 'c'))}</OME>`;
  const [a, b, c] = ['a', 'b', 'c'].map((id, index) => save([page(2 * index), page(2 * index + 1)], xml, `${id}.tif`));
  expect(await valuesOf(a, { join: [b] })).toEqual(range(4));
  expect((await read(a, { join: [b] })).warnings).toEqual([]);
  expect((await read(b)).warnings).toEqual([expect.stringMatching(/one of the 2 files.*--join/)]);
  expect([await valuesOf(c), (await read(c)).warnings]).toEqual([[5, 4], []]);
  const { warnings } = await read(numbered(2, '<OME><BinaryOnly MetadataFile="all.companion.ome"/></OME>'));
  expect(warnings).toEqual([expect.stringContaining('only from all.companion.ome')]);
});

test("Micro-Manager's index says what the pages are, in whatever order they were taken", async () => {
  const taken = [
    [1, 0],
    [0, 0],
    [0, 1],
    [1, 1],
    [1, 2],
    [0, 2],
  ];
  // The description's room holds the place of the index.
  const bytes = tiffBytes(
    taken.map(([C, T]) => page(10 * C + T)),
    'x'.repeat(15),
  );
  const entries = taken.flatMap(([C, T], index) => [C, 0, T, 0, new TiffFile(inMemory(bytes)).pages().pages[index].at]);
  bytes.set(Buffer.from(Uint32Array.of(54_773_648, bytes.length).buffer), 8);
  writeFileSync(file('mm.tif'), Buffer.concat([bytes, Buffer.from(Uint32Array.of(3_453_623, 6, ...entries).buffer)]));
  expect(await valuesOf(file('mm.tif'), { channel: 1 })).toEqual([10, 11, 12]);
});

test('a stack is known by its bytes, under any name and from a pipe', async () => {
  const pages = range(3).map((value) => page(value));
  for (const name of ['stack.lsm', 'stack.dat', 'stack.png'])
    expect(await valuesOf(save(pages, '', name))).toEqual(range(3));
  const { stdout } = await separate(file(), ['-', '--emit', 'metrics', '--method', 'median', '--json'], {
    input: tiffBytes(pages),
  });
  expect(JSON.parse(stdout).frames).toBe(3);
});

test('CMYK is the light that its inks leave, and Lab is converted', async () => {
  const inks = { ...page(0, { 262: 5, 277: 4 }), data: Uint8Array.of(255, 0, 102, 51) };
  expect(await valuesOf(save([inks]))).toEqual([0, 204, 122]);
  const red = { ...page(0, { 262: 8, 277: 3 }), data: Uint8Array.of(136, 80, 67) };
  (await valuesOf(save([red]))).forEach((level, index) => expect(Math.abs(level - [255, 0, 0][index])).toBeLessThan(8));
});

test('what cannot be read is named', async () => {
  await expect(read(save([page(0, { 259: 6 })]))).rejects.toThrow(/old-style JPEG, is not supported/);
  await expect(read(save([page(0, { 262: 6, 277: 3 })]))).rejects.toThrow(/8-bit YCbCr, are not supported/);
  await expect(read(save([page(0, { 259: 34_925 })]))).rejects.toThrow(/compression, LZMA, is not supported/);
  await expect(read(save([page(0, { 339: 6 })]))).rejects.toThrow(/complex samples are not supported/);
  await expect(read(numbered(6, 'ImageJ=1.54\nslices=2\nframes=3\n'))).rejects.toThrow(/2 slices at each of 3 times/);
  await expect(read(numbered(2), { channel: 1 })).rejects.toThrow(/is no stack of several channels/);
});
