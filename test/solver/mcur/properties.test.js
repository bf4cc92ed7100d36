// What must hold of every mask, on scenes that are drawn from a seed.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { separate } from '../../../dist/index.js';
import { animal, ground, over, roaming, shoot } from '../../../scripts/scene/arena.js';
import { FFMPEG, scratch } from '../../cli/harness.js';
import { fMeasure, SIZE } from './arenas.js';
import { writeClip } from './stored-clips.js';

const MASKS = { threads: 1, emit: ['mask'] };
const PIXELS = SIZE.width * SIZE.height;
const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const holds = (numRuns, shape, check) =>
  fc.assert(fc.asyncProperty(fc.record(shape), check), { seed: 7, numRuns, endOnFailure: true });

const SCENE = { seed: between(1, 99), relief: between(2, 45), radius: between(6, 22), noise: between(1, 4) };

function walk({ seed, relief, radius, noise }) {
  const covers = animal(roaming(SIZE), radius, 0.7 * radius);
  return { covers, clip: shoot({ ...SIZE, frames: 50, noise, seed }, over(ground(seed, { relief }), covers, 60)) };
}

test('a plain, strong difference from a right background is in the mask, whatever its size, rest and frame rate', () =>
  holds(
    14,
    {
      ...SCENE,
      radius: fc.constantFrom(2, 4, 9, 20, 45),
      levels: fc.constantFrom([8, 250], [60, 190], [140, 20], [220, 100]),
      restsFrom: fc.constantFrom(0, 8, 40),
      fps: fc.constantFrom(0.2, 5, 25, 120),
    },
    async ({ seed, relief, radius, noise, levels: [level, coat], restsFrom, fps }) => {
      const floor = ground(seed, { level, relief: Math.min(relief, level, 255 - level) });
      const covers = animal((index) => [50 + 1.5 * Math.min(index, restsFrom), 60], radius);
      const out = scratch();
      writeClip(join(out, 'empty.y4m'), shoot({ ...SIZE, frames: 1, noise: 0 }, floor));
      const clip = shoot({ ...SIZE, frames: 40, noise, seed }, (x, y, index) =>
        covers(x, y, index) ? coat : floor(x, y),
      );
      const { mask } = await separate(clip, { ...MASKS, fps, plate: join(out, 'empty.y4m'), absorb: 'never' });
      expect(fMeasure(mask, covers)).toBeGreaterThan(radius > 2 ? 0.9 : 0.75);
    },
  ));

test('a higher threshold never gives more foreground', () =>
  holds(3, { ...SCENE, noise: between(3, 9) }, async (scene) => {
    const { clip } = walk(scene);
    const runs = [];
    for (const threshold of [0.4, 1, 1.1, 8]) runs.push((await separate(clip, { ...MASKS, threshold })).mask);
    const gained = (lower, higher) =>
      higher.some(({ data }, index) => data.some((level, at) => level > lower[index].data[at]));
    expect(runs.slice(1).map((higher, at) => gained(runs[at], higher))).toEqual([false, false, false]);
    expect(gained(runs[3], runs[0])).toBe(true);
  }));

test('a mirror, the reverse, another encoding and another scale change little', () =>
  holds(3, SCENE, async (scene) => {
    const { clip, covers } = walk(scene);
    const cwd = scratch();
    writeClip(join(cwd, 'clip.y4m'), clip);
    const scoreOf = async (name, flags, truth, options) => {
      execFileSync(FFMPEG, `-v error -i clip.y4m ${flags} ${name}`.split(' '), { cwd });
      const out = scratch();
      await separate(join(cwd, name), { threads: 1, emit: ['mask.npy'], out, ...options });
      const bytes = readFileSync(join(out, 'mask.npy')).subarray(-clip.length * PIXELS);
      return fMeasure(
        clip.map((_, index) => ({ ...SIZE, data: bytes.subarray(index * PIXELS, (index + 1) * PIXELS) })),
        truth,
      );
    };
    const scores = [
      fMeasure((await separate(clip, MASKS)).mask, covers),
      await scoreOf('mirror.y4m', '-vf hflip', (x, y, index) => covers(SIZE.width - 1 - x, y, index)),
      await scoreOf('reverse.y4m', '-vf reverse', (x, y, index) => covers(x, y, clip.length - 1 - index)),
      await scoreOf('coded.mkv', '-c:v mpeg4 -q:v 4', covers),
      await scoreOf('large.y4m', '-vf scale=2*iw:2*ih', covers, { scale: 0.5 }),
    ];
    expect(Math.min(...scores)).toBeGreaterThan(0.9);
    expect(Math.max(...scores) - Math.min(...scores)).toBeLessThan(0.05);
  }));
