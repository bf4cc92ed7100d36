// L and S, and missing pixels.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { separate, separateStream } from '../../dist/index.js';
import { knownParts } from '../../dist/pipeline/missing.js';
import { METHOD_NAMES } from '../../dist/solver/methods.js';
import { HEIGHT, PIXELS, PLATE, range, scratch, WIDTH } from '../cli/harness.js';
import { npyBytes } from '../media/helpers.js';
import { CLIPS, filmClip, writeClip } from '../solver/mcur/stored-clips.js';

const COUNT = 30;
/** A square that crosses the scene. */
const trueMask = (index) =>
  PLATE.map((_, at) => (Math.abs((at % WIDTH) - 2 * index - 3) < 5 && Math.abs(at / WIDTH - 20) < 6 ? 255 : 0));
const grayFrame = (index) => trueMask(index).map((set, at) => (set ? 235 : PLATE[at]));
const BYTES = Buffer.concat(range(COUNT).map(grayFrame));
const TRUE_MASKS = Buffer.concat(range(COUNT).map(trueMask));
const DESCRIPTIONS = { Uint8Array: '|u1', Uint16Array: '<u2', Float32Array: '<f4' };

function save(values, shape = [COUNT, HEIGHT, WIDTH]) {
  const path = join(scratch(), 'array.npy');
  writeFileSync(path, npyBytes(DESCRIPTIONS[values.constructor.name], shape, Buffer.from(values.buffer)));
  return path;
}

/** Each output of all frames, as one array. */
async function solve(input, options, emit = ['low-rank', 'sparse', 'mask']) {
  const frames = [];
  for await (const frame of separateStream(input, { threads: 1, emit, ...options })) frames.push(frame);
  const all = (name) => frames[0][name] && Float64Array.from(frames.flatMap((frame) => [...frame[name].data]));
  return { L: all('lowRank'), S: all('sparse'), mask: all('mask') };
}

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const mean = (values) => values.reduce((sum, value) => sum + Math.abs(value), 0) / values.length;

describe('L and S', () => {
  const words = Uint16Array.from(BYTES, (level, at) => 257 * level + (at % 97));
  const kelvins = Float32Array.from(BYTES, (level, at) => 290 + level / 40 + (at % 7) / 1000);

  test.each(METHOD_NAMES)('%s: they add up to 16-bit samples', async (method) => {
    const { L, S } = await solve(save(words), { method, ...(method === 'bm' && { iterations: 5 }) });
    expect(largest(L.map((low, at) => low + S[at] - words[at]))).toBeLessThan(0.01);
    expect(mean(L.map((low, at) => low / 257 - PLATE[at % PIXELS]))).toBeLessThan(method.includes('mcur') ? 1 : 20);
  });

  test('floats keep their units, also when scaled', async () => {
    const { L, S } = await solve(save(kelvins), {});
    expect(largest(L.map((low, at) => low + S[at] - kelvins[at]))).toBeLessThan(1e-4);
    expect(mean(L.map((low, at) => low - 290 - PLATE[at % PIXELS] / 40))).toBeLessThan(0.03);
    const half = await solve(save(kelvins), { scale: 0.5 });
    const corner = [0, 1, WIDTH, WIDTH + 1].reduce((sum, at) => sum + kelvins[at] / 4, 0);
    expect(half.L[0] + half.S[0]).toBeCloseTo(corner, 4);
  });

  test.each(['fan', 'travelling'])('L is the background before its rounding: %s', async (name) => {
    const path = join(scratch(), 'clip.y4m');
    writeClip(path, filmClip(CLIPS[name]));
    let [worst, fractions] = [0, 0];
    for await (const { background, lowRank } of separateStream(path, {
      emit: ['background', 'low-rank'],
      threads: 1,
    })) {
      worst = Math.max(worst, largest(lowRank.data.map((low, at) => low - background.data[at])));
      fractions += Number(!lowRank.data.every(Number.isInteger));
    }
    expect(worst).toBeLessThan(2.5);
    expect(fractions).toBeGreaterThan(0);
  });

  test('the files hold what the library returns, by rows for NumPy and by columns for MATLAB', async () => {
    const frames = range(COUNT).map((index) => ({
      width: WIDTH,
      height: HEIGHT,
      layout: 'gray',
      data: grayFrame(index),
    }));
    const { lowRank, sparse } = await separate(frames, { emit: ['low-rank', 'sparse'] });
    const { out } = await separate(save(Uint8Array.from(BYTES)), { emit: 'low-rank,sparse.mat', out: scratch() });
    const lastFrame = (file) =>
      new Float32Array(Uint8Array.from(readFileSync(join(out, file)).subarray(-4 * PIXELS)).buffer);
    expect(lastFrame('low-rank.npy')).toEqual(lowRank.at(-1).data);
    const { data } = sparse.at(-1);
    expect(lastFrame('sparse.mat')).toEqual(data.map((_, at) => data[(at % HEIGHT) * WIDTH + Math.floor(at / HEIGHT)]));
  });
});

describe('missing pixels', () => {
  const isScattered = (at) => ((Math.imul(at + 1, 0x9e3779b1) ^ Math.imul(at >> 5, 0x85ebca6b)) >>> 8) % 10 < 3;
  const isInBlock = (at) => at < (PIXELS * COUNT) / 2 && at % WIDTH > 30 && at % PIXELS > 20 * WIDTH;
  const marks = Uint8Array.from(BYTES, (_, at) => isScattered(at) || isInBlock(at));

  test.each(['mcur', 'mcur-paper', 'median'])('%s fills them in, and never marks them', async (method) => {
    const floats = Float32Array.from(BYTES, (level, at) => (marks[at] ? NaN : level));
    const { L, S, mask } = await solve(save(floats), { method });
    expect(mean(L.map((low, at) => low - PLATE[at % PIXELS]))).toBeLessThan(1);
    expect(largest(marks.map((mark, at) => mark && (mask[at] !== 0 || S[at] !== 0)))).toBe(0);
    expect(mean(mask.map((set, at) => !marks[at] && set !== TRUE_MASKS[at]))).toBeLessThan(0.005);
  });

  test.each(['mcur', 'mcur-paper', 'sssvd'])(
    'what they hold has no effect on %s, nor on the levels',
    async (method) => {
      const holding = (junk) => save(Uint16Array.from(BYTES, (level, at) => (marks[at] ? junk : 1000 + level)));
      const options = { method, missing: save(marks) };
      const [dark, bright] = [await solve(holding(0), options), await solve(holding(65535), options)];
      expect(largest(dark.L.map((low, at) => low - bright.L[at]))).toBe(0);
      expect(largest(dark.mask.map((set, at) => set - bright.mask[at]))).toBe(0);
    },
  );

  test('a mask of zeros changes nothing', async () => {
    const input = save(Uint8Array.from(BYTES));
    const [plain, masked] = [
      await solve(input, {}),
      await solve(input, { missing: save(new Uint8Array(BYTES.length)) }),
    ];
    expect(largest(plain.L.map((low, at) => low - masked.L[at]))).toBe(0);
  });

  test('one image serves every frame, and a changing caption is no object', async () => {
    const caption = Uint8Array.from(PLATE, (_, at) => at < 6 * WIDTH && at % WIDTH < 30);
    const frames = range(COUNT).map((index) => ({
      ...{ width: WIDTH, height: HEIGHT, layout: 'gray' },
      data: PLATE.map((level, at) => (caption[at] && (at + 4 * index) % WIDTH < 12 ? 255 : level)),
    }));
    const { objects, plate } = await separate(frames, { missing: save(caption, [HEIGHT, WIDTH]), emit: ['objects'] });
    expect(objects).toEqual([]);
    expect(largest(Int16Array.from(plate.data, (level, at) => level - PLATE[at]))).toBeLessThan(25);
  });

  test('a mask is matched by frame, whatever is selected', async () => {
    const selection = { method: 'median', missing: save(marks), start: 4, step: 3 };
    const { mask } = await solve(save(Uint8Array.from(BYTES)), selection, ['mask']);
    const inSource = (at) => (4 + 3 * Math.floor(at / PIXELS)) * PIXELS + (at % PIXELS);
    expect(largest(mask.map((set, at) => set && marks[inSource(at)]))).toBe(0);
    expect(largest(mask)).toBe(255);
  });

  test('a mask that is too short, too small or full is refused, and one that is inverted is told', async () => {
    const run = (missing) => separate(save(Uint8Array.from(BYTES)), { missing, emit: 'plate', out: scratch() });
    await expect(run(save(marks.slice(0, 5 * PIXELS), [5, HEIGHT, WIDTH]))).rejects.toThrow(/has no frame 5/);
    await expect(run(save(marks.slice(0, 99), [9, 11]))).rejects.toThrow(/is 11x9, but the video is 64x48/);
    await expect(run(save(new Uint8Array(PIXELS).fill(1), [HEIGHT, WIDTH]))).rejects.toThrow(/every pixel of/);
    const { warnings } = await run(save(Uint8Array.from(BYTES, (_, at) => !isScattered(at))));
    expect(warnings).toContainEqual(expect.stringMatching(/--missing makes 70% /));
  });

  test('a blob shrinks to its known pixels', () => {
    const found = {
      blobs: [{ evidence: 1 }, { evidence: 2 }],
      runs: Int32Array.of(0, 0, 2, 0, 0, 3, 8, 1, 1, 2, 6, 1),
    };
    expect(knownParts(found, Uint8Array.of(0b1010_0011, 0b0000_0100), 8)).toEqual({
      blobs: [{ evidence: 2, left: 3, top: 0, right: 7, bottom: 2, area: 6 }],
      runs: Int32Array.of(0, 3, 5, 0, 0, 6, 7, 0, 1, 3, 6, 0),
    });
  });
});
