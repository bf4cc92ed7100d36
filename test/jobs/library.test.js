import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { McurError, separate, UsageError } from '../../dist/index.js';
import {
  grayFrame,
  HEIGHT,
  listing,
  PIXELS,
  PLATE,
  range,
  readJson,
  scratch,
  separate as runCommand,
  SQUARE,
  trueMask,
  visibleFiles,
  WIDTH,
  writeVideo,
} from '../cli/harness.js';

const picture = (data, layout = 'gray') => ({ width: WIDTH, height: HEIGHT, layout, data: new Uint8Array(data) });
const clip = (count) => range(count).map((index) => picture(grayFrame(index)));

test('frames in memory give results in memory, which outlast the next job', async () => {
  const result = await separate(clip(30), { method: 'median', start: 2 });
  await separate(clip(30).reverse(), { method: 'median' });
  expect(result.plate).toEqual(picture(PLATE));
  expect(result.background).toHaveLength(28);
  expect([result.background[5], result.mask[5]]).toEqual([picture(PLATE), picture(trueMask(7))]);
  expect(result.foreground[5]).toEqual(picture(trueMask(7).map((set) => set & 235)));
  expect(result.metrics[5]).toEqual({ frame: 7, time: 0.28, foreground: SQUARE ** 2 / PIXELS });
});

test('the default method takes RGB frames from an async generator, and keeps only what is asked for', async () => {
  async function* frames() {
    for (const index of range(30))
      yield picture(
        [...grayFrame(index)].flatMap((level) => [level, level >> 1, 40]),
        'rgb',
      );
  }
  const { plate, mask, background } = await separate(frames(), { emit: ['mask'] });
  expect([plate.layout, mask.length, background]).toEqual(['rgb', 30, []]);
  expect(Math.max(...PLATE.map((level, at) => Math.abs(plate.data[3 * at] - level)))).toBeLessThanOrEqual(3);
  expect(trueMask(9).filter((set, at) => set !== mask[9].data[at]).length).toBeLessThan(SQUARE ** 2 / 2);
});

test('on a file it writes what the command writes, and reports progress and warnings', async () => {
  const cwd = scratch();
  writeVideo(join(cwd, 'clip.mkv'));
  const [progress, heard] = [[], []];
  const record = await separate(join(cwd, 'clip.mkv'), {
    out: join(cwd, '{name}'),
    emit: ['mask.npy', 'background.npy'],
    fps: 10,
    rank: 2,
    onProgress: (step) => progress.push(step),
    onWarning: (message) => message.includes('newer') || heard.push(message),
  });
  expect(record).toEqual(readJson(cwd, 'clip/run.json'));
  expect(progress.at(-1)).toEqual({ framesRead: 30, framesDone: 30, expectedFrames: 30 });
  expect(progress.map(({ framesDone }) => framesDone)).toEqual(
    progress.map(({ framesDone }) => framesDone).sort((a, b) => a - b),
  );
  expect([heard, record.warnings]).toEqual([[expect.stringContaining('--fps')], heard]);

  await runCommand(cwd, ['clip.mkv', '-o', 'command', '--emit', 'mask.npy,background.npy', '--rank', '2']);
  expect(visibleFiles(join(cwd, 'command'))).toEqual({
    ...visibleFiles(join(cwd, 'clip')),
    'run.json': expect.anything(),
  });
});

test.each([
  ['before it starts', undefined],
  ['while it reads', ({ framesRead }) => framesRead === 5],
  ['while it writes', ({ framesDone }) => framesDone === 5],
  ['at the last frame', ({ framesDone }) => framesDone === 30],
])("an abort %s rejects with the signal's reason, and leaves nothing", async (_, isTime) => {
  const cwd = scratch();
  writeVideo(join(cwd, 'clip.mkv'));
  const controller = new AbortController();
  const reason = new Error('enough');
  if (!isTime) controller.abort(reason);
  const onProgress = (progress) => isTime(progress) && controller.abort(reason);
  await expect(
    separate(join(cwd, 'clip.mkv'), { out: join(cwd, 'a/b'), signal: controller.signal, onProgress }),
  ).rejects.toBe(reason);
  expect(listing(cwd)).toEqual(['clip.mkv']);
});

test('jobs at the same time do not disturb each other', async () => {
  const clips = [clip(20), clip(25).reverse()];
  const together = await Promise.all(clips.map((frames) => separate(frames)));
  expect(together).toEqual([await separate(clips[0]), await separate(clips[1])]);
});

test("a user's matrix sets the shape, and acts as the named map that it equals", async () => {
  const path = join(scratch(), 'dct.npy');
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 20), }`.padEnd(117);
  const entry = (row, column) => Math.sqrt((row ? 2 : 1) / 20) * Math.cos((Math.PI * row * (column + 0.5)) / 20);
  const rows = Float64Array.from(range(60), (at) => entry(Math.floor(at / 20), at % 20));
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${header}\n`, 'latin1'), Buffer.from(rows.buffer)]),
  );
  const frames = clip(20).map((frame, index) => picture(frame.data.map((level) => level + index)));
  const own = await separate(frames, { method: 'mcur-paper', transform: path });
  const named = await separate(frames, { method: 'mcur-paper', shape: 'surj', slices: 3 });
  expect(own.settings).toMatchObject({ shape: 'surj', slices: 3 });
  expect(own.background[3].data.every((level, at) => Math.abs(level - named.background[3].data[at]) <= 1)).toBe(true);
  await expect(separate(frames, { transform: path, shape: 'inv' })).rejects.toThrow(/3 x 20/);
});

test('bad frames and options say what was expected and what came', async () => {
  await expect(separate(42)).rejects.toThrow(UsageError);
  await expect(separate([])).rejects.toThrow(/at least one frame/);
  await expect(separate([...clip(2), picture(PLATE.subarray(1))])).rejects.toThrow(/frame 2.*3072 bytes.*3071/);
  await expect(separate(clip(2), { out: 'folder' })).rejects.toThrow(/unknown option out/);
  await expect(separate(clip(2), { onProgress: true })).rejects.toThrow(/onProgress: expected a function/);
  const out = join(scratch(), 'out');
  await expect(separate('no-such.mp4', { out })).rejects.toThrow(McurError);
  expect(existsSync(out)).toBe(false);
});
