import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { McurError } from '../../dist/errors.js';
import { frameBytes } from '../../dist/frames/picture.js';
import { readMatrix } from '../../dist/media/formats/npy.js';
import { NutReader } from '../../dist/media/formats/nut-reader.js';
import { nutFrameHeader, nutHeader } from '../../dist/media/formats/nut-writer.js';
import { toRatio } from '../../dist/media/ratio.js';
import { parseImageHeader } from '../../dist/media/formats/image-header.js';
import { TiffFile } from '../../dist/media/formats/tiff-directory.js';
import { containerDamage } from '../../dist/media/formats/container-damage.js';
import { colourFrames, createContext, encode, inMemory, npyBytes, range, read, scratch, tiffBytes } from './helpers.js';

const file = scratch();
const SETTINGS = { seed: 7, numRuns: 300 };
const sample = (name, options = '') => readFileSync(encode(file(name), options, colourFrames(1, 16, 16)));

/** `bytes` with a few of them changed, most often to a digit, and sometimes cut short. */
function altered(bytes) {
  const value = fc.oneof(fc.integer({ min: 48, max: 57 }), fc.nat(255));
  const changes = fc.array(fc.tuple(fc.nat(Math.min(bytes.length, 700) - 1), value), { maxLength: 3 });
  return fc.tuple(changes, fc.option(fc.nat(bytes.length), { freq: 2 })).map(([edits, length]) => {
    const copy = Buffer.from(bytes);
    for (const [at, byte] of edits) copy[at] = byte;
    return copy.subarray(0, length ?? undefined);
  });
}

function expectOneLine(error) {
  if (!(error instanceof McurError)) throw error;
  expect(error.message).not.toContain('\n');
}

/** Shows no more than is asked for, as a slow pipe would. */
function trickle(bytes) {
  let at = 0;
  return {
    peek: async (count) => bytes.subarray(at, at + count),
    skip: (count) => void (at += count),
    position: () => at,
  };
}

const Y4M = Buffer.from(`YUV4MPEG2 W4 H2 F25:1 Ip A1:1 C420jpeg\n${'FRAME\nabcdefghijkl'.repeat(3)}`);

test.each([
  ['clip.y4m', Y4M],
  ['clip.npy', npyBytes('<u2', [3, 2, 2, 3], Buffer.alloc(72, 9))],
  ['stack.tif', tiffBytes(Array(3).fill({ width: 4, height: 2, data: new Uint16Array(8) }))],
  ['fortran.npy', npyBytes('<f8', [3, 2, 2], Buffer.alloc(96), true)],
])('an altered %s gives whole frames or one line', async (name, original) => {
  const ffmpeg = () => {
    throw new McurError('only ffmpeg could read it');
  };
  const property = fc.asyncProperty(altered(original), async (bytes) => {
    writeFileSync(file(name), bytes);
    const result = await read(file(name), {}, createContext({ ffmpeg })).catch(expectOneLine);
    if (result) expect(result.pictures.length * frameBytes(result.input.format)).toBeLessThan(bytes.length);
  });
  await fc.assert(property, SETTINGS);
});

test('Y4M cut anywhere gives exactly its whole frames, and is damaged unless the cut is between two', async () => {
  const [header, stride] = [Y4M.indexOf('FRAME'), 18];
  for (let length = header + stride; length <= Y4M.length; length++) {
    writeFileSync(file('cut.y4m'), Y4M.subarray(0, length));
    const { pictures, damage } = await read(file('cut.y4m'));
    expect([pictures.length, !damage]).toEqual([
      Math.floor((length - header) / stride),
      (length - header) % stride === 0,
    ]);
  }
});

test('an altered matrix is finite or refused', () => {
  const property = fc.property(altered(npyBytes('<c8', [2, 3], Buffer.alloc(48, 63))), (bytes) => {
    writeFileSync(file('matrix.npy'), bytes);
    try {
      expect(readMatrix(file('matrix.npy')).real.every(Number.isFinite)).toBe(true);
    } catch (error) {
      expectOneLine(error);
    }
  });
  fc.assert(property, SETTINGS);
});

test.each(['png', 'jpg', 'bmp', 'ppm'])('the header of an altered .%s is read or passed over', (type) => {
  const original = sample(`image.${type}`);
  expect(parseImageHeader(original)).toMatchObject({ width: 16, height: 16, isGray: false });
  fc.assert(
    fc.property(altered(original), (bytes) => (parseImageHeader(bytes)?.width ?? 0) >= 0),
    SETTINGS,
  );
});

test('the pages of an altered TIFF are counted in bounded time', () => {
  const original = tiffBytes(Array(4).fill({ width: 2, height: 2, data: new Uint8Array(4) }));
  const pagesOf = (bytes) => new TiffFile(inMemory(bytes)).pages();
  expect(pagesOf(original)).toMatchObject({ pages: { length: 4 }, whole: true });
  fc.assert(
    fc.property(altered(original), (bytes) => pagesOf(bytes).pages.length <= bytes.length),
    SETTINGS,
  );
});

test.each(['avi', 'mp4', 'ts', 'ogv', 'gif'])('the length of an altered .%s is judged', (type) => {
  const original = readFileSync(encode(file(`video.${type}`), type === 'ogv' ? '-c:v libvpx' : ''));
  const judge = (bytes) => containerDamage(inMemory(bytes), type === 'ts' ? 'mpegts' : type);
  expect([original, original.subarray(0, -3)].map((bytes) => judge(bytes))).toEqual([undefined, 'it is cut short']);
  fc.assert(
    fc.property(altered(original), (bytes) => /^(undefined|it is cut|frames that|some of)/.test(judge(bytes))),
    SETTINGS,
  );
});

const STREAM = { tag: 'Y800', width: 300, height: 2, timeBase: [1, 1000], rate: [30000, 1001], pixelAspect: [4, 3] };

test('NUT headers read back as they were written', async () => {
  const property = fc.asyncProperty(fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 1 }), async (frames) => {
    const reader = new NutReader(
      trickle(Buffer.concat([nutHeader(STREAM), ...frames.map((frame) => nutFrameHeader(...frame))])),
    );
    for (const [pts, size] of frames) expect(await reader.nextFrame()).toEqual({ seconds: pts / 1000, size });
    expect([await reader.nextFrame(), reader.stream]).toEqual([undefined, STREAM]);
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 30 });
});

test('altered NUT gives its frames up to the first change, and then ends or is refused', async () => {
  const original = readFileSync(encode(file('video.nut'), '-c:v rawvideo', colourFrames(9, 4, 2)));
  /** Each frame's header and where its data ends, until the end or a refusal. */
  async function framesOf(bytes) {
    const source = trickle(bytes);
    const [reader, frames] = [new NutReader(source), []];
    for (let frame; (frame = await reader.nextFrame().catch(expectOneLine));) {
      source.skip(frame.size);
      frames.push({ ...frame, end: source.position() });
    }
    return frames;
  }
  const whole = await framesOf(original);
  expect(whole.map(({ seconds, size }) => [Math.round(25 * seconds), size])).toEqual(
    range(9).map((index) => [index, 24]),
  );
  let changedAfterFirst = 0;
  const property = fc.asyncProperty(altered(original), async (bytes) => {
    const intact = whole.filter(({ end }) => bytes.subarray(0, end).equals(original.subarray(0, end)));
    if (intact.length > 0 && intact.length < whole.length) changedAfterFirst++;
    expect((await framesOf(bytes)).slice(0, intact.length)).toEqual(intact);
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 100 });
  expect(changedAfterFirst).toBeGreaterThan(10);
});

test('rates become the fractions that they came from', () => {
  expect([25, 30000 / 1001, 24000 / 1001 / 7, 1 / 3600, 12.71].map(toRatio)).toEqual([
    [25, 1],
    [30000, 1001],
    [24000, 7007],
    [1, 3600],
    [1271, 100],
  ]);
});
