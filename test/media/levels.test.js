import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  colourFrames,
  distance,
  encode,
  ffmpeg,
  inLayout,
  joined,
  meanError,
  npyBytes,
  range,
  read,
  scratch,
} from './helpers.js';

const file = scratch();
const [COUNT, HEIGHT, WIDTH] = [8, 48, 64];
const PIXELS = WIDTH * HEIGHT;
const TYPES = { u2: Uint16Array, i2: Int16Array, f4: Float32Array };

/** Evenly spread in -1..1, and the same in every run. */
const jitter = (seed) => ((Math.imul(seed, seed * 2_654_435_761) >>> 8) % 2001) / 1000 - 1;
const place = (at) => ({ frame: Math.floor(at / PIXELS), x: at % WIDTH, y: Math.floor((at % PIXELS) / WIDTH) });

/** A textured floor, and from frame 6 on a square of `side` pixels at (30, 20). */
function scene({ level, relief, contrast, noise = relief / 20, side = 6, edit = (value) => value }) {
  return range(COUNT * PIXELS).map((at) => {
    const { frame, x, y } = place(at);
    const isObject = frame >= 6 && x >= 30 && x < 30 + side && y >= 20 && y < 20 + side;
    const floor = level + relief * Math.sin(x / 5) * Math.cos(y / 7);
    return edit(floor + (isObject ? contrast : 0) + noise * jitter(at + 1), place(at));
  });
}

function save(type, values, name = 'deep.npy') {
  const shape = [values.length / PIXELS, HEIGHT, WIDTH];
  writeFileSync(file(name), npyBytes(`<${type}`, shape, Buffer.from(TYPES[type].from(values).buffer)));
  return file(name);
}

const THERMAL = { level: 29_315, relief: 100, contrast: 400 };
const hotPixel = (value, { frame, x, y }) => (frame === 3 && x === 9 && y === 9 ? 65_535 : value);

test.each([
  ['hundredths of a kelvin', 'u2', THERMAL],
  ['kelvin', 'f4', { level: 293.15, relief: 1, contrast: 4 }],
  ['Celsius', 'f4', { level: 20, relief: 1, contrast: -4 }],
  ['tiny floats', 'f4', { level: 2e-6, relief: 1e-6, contrast: 3e-6 }],
  ['values below zero', 'i2', { level: -900, relief: 40, contrast: 500 }],
  ['a hot pixel', 'u2', { level: 110, relief: 10, contrast: 100, edit: hotPixel }],
  ['a hot column', 'u2', { ...THERMAL, edit: (value, { x }) => (x === 9 ? 65_535 : value) }],
  ['a border of zeros', 'u2', { ...THERMAL, edit: (value, { x }) => (x < 8 ? 0 : value) }],
  ['a blank first frame', 'u2', { ...THERMAL, edit: (value, { frame }) => (frame === 0 ? 0 : value) }],
  ['a flame', 'u2', { ...THERMAL, edit: (value, { x, y }) => (x < 4 && y < 4 ? value + 30_000 : value) }],
  ['an object of one pixel', 'u2', { ...THERMAL, side: 1 }],
  ['nothing but noise', 'u2', { level: 500, relief: 0, noise: 10, contrast: 100, side: 2 }],
])('with %s, a late, small object stands out of the noise', async (_, type, settings) => {
  const values = scene(settings);
  const { input, pictures, warnings } = await read(save(type, values));
  const { low, high } = input.levels;
  const stored = TYPES[type].from(values);
  const expected = Uint8ClampedArray.from(stored, (value) => (255 * (value - low)) / (high - low));
  expect(meanError(joined(pictures), expected)).toBeLessThan(0.01);
  const change = (at) => Math.abs(pictures[6].data[at] - pictures[5].data[at]);
  const noise = meanError(pictures[4].data, pictures[5].data);
  expect(change(20 * WIDTH + 30)).toBeGreaterThan(Math.max(25, 10 * noise));
  expect(warnings).toEqual([expect.stringContaining(`${low}..${high} is scaled to 0..255`)]);
});

test('one hot pixel, and the part that is selected, change nothing', async () => {
  const { levels } = (await read(save('u2', scene(THERMAL)))).input;
  expect((await read(save('u2', scene({ ...THERMAL, edit: hotPixel })), { end: { frame: 2 } })).input.levels).toEqual(
    levels,
  );
});

test('a dark scene with a small bright object fills its range', async () => {
  const values = scene({ level: 15, relief: 5, contrast: 200, side: 4 }).map(Math.round);
  const { pictures, warnings } = await read(
    save(
      'u2',
      values.map((value) => 257 * value),
    ),
  );
  expect([[...joined(pictures)], warnings]).toEqual([values, []]);
});

test('gray video of 12 bits is measured too', async () => {
  const words = Uint16Array.from(scene({ level: 2000, relief: 10, contrast: 40 }));
  ffmpeg(
    [...'-f rawvideo -pix_fmt gray12le -s 64x48 -i - -c:v ffv1'.split(' '), file('12.mkv')],
    Buffer.from(words.buffer),
  );
  const { low, high } = (await read(file('12.mkv'))).input.levels;
  expect([low > 1950, low < 1990, high > 2040, high < 2090]).toEqual([true, true, true, true]);
});

test.each([
  ['rgb.mkv', '-c:v ffv1', { low: 20, high: 235 }],
  ['limited.mkv', '-c:v ffv1 -pix_fmt yuv444p', { low: 20, high: 235 }],
  [
    'deep.mkv',
    '-c:v ffv1 -pix_fmt yuv444p10le',
    { low: 4 * (16 + (20 * 219) / 255), high: 4 * (16 + (235 * 219) / 255) },
  ],
])('given levels stretch the colours of %s', async (name, options, levels) => {
  const stretched = colourFrames().map((picture) => ({
    ...picture,
    data: Uint8Array.from(Uint8ClampedArray.from(picture.data, (level) => (255 * (level - 20)) / 215)),
  }));
  const { pictures } = await read(encode(file(name), options), { levels });
  expect(distance(pictures, stretched)).toBeLessThan(2);
});

test('truth gets the levels of its input, unless it is in other units', async () => {
  const { input, pictures } = await read(save('u2', scene({ ...THERMAL, noise: 0 })));
  const empty = scene({ ...THERMAL, noise: 0 })
    .slice(0, PIXELS)
    .map(Math.floor);
  const truth = await read(save('f4', empty, 'truth.npy'), { companionOf: input });
  expect([truth.pictures, truth.warnings]).toEqual([[pictures[0]], []]);
  const gray = inLayout(colourFrames(1)[0], 'gray');
  const unit = save(
    'f4',
    [...gray.data].map((level) => level / 255),
    'unit.npy',
  );
  expect((await read(unit, { companionOf: input })).pictures).toEqual([gray]);
});
