import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ground } from '../../scripts/scene/arena.js';
import { createContext, read, workspace } from '../media/helpers.js';
import { FFMPEG, range, readJson, scratch, separate, wrapFfmpeg, writeVideo, y4mClip } from './harness.js';

it.each(['mcur', 'median'])('the limit that a refusal suggests is enough for %s', async (method) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.y4m'), y4mClip(3));
  const run = (limit) =>
    separate(cwd, `a.y4m --scale 1920x1080 --method ${method} --emit objects --max-memory ${limit}`.split(' '));
  const { status, lines } = await run('150M');
  expect(status).toBe(1);
  expect(await run(/needs about (\S+),/.exec(lines[0])[1])).toMatchObject({ status: 0 });
});

it('opening an input again takes no more memory', async () => {
  const path = join(scratch(), 'a.mkv');
  writeVideo(path, 4);
  const context = createContext();
  async function memoryOfOneReading() {
    const before = workspace.heap.allocate(1);
    await read(path, { start: { frame: 2 }, scale: 0.5, gray: true }, context);
    return workspace.heap.allocate(1) - before;
  }
  await memoryOfOneReading();
  // The helper's own frame of 32 × 24 pixels is all that is new.
  expect(await memoryOfOneReading()).toBeLessThan(1200);
});

it('an input that cannot be sought in is not decoded again for each of its views', async () => {
  const cwd = scratch();
  const views = range(24).map((seed) => {
    const floor = ground(seed);
    return Buffer.from(range(96 * 64).map((at) => floor(at % 96, Math.floor(at / 96))));
  });
  const encoding = '-v error -f rawvideo -pix_fmt gray -s 96x64 -i - -pix_fmt yuv420p -preset ultrafast a.h264';
  execFileSync(FFMPEG, encoding.split(' '), {
    cwd,
    input: Buffer.concat(views.flatMap((view) => Array(100).fill(view))),
  });
  const ffmpeg = wrapFfmpeg(cwd, 'echo run >> runs');
  await separate(cwd, `a.h264 --emit metrics --max-memory 1G --threads 1 -o out --ffmpeg ${ffmpeg}`.split(' '));
  expect(readJson(cwd, 'out/run.json').shots.map(({ first }) => first)).toEqual(range(24, 0, 100));
  expect(readFileSync(join(cwd, 'runs'), 'utf8').split('run').length).toBeLessThan(18);
});

it('says what is amiss with an input that cannot have been meant', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'café – 5€.y4m'), y4mClip(1));
  writeFileSync(join(cwd, 'list.txt'), Buffer.from('caf\xe9 \x96 5\x80.y4m\r\n', 'latin1'));
  expect(await separate(cwd, ['--inputs-from', 'list.txt', '--emit', 'plate'])).toMatchObject({
    status: 0,
    lines: [expect.stringContaining('café – 5€.y4m gives a single frame')],
  });

  mkdirSync(join(cwd, 'highway/input'), { recursive: true });
  const outputs = ['highway/input/in%06d.png', '-frames:v', '1', 'highway/ROI.bmp'];
  execFileSync(FFMPEG, ['-v', 'error', '-i', '-', ...outputs], { cwd, input: y4mClip(10) });
  const { lines } = await separate(cwd, ['highway', '--emit', 'plate']);
  expect(lines).toEqual([expect.stringContaining('so highway/input is read')]);
  expect(readJson(cwd, 'mcur-out/highway/run.json').frames).toBe(10);
});
