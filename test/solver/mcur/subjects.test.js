// What is an object and what is not, in scenes that move, and at the edge of what can be seen.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { separate } from '../../../dist/index.js';
import { animal, fan, ground, over, roaming, shoot } from '../../../scripts/scene/arena.js';
import { hash } from '../../../scripts/scene/random.js';
import { FFMPEG, scratch } from '../../cli/harness.js';
import { errorOf, filmAndSeparate, fMeasure, framesWithForeground, SIZE } from './arenas.js';
import { writeClip } from './stored-clips.js';

const FLOOR = ground(3, { relief: 20 });
const ANIMAL = animal(roaming(SIZE), 10, 7);

describe('a background that moves', () => {
  const FAN = fan(FLOOR, [100, 60], 40);
  const inFan = (x, y) => Math.hypot(x - 100, y - 60) < 38;

  test.each(['dct', 'u3'])('keeps turning behind an animal, with %s', async (transform) => {
    const emit = ['mask', 'background'];
    const { mask, background, plate } = await filmAndSeparate(126, over(FAN, ANIMAL, 0), { transform, emit });
    expect(fMeasure(mask, ANIMAL)).toBeGreaterThan(0.93);
    for (const index of [30, 90]) {
      const truth = (x, y) => FAN(x, y, index);
      expect(errorOf(plate, truth, inFan)).toBeGreaterThan(20);
      expect(errorOf(background[index], truth, inFan)).toBeLessThan(6);
    }
  });

  test('does not swallow an animal that stops before it', async () => {
    const stopping = animal((index) => [Math.min(100, 4 * index - 720), 60], 10, 7);
    const { mask } = await filmAndSeparate(250, over(FAN, stopping, 0));
    // The blades are not modelled just around it, so its outline is a little wide.
    expect(fMeasure(mask, stopping, (index) => index >= 210)).toBeGreaterThan(0.75);
  });
});

describe('faint and small subjects', () => {
  const PLAIN = ground(4, { relief: 3 });

  test('an animal 11 levels deep in noise of 1.5', async () => {
    const { mask } = await filmAndSeparate(80, (x, y, index) => PLAIN(x, y) - 11 * ANIMAL(x, y, index));
    expect(fMeasure(mask, ANIMAL)).toBeGreaterThan(0.9);
  });

  test('a dark animal in the dark arm of a maze', async () => {
    const { mask } = await filmAndSeparate(80, (x, y, index) => (ANIMAL(x, y, index) ? 18 : x < 80 ? 30 : 170));
    expect(fMeasure(mask, ANIMAL)).toBeGreaterThan(0.9);
  });

  test('a dark thing through which the floor shows at full strength is no shadow', async () => {
    const floor = ground(8, { level: 170, relief: 30 });
    const { mask } = await filmAndSeparate(60, (x, y, index) => floor(x, y) - 120 * ANIMAL(x, y, index));
    expect(fMeasure(mask, ANIMAL)).toBeGreaterThan(0.9);
  });

  test('a small animal that comes to rest stays out of the plate', async () => {
    const resting = animal((index) => [20 + 5 * Math.min(index, 20), 60], 4, 2);
    const { mask, plate } = await filmAndSeparate(150, over(PLAIN, resting));
    expect(errorOf(plate, PLAIN, (x, y) => resting(x, y, 149))).toBeLessThan(3);
    expect(fMeasure(mask, resting)).toBeGreaterThan(0.95);
  });

  test('a speck is found from its first frame, after a lull', async () => {
    const speck = animal((index) => [2 * (index - 77) + 10, index < 77 ? -99 : 50], 2);
    const { mask } = await filmAndSeparate(100, over(PLAIN, speck));
    expect(fMeasure(mask, speck, (index) => index === 77)).toBeGreaterThan(0.9);
  });

  // Such a frame is searched whole only now and then. The first two hardly show in its halved copy.
  test.each([
    ['a faint animal that crosses quickly', 12, 6],
    ['a speck that does', 1.2, 20],
    ['a plain animal', 12, 80],
  ])('a large frame shows %s, in every frame and with any number of threads', async (_, radius, contrast) => {
    const crossing = animal((index) => [20 + 12 * index, 190], radius);
    const painter = (x, y, index) => 140 - contrast * crossing(x, y, index);
    const clip = shoot({ width: 560, height: 380, frames: 44, noise: 0.7 }, painter);
    const [{ mask, metrics }, other] = [
      await separate(clip, { threads: 1, emit: ['mask'] }),
      await separate(clip, { threads: 2, emit: ['mask'] }),
    ];
    expect(framesWithForeground({ metrics })).toBe(44);
    expect(fMeasure(mask, crossing)).toBeGreaterThan(0.8);
    expect(other.metrics).toEqual(metrics);
  });
});

describe('what is no object', () => {
  const rain = (x, y, index) => FLOOR(x, y) + 70 * (hash(x, y >> 3, index) > 0.997);
  const clock = (x, y, index) =>
    x < 48 && y >= 4 && y < 14 ? 255 * (x % 8 < 6 && hash(x >> 1, y >> 1, x < 40 ? 0 : index >> 4) > 0.5) : FLOOR(x, y);

  test.each([0.7, 8])('noise of %f', async (noise) => {
    expect(framesWithForeground(await filmAndSeparate(80, FLOOR, { noise }))).toBe(0);
  });

  test.each([
    ['rain', rain],
    ['a clock', clock],
    ['a lamp', (x, y, index) => FLOOR(x, y) * (index < 40 ? 0.5 : 0.8 + x / 400)],
    ['a dropout', (x, y, index) => (index >= 40 && index < 52 ? 0 : FLOOR(x, y))],
  ])('%s makes no event', async (_, painter) => {
    expect((await filmAndSeparate(100, painter, { emit: ['events'] })).events).toEqual([]);
  });

  test('the patches of a coarse codec', async () => {
    const cwd = scratch();
    writeClip(join(cwd, 'empty.y4m'), shoot({ ...SIZE, frames: 100, noise: 4 }, ground(5)));
    execFileSync(FFMPEG, '-v error -i empty.y4m -c:v mpeg4 -q:v 12 -g 40 empty.mkv'.split(' '), { cwd });
    const { events } = await separate(join(cwd, 'empty.mkv'), { emit: ['events'], out: join(cwd, 'run'), threads: 1 });
    expect(events).toEqual([]);
  });

  test('a dark colour that lies beyond RGB', async () => {
    const [{ width, height, data: luma }] = shoot({ ...SIZE, frames: 1 }, (x, y) => (y < 20 ? 6 : FLOOR(x, y)));
    const chroma = (level) => Array.from({ length: luma.length / 4 }, (_, at) => (at < 5 * width ? level : 128));
    const data = Uint8Array.from([...luma, ...chroma(100), ...chroma(170)]);
    const frames = new Array(30).fill({ width, height, layout: 'yuv420', data });
    expect(framesWithForeground(await separate(frames, { emit: ['mask'], threads: 1 }))).toBe(0);
  });
});
