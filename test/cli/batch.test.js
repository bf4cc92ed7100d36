import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { jsonLines, listing, readJson, scratch, separate, visibleFiles, writeVideo, y4mClip } from './harness.js';

const QUICK = ['--method', 'median', '--emit', 'metrics'];

function withClips(...names) {
  const cwd = scratch();
  for (const name of names) writeFileSync(join(cwd, name), y4mClip());
  return cwd;
}

async function statuses(cwd, args) {
  const { stdout } = await separate(cwd, [...QUICK, ...args, '--json']);
  return jsonLines(stdout).map(({ status }) => status);
}

describe('a batch', () => {
  test('prints one line an input, and a bad file fails alone', async () => {
    const cwd = withClips('a.y4m', 'c.y4m');
    writeFileSync(join(cwd, 'b.mp4'), 'not a video');
    const { status, stdout, lines } = await separate(cwd, [
      'a.y4m',
      'b.mp4',
      'c.y4m',
      '-o',
      'out/{name}',
      '--json',
      ...QUICK,
    ]);
    expect([status, lines, listing(cwd, 'out')]).toEqual([1, [expect.stringContaining('b.mp4')], ['a', 'c']]);
    expect(jsonLines(stdout)).toMatchObject([
      { input: 'a.y4m', status: 'done', out: 'out/a', frames: 30 },
      { input: 'b.mp4', status: 'failed', error: expect.stringContaining('b.mp4') },
      { input: 'c.y4m', status: 'done' },
    ]);
  });

  test('ends with 3 if an input was damaged and none failed', async () => {
    const cwd = withClips('b.y4m');
    writeVideo(join(cwd, 'a.mkv'), 100);
    truncateSync(join(cwd, 'a.mkv'), statSync(join(cwd, 'a.mkv')).size >> 1);
    const { status, stdout } = await separate(cwd, ['a.mkv', 'b.y4m', '--json', ...QUICK]);
    expect([status, jsonLines(stdout).map((line) => line.status)]).toEqual([3, ['damaged', 'done']]);
  });

  test.each([
    [['a.y4m', 'b.y4m', '-o', 'out'], /a\.y4m and b\.y4m would share the folder out; put \{name\}/],
    [['a.y4m', 'b.y4m', 'other/a.mp4', '--shard', '1/3'], /a\.y4m and other\/a\.mp4 would share.*\{parent\}/],
    [['a.y4m', 'a.y4m'], /given twice/],
  ])('is refused before any work if folders clash: %j', async (args, message) => {
    const cwd = withClips('a.y4m', 'b.y4m');
    const { status, lines } = await separate(cwd, args);
    expect([status, lines, listing(cwd)]).toEqual([2, [expect.stringMatching(message)], ['a.y4m', 'b.y4m']]);
  });

  test('--shard takes every Nth input', async () => {
    const names = ['a.y4m', 'b.y4m', 'c.y4m', 'd.y4m', 'e.y4m'];
    const cwd = withClips(...names);
    await separate(cwd, [...names, '--shard', '1/3', ...QUICK]);
    expect(listing(cwd, 'mcur-out')).toEqual(['b', 'e']);
    expect(await separate(cwd, [...names, '--shard', '7/8', ...QUICK])).toMatchObject({ status: 0, stdout: '' });
  });

  test('--skip-done skips only what would come out the same', async () => {
    const cwd = withClips('a.y4m', 'b.y4m', 'c.y4m');
    const all = ['a.y4m', 'b.y4m', './c.y4m', '--skip-done'];
    expect(await statuses(cwd, ['a.y4m', 'c.y4m'])).toEqual(['done', 'done']);
    const before = visibleFiles(join(cwd, 'mcur-out/a'));
    expect(await statuses(cwd, [...all, '--threads', '1', '--threshold', '1.0'])).toEqual([
      'skipped',
      'done',
      'skipped',
    ]);
    expect(visibleFiles(join(cwd, 'mcur-out/a'))).toEqual(before);

    writeFileSync(join(cwd, 'a.y4m'), y4mClip(30, 1));
    rmSync(join(cwd, 'mcur-out/b/metrics.csv'));
    expect(await statuses(cwd, all)).toEqual(['done', 'done', 'skipped']);
    expect(await statuses(cwd, ['a.y4m', '--skip-done', '--threshold', '2'])).toEqual(['done']);
    expect(await statuses(cwd, ['b.y4m', '--skip-done', '--emit', 'metrics,mask.npy'])).toEqual(['done']);
  });

  test('a project that has been moved is still known', async () => {
    const cwd = withClips('a.y4m');
    await statuses(cwd, ['a.y4m']);
    const moved = scratch();
    for (const name of listing(cwd)) renameSync(join(cwd, name), join(moved, name));
    expect(await statuses(moved, ['a.y4m', '--skip-done'])).toEqual(['skipped']);
  });
});

describe('a run folder', () => {
  const run = (cwd, input, emit, ...flags) =>
    separate(cwd, [input, '--method', 'median', '-o', 'out', '--emit', emit, ...flags]);

  test("loses the earlier run's outputs and its eval.csv, and keeps the user's files", async () => {
    const cwd = withClips('a.y4m');
    await run(cwd, 'a.y4m', 'mask.png,metrics,background.npy');
    for (const name of ['eval.csv', 'notes.txt', 'plate.png']) writeFileSync(join(cwd, 'out', name), 'x');
    await run(cwd, 'a.y4m', 'mask.png', '--end', '2');
    expect(listing(cwd, 'out')).toEqual(['mask', 'notes.txt', 'plate.png', 'run.json']);
    expect(listing(cwd, 'out/mask')).toEqual(['000000.png', '000001.png']);
  });

  test.each(['metrics.csv', 'run.json', 'mask/000000.png'])(
    'keeps a foreign %s, unless --force is given',
    async (file) => {
      const cwd = withClips('a.y4m');
      mkdirSync(join(cwd, 'out', file, '..'), { recursive: true });
      writeFileSync(join(cwd, 'out', file), 'mine');
      const { status, lines } = await run(cwd, 'a.y4m', 'metrics,mask.png');
      expect([status, lines]).toEqual([1, [expect.stringContaining('--force')]]);
      expect([listing(cwd, 'out').length, readFileSync(join(cwd, 'out', file), 'utf8')]).toEqual([1, 'mine']);
      expect((await run(cwd, 'a.y4m', 'metrics,mask.png', '--force')).status).toBe(0);
    },
  );

  test('keeps what the user has put among its frames', async () => {
    const cwd = withClips('a.y4m');
    await run(cwd, 'a.y4m', 'mask.png');
    writeFileSync(join(cwd, 'out/mask/corrected.png'), 'mine');
    expect((await run(cwd, 'a.y4m', 'metrics')).lines).toEqual([expect.stringContaining('corrected.png')]);
  });

  test("keeps another input's run, unless --force is given", async () => {
    const cwd = withClips('a.y4m', 'b.y4m');
    await run(cwd, 'a.y4m', 'mask.npy');
    const { status, lines } = await run(cwd, 'b.y4m', 'metrics', '--skip-done');
    expect([status, lines]).toEqual([1, [expect.stringMatching(/another input.*a\.y4m.*--force/)]]);
    await run(cwd, 'b.y4m', 'metrics', '--force');
    expect([listing(cwd, 'out'), readJson(cwd, 'out/run.json').input]).toEqual([['metrics.csv', 'run.json'], 'b.y4m']);
  });

  test.each(['out/mask.y4m', 'out/mask', 'out/mask/%06d.png', 'out'])(
    'never loses the input %s, even with --force',
    async (input) => {
      const cwd = withClips('a.y4m');
      await run(cwd, 'a.y4m', 'mask.y4m,mask.png');
      cpSync(join(cwd, 'out/mask/000000.png'), join(cwd, 'out/frame.png'));
      const before = listing(cwd, 'out');
      const { status, lines } = await run(cwd, input, 'metrics', '--force');
      expect([status, lines, listing(cwd, 'out')]).toEqual([1, [expect.stringContaining('another --out')], before]);
    },
  );

  test('removes nothing outside itself, whatever run.json lists', async () => {
    const cwd = withClips('a.y4m', 'b.y4m');
    await run(cwd, 'a.y4m', 'metrics');
    writeFileSync(
      join(cwd, 'out/run.json'),
      JSON.stringify({ ...readJson(cwd, 'out/run.json'), outputs: ['../b.y4m'] }),
    );
    await run(cwd, 'a.y4m', 'metrics', '--force');
    expect(existsSync(join(cwd, 'b.y4m'))).toBe(true);
  });

  test('that cannot be made gets one line', async () => {
    const cwd = withClips('a.y4m', 'out');
    expect(await run(cwd, 'a.y4m', 'metrics')).toMatchObject({
      status: 1,
      lines: [expect.stringMatching(/out: a file is in the way/)],
    });
  });
});
