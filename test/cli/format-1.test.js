// format-1/ holds runs that mcur 0.1.0 made of the fixture, played twice at 48 × 28, and three rendered frames of each.
// They stand for the files that users have kept, so never make them again.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { ROOT, scratch } from './harness.js';
import { csvRows, scores, succeed, writePng } from './scoring.js';

const SIZE = { width: 48, height: 28 };
const FRAME_BYTES = 3 * SIZE.width * SIZE.height;

it.each([
  { run: 'mcur', frames: 240, kept: [0, 66, 239], numbers: ['0', '1'] },
  { run: 'mcur-paper', frames: 58, kept: [0, 30, 57], numbers: ['10', '14'] },
])('a stored run of $run still renders and scores', async ({ run, frames, kept, numbers }) => {
  const cwd = scratch();
  cpSync(join(ROOT, 'test/cli/format-1'), cwd, { recursive: true });
  const expected = await sharp(join(cwd, `${run}.png`))
    .raw()
    .toBuffer();

  await succeed(cwd, `render ${run} -o drawn.npy`);
  const video = readFileSync(join(cwd, 'drawn.npy')).subarray(-frames * FRAME_BYTES);
  const drawn = Buffer.concat(kept.map((index) => video.subarray(index * FRAME_BYTES, (index + 1) * FRAME_BYTES)));
  expect(drawn).toHaveLength(expected.length);
  expect(Math.max(...drawn.map((level, at) => Math.abs(level - expected[at])))).toBeLessThanOrEqual(1);

  await writePng(join(cwd, 'first.png'), expected.subarray(0, FRAME_BYTES), SIZE);
  expect(await scores(cwd, `${run} --gt first.png`)).toMatchObject({ frames });
  const [, first, second] = csvRows(readFileSync(join(cwd, run, 'eval.csv')));
  expect([first[0], second[0]]).toEqual(numbers);
  expect(Number(first[1])).toBeLessThan(0.5);
});
