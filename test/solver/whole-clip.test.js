import { describe, expect, test } from 'vitest';
import { frameBytes } from '../../dist/frames/picture.js';
import { bmMethod } from '../../dist/solver/baselines/bm.js';
import { medianMethod } from '../../dist/solver/baselines/median.js';
import { rcurMethod } from '../../dist/solver/baselines/rcur.js';
import { sssvdMethod } from '../../dist/solver/baselines/sssvd.js';
import { paperMethod } from '../../dist/solver/paper/index.js';
import { grayClip, meanError, median, runMethod, spread } from './whole-clip.js';

const joined = (frames) => Buffer.concat(frames).toString('hex');

describe.each([
  ['mcur-paper', paperMethod, { transform: 'u3' }],
  ['mcur-paper with dft', paperMethod, { transform: 'dft', shape: 'inj', slices: Infinity, iterations: 2 }],
  ['rcur', rcurMethod, { rank: 2 }],
  ['bm', bmMethod, { rank: 5 }],
  ['sssvd', sssvdMethod, { rank: 1 }],
  ['median', medianMethod, {}],
])('%s', (_, method, settings) => {
  test.each([
    [1, 1, 1, 0],
    [1, 1, 3, 200],
    [2, 5, 1, 200],
    [33, 18, 3, 0],
    [33, 18, 9, 255],
  ])('a flat clip of %i × %i × %i at level %i has no foreground', async (width, height, count, level) => {
    const frames = Array.from({ length: count }, () => new Uint8Array(width * height).fill(level));
    const run = await runMethod(method, { format: { width, height, layout: 'gray' }, frames }, settings);
    expect(run.backgrounds).toHaveLength(count);
    // The ridge of rcur shrinks a clip of a few pixels by 1%.
    expect(
      meanError([...run.backgrounds, run.plate.data], new Array((count + 1) * width * height).fill(level)),
    ).toBeLessThanOrEqual(method === rcurMethod && width < 3 ? 3 : 0);
    expect(run.shares).toEqual(frames.map(() => 0));
  });

  test('threads do not change the result, and the memory asked for is enough', async () => {
    const clip = grayClip(75, 41, 21);
    let asked = 0;
    const limits = { memory: 0, requireMemory: (bytes) => (asked = bytes) };
    const [one, three] = [
      await runMethod(method, clip, settings),
      await runMethod(method, clip, settings, { threads: 3, ...limits }),
    ];
    expect(joined([...three.backgrounds, ...three.masks])).toBe(joined([...one.backgrounds, ...one.masks]));
    expect(three.used).toBeLessThan(asked);
  });
});

describe('the mask', () => {
  const clip = grayClip(101, 23, 11);
  const pixels = 101 * 23;

  test.each([1, 0.25])('is |X − background| > 7.5σ times a threshold of %f', async (threshold) => {
    const { masks, shares } = await runMethod(medianMethod, clip, { threshold });
    const still = Array.from({ length: pixels }, (_, at) => median(clip.frames.map((frame) => frame[at])));
    clip.frames.forEach((frame, index) => {
      const residuals = still.map((level, at) => frame[at] - level);
      const limit = threshold * 7.5 * Math.max(0.5, spread(residuals));
      const expected = residuals.map((value) => (Math.abs(value) > limit ? 255 : 0));
      expect([...masks[index]]).toEqual(expected);
      expect(shares[index]).toBe(expected.filter(Boolean).length / pixels);
    });
  });

  test('keeps to the region of interest and drops small objects', async () => {
    const area = async (settings) => Math.round((await runMethod(medianMethod, clip, settings)).shares[5] * pixels);
    const roi = new Uint8Array(pixels).fill(255, 0, 101 * 12);
    expect([await area({}), await area({ roi }), await area({ minArea: 16 }), await area({ minArea: 17 })]).toEqual([
      16, 8, 16, 0,
    ]);
  });

  test('is not computed unless it is wanted', async () => {
    const { masks, backgrounds } = await runMethod(
      medianMethod,
      clip,
      {},
      { wanted: { background: false, mask: false } },
    );
    expect([...masks, ...backgrounds]).toEqual(new Array(22).fill(undefined));
  });
});

test.each(['yuv420', 'yuv444'])('%s keeps the gray result, and takes its colour from the median', async (layout) => {
  const gray = grayClip(21, 15, 7);
  const format = { ...gray.format, layout };
  const frames = gray.frames.map((luma, index) => {
    const frame = new Uint8Array(frameBytes(format)).map((_, at) => (index < 3 ? 0 : at));
    frame.set(luma);
    return frame;
  });
  const [plain, coloured] = [await runMethod(paperMethod, gray), await runMethod(paperMethod, { format, frames })];
  expect([...coloured.backgrounds[1]]).toEqual([...plain.backgrounds[1], ...frames[6].subarray(21 * 15)]);
});

test('RGB comes back in its own colours', async () => {
  const frame = Uint8Array.from({ length: 3 * 35 }, (_, at) => 20 + ((at * 53) % 200));
  const clip = { format: { width: 7, height: 5, layout: 'rgb' }, frames: [frame, frame.map(() => 0), frame] };
  const { backgrounds, plate } = await runMethod(medianMethod, clip);
  for (const result of [backgrounds[1], plate.data]) {
    expect(Math.max(...Array.from(result, (value, at) => Math.abs(value - frame[at])))).toBeLessThanOrEqual(1);
  }
});

test('a given plate replaces the median, and a method without an anchor says so', async () => {
  const clip = grayClip(9, 7, 3);
  const plate = { ...clip.format, data: new Uint8Array(63).fill(77) };
  const run = await runMethod(medianMethod, clip, { plate });
  expect([run.backgrounds[2], run.plate.data, run.warnings]).toEqual([plate.data, plate.data, []]);
  expect((await runMethod(sssvdMethod, clip, { plate })).warnings).toEqual([expect.stringContaining('--plate')]);
});

describe('a clip too large', () => {
  const format = { width: 1920, height: 1080, layout: 'gray' };

  test('is refused before a frame is read, if its length is known', async () => {
    const source = { format, expectedFrames: 3000, read: () => expect.unreachable() };
    await expect(runMethod(medianMethod, {}, {}, { source })).rejects.toThrow(/3000 frames.*--scale, --step/);
  });

  test('is refused as it grows, if not', async () => {
    let number = 0;
    const source = { format, read: async () => ({ number: number++, time: 0 }) };
    const requireMemory = () => expect.fail('over the limit');
    await expect(runMethod(medianMethod, {}, {}, { source, memory: 400e6, requireMemory })).rejects.toThrow(
      'over the limit',
    );
    expect(number).toBeGreaterThan(50);
    expect(number * 1920 * 1080).toBeLessThan(400e6);
  });
});
