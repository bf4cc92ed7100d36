// format-2/ holds a run of a generated clip with a fan, blank frames and a pan, and three rendered frames of it.
// It stands for the files that users have kept, so never make it again.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { ROOT, scratch } from './harness.js';
import { succeed } from './scoring.js';

const [FRAMES, PIXELS] = [104, 131 * 99];

it('a stored model of format 2 still renders', async () => {
  const cwd = scratch();
  cpSync(join(ROOT, 'test/cli/format-2'), cwd, { recursive: true });
  const expected = await sharp(join(cwd, 'mcur.png')).extractChannel(0).raw().toBuffer();
  await succeed(cwd, 'render mcur -o drawn.npy');
  const video = readFileSync(join(cwd, 'drawn.npy')).subarray(-FRAMES * PIXELS);
  const drawn = Buffer.concat([10, 61, 90].map((index) => video.subarray(index * PIXELS, (index + 1) * PIXELS)));
  expect(drawn).toHaveLength(expected.length);
  expect(drawn.filter((level, at) => Math.abs(level - expected[at]) > 1)).toHaveLength(0);
});
