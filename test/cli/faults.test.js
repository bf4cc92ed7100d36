import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  truncateSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  BIN,
  decode,
  isRunning,
  listing,
  PIXELS,
  range,
  readJson,
  scratch,
  separate,
  start,
  startProgram,
  trueMask,
  until,
  visibleFiles,
  wrapFfmpeg,
  writeVideo,
  y4mClip,
} from './harness.js';

const FLAGS = ['-o', 'out', '--emit', 'background,mask,metrics'];
const FILES = ['background.mp4', 'mask.mkv', 'metrics.csv', 'run.json'];
const MEDIAN = ['--method', 'median'];

/** A folder with a finished run of standard input in it. */
async function withEarlierRun() {
  const cwd = scratch();
  const out = join(cwd, 'out');
  await separate(cwd, ['-', ...FLAGS, ...MEDIAN], { input: y4mClip() });
  return { cwd, out, earlier: visibleFiles(out) };
}

/** A run that has both encoders going, and waits for more input. */
async function startUnfinished(cwd, options) {
  const log = join(cwd, 'pids');
  writeFileSync(log, '');
  const MCUR_FFMPEG = wrapFfmpeg(cwd, `case "$*" in *partial-*) echo $$ >> '${log}' ;; esac`);
  const run = start(cwd, ['-', ...FLAGS], { ...options, env: { MCUR_FFMPEG } });
  const clip = y4mClip(150);
  const more = clip.subarray(clip.indexOf('FRAME'));
  const encoders = () => readFileSync(log, 'utf8').split('\n').filter(Boolean).map(Number);
  run.child.stdin.write(clip);
  await until(() => {
    if (!run.child.stdin.writableNeedDrain) run.child.stdin.write(more);
    return encoders().length === 2;
  });
  return { ...run, encoders: encoders(), more };
}

/** A run whose decoder would outlast the test: -re makes it take as long as the clip plays. */
async function startSlowDecoding(cwd) {
  writeVideo(join(cwd, 'clip.mkv'), 7500);
  const MCUR_FFMPEG = wrapFfmpeg(cwd, `case "$*" in *clip.mkv*) echo $$ > '${cwd}/pid'; set -- -re "$@" ;; esac`);
  const run = start(cwd, ['clip.mkv', ...FLAGS], { env: { MCUR_FFMPEG } });
  // Outputs are opened once the decoder has said what it will send.
  const staged = () => listing(cwd, 'out').flatMap((staging) => listing(cwd, 'out', staging));
  await until(() => existsSync(join(cwd, 'pid')) && staged().includes('partial-metrics.csv'));
  return { ...run, decoder: Number(readFileSync(join(cwd, 'pid'), 'utf8')) };
}

describe.skipIf(process.platform === 'win32')('a run that is stopped', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('by %s ends with %i, and leaves the earlier run and nothing else', async (signal, expected) => {
    const { cwd, out, earlier } = await withEarlierRun();
    const { child, done, encoders } = await startUnfinished(cwd);
    child.kill(signal);
    expect(await done).toMatchObject({ status: expected, lines: ['mcur: interrupted'] });
    expect([listing(out), visibleFiles(out), encoders.filter(isRunning)]).toEqual([FILES, earlier, []]);
  });

  test('by Ctrl-C, which reaches ffmpeg too, leaves no folder', async () => {
    const cwd = scratch();
    const { child, done, encoders } = await startUnfinished(cwd, { detached: true });
    process.kill(-child.pid, 'SIGINT');
    expect(await done).toMatchObject({ status: 130, lines: ['mcur: interrupted'] });
    expect([existsSync(join(cwd, 'out')), encoders.filter(isRunning)]).toEqual([false, []]);
  });

  test('by a kill leaves the earlier run whole, and the next run clears up', async () => {
    const { cwd, out, earlier } = await withEarlierRun();
    const { child, done, encoders } = await startUnfinished(cwd);
    child.kill('SIGKILL');
    await done;
    await until(() => !encoders.some(isRunning));
    expect(visibleFiles(out)).toEqual(earlier);
    expect(listing(out)).toHaveLength(FILES.length + 1);
    await separate(cwd, ['-', ...FLAGS, ...MEDIAN], { input: y4mClip(15) });
    expect([listing(out), readJson(out, 'run.json').frames]).toEqual([FILES, 15]);
  });

  test('by a kill at any step of the final move never shows a record beside mixed files', async () => {
    const { cwd, out } = await withEarlierRun();
    const killer = join(cwd, 'killer.cjs');
    writeFileSync(
      killer,
      `const fs = require('fs'), { renameSync } = fs;
       let left = Number(process.env.RENAMES);
       fs.renameSync = (...paths) => (left-- ? renameSync(...paths) : process.kill(process.pid, 'SIGKILL'));
       require('module').syncBuiltinESMExports();`,
    );
    const expectWhole = () => {
      const { frames, outputs } = readJson(out, 'run.json');
      expect(Object.keys(visibleFiles(out))).toEqual([...outputs, 'run.json'].sort());
      expect(readFileSync(join(out, 'metrics.csv'), 'utf8').trim().split('\n')).toHaveLength(frames + 1);
    };
    let renames = 0;
    for (let status; status !== 0; renames++) {
      const env = { NODE_OPTIONS: `--require "${killer}"`, RENAMES: String(renames) };
      const emit = renames % 2 ? 'mask.npy,metrics' : 'mask.y4m,metrics';
      ({ status } = await separate(cwd, ['-', '-o', 'out', '--emit', emit, ...MEDIAN], {
        input: y4mClip(5 + renames),
        env,
      }));
      if (existsSync(join(out, 'run.json'))) expectWhole();
      // Even a next run that fails puts things right.
      expect((await separate(cwd, ['-', '-o', 'out'], { input: 'not a video' })).status).toBe(1);
      expectWhole();
      expect(listing(out).filter((name) => name.startsWith('.'))).toEqual([]);
    }
    expect(renames).toBeGreaterThan(6);
  });

  test('by a dying encoder fails with one line', async () => {
    const { cwd, out, earlier } = await withEarlierRun();
    const { child, done, encoders, more } = await startUnfinished(cwd);
    process.kill(encoders[0], 'SIGKILL');
    child.stdin.end(more);
    const { status, lines } = await done;
    expect([status, lines]).toEqual([1, [expect.stringMatching(/out\/(background\.mp4|mask\.mkv).*ffmpeg/)]]);
    expect([listing(out), visibleFiles(out), encoders.filter(isRunning)]).toEqual([FILES, earlier, []]);
  });

  test('by a kill leaves no decoder, though that writes to a file', async () => {
    const { child, done, decoder } = await startSlowDecoding(scratch());
    child.kill('SIGKILL');
    expect((await done).status).toBe('SIGKILL');
    await until(() => !isRunning(decoder));
  });

  test.each(['SIGKILL', 'SIGTERM'])('by a decoder that gets %s is a failure, not a short clip', async (signal) => {
    const cwd = scratch();
    const { done, decoder } = await startSlowDecoding(cwd);
    process.kill(decoder, signal);
    const { status, lines } = await done;
    expect([status, lines, existsSync(join(cwd, 'out'))]).toEqual([
      1,
      [expect.stringMatching(/clip\.mkv.*ffmpeg/)],
      false,
    ]);
  });

  test.each(['mask.y4m', 'background.npy', 'background.mkv', 'preview'])(
    'by a limit on the size of %s fails with one line',
    async (emit) => {
      const { cwd, out, earlier } = await withEarlierRun();
      const limited = ['-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, BIN];
      const { child, done } = startProgram(
        'sh',
        [...limited, 'separate', '-q', '-', '-o', 'out', '--emit', emit, ...MEDIAN],
        { cwd },
      );
      child.stdin.end(y4mClip(200));
      const { status, lines } = await done;
      expect([status, lines.length, listing(out), visibleFiles(out)]).toEqual([1, 1, FILES, earlier]);
    },
  );

  test.skipIf(!existsSync('/dev/full')).each([
    ['mask.y4m', 'mask.y4m'],
    ['background.mkv', 'background.mkv'],
    ['background.mp4', 'background.mp4'],
    ['mask.png', 'mask/000003.png'],
    ['metrics', 'metrics.csv'],
    ['model', 'model.npz'],
    ['plate', 'plate.png'],
    ['preview', 'preview.png'],
    ['metrics', 'run.json'],
  ])('by a full disk, with %s, under %s says so', async (emit, file) => {
    const { cwd, out, earlier } = await withEarlierRun();
    const { child, done } = start(cwd, ['-', '-o', 'out', '--emit', emit]);
    // The run has made its staging folder, and waits for input. Every write to /dev/full fails with ENOSPC.
    await until(() => listing(out).length > FILES.length);
    const staged = join(out, listing(out)[0], `partial-${file}`);
    mkdirSync(dirname(staged), { recursive: true });
    symlinkSync('/dev/full', staged);
    child.stdin.end(y4mClip(200));
    const { status, lines } = await done;
    expect([status, lines]).toEqual([
      1,
      [expect.stringMatching(/^mcur: error: cannot write out[^:]*: the disk is full/)],
    ]);
    expect([listing(out), visibleFiles(out)]).toEqual([FILES, earlier]);
  });

  test.skipIf(!existsSync('/dev/full'))('by a full disk under standard output says so', async () => {
    const full = openSync('/dev/full', 'w');
    const options = { input: y4mClip(), stdio: ['pipe', full, 'pipe'] };
    const { status, lines } = await separate(scratch(), ['-', '--stdout', 'mask', ...MEDIAN], options);
    closeSync(full);
    expect([status, lines]).toEqual([1, [expect.stringMatching(/standard output.*disk is full/)]]);
  });

  test.each([
    [[], 0],
    [FLAGS, 141],
  ])('by a closed pipe ends quietly (%j)', async (flags, expected) => {
    const cwd = scratch();
    writeVideo(join(cwd, 'clip.mkv'), 1000);
    const { child, done } = start(cwd, ['clip.mkv', '--stdout', 'mask', ...flags]);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await done).toMatchObject({ status: expected, lines: [] });
    expect(listing(cwd)).toEqual(['clip.mkv']);
  });

  test('while its reader has stalled still ends', async () => {
    const cwd = scratch();
    writeVideo(join(cwd, 'clip.mkv'), 1000);
    const { child, received } = start(cwd, ['clip.mkv', '--stdout', 'mask', ...FLAGS]);
    child.stdout.once('data', () => child.stdout.pause());
    await until(() => received().length > 0 && child.stdout.readableLength >= child.stdout.readableHighWaterMark);
    child.kill('SIGTERM');
    await until(() => child.exitCode !== null);
    expect([child.exitCode, listing(cwd)]).toEqual([143, ['clip.mkv']]);
  });
});

test('a damaged input gives the frames that could be read, a warning and status 3', async () => {
  const cwd = scratch();
  writeVideo(join(cwd, 'clip.mkv'), 100);
  truncateSync(join(cwd, 'clip.mkv'), statSync(join(cwd, 'clip.mkv')).size >> 1);
  const { status, lines } = await separate(cwd, ['clip.mkv', ...FLAGS, ...MEDIAN]);
  const { frames, warnings, ...record } = readJson(cwd, 'out/run.json');
  expect([status, record.status, frames > 30 && frames < 60]).toEqual([3, 'damaged', true]);
  expect(decode(join(cwd, 'out/mask.mkv')).length).toBe(frames * PIXELS);
  expect(lines).toEqual([`mcur: warning: ${warnings[0]}`]);
  expect(lines[0]).toMatch(new RegExp(`clip\\.mkv.*\\b${frames} frames`));
});

describe('two runs into one folder', () => {
  test('the second is refused while the first is at work, even with --force', async () => {
    const cwd = scratch();
    const { child, done } = await startUnfinished(cwd);
    const { status, lines } = await separate(cwd, ['-', ...FLAGS, '--force'], { input: y4mClip() });
    expect([status, lines]).toEqual([1, [expect.stringContaining(`another mcur run (process ${child.pid})`)]]);
    child.stdin.end();
    expect([(await done).status, listing(cwd, 'out')]).toEqual([0, FILES]);
  });

  test('of several that start together, one leaves its files and no other', async () => {
    const cwd = scratch();
    const runs = range(4).map((first) =>
      separate(cwd, ['-', ...FLAGS, ...MEDIAN], { input: y4mClip(20 + first, first) }),
    );
    expect((await Promise.all(runs)).map(({ status }) => status)).toContain(0);
    const { frames } = readJson(cwd, 'out/run.json');
    expect(listing(cwd, 'out')).toEqual(FILES);
    expect(decode(join(cwd, 'out/mask.mkv')).equals(Buffer.concat(range(frames, frames - 20).map(trueMask)))).toBe(
      true,
    );
    expect(decode(join(cwd, 'out/background.mp4')).length).toBe(frames * PIXELS);
  });

  test('a run on another machine holds the folder for as long as its heart beats', async () => {
    const cwd = scratch();
    const heartbeat = join(cwd, 'out/.mcur-partial_elsewhere_77_1_x/heartbeat');
    mkdirSync(join(heartbeat, '..'), { recursive: true });
    const beating = setInterval(() => appendFileSync(heartbeat, '.'), 100);
    const refused = await separate(cwd, ['-', ...FLAGS, ...MEDIAN], { input: y4mClip() });
    clearInterval(beating);
    expect([refused.status, refused.lines]).toEqual([1, [expect.stringContaining('process 77 on another machine')]]);

    const nearlySilent = new Date(Date.now() - 28_000);
    utimesSync(heartbeat, nearlySilent, nearlySilent);
    expect((await separate(cwd, ['-', ...FLAGS, ...MEDIAN], { input: y4mClip() })).status).toBe(0);
    expect(listing(cwd, 'out')).toEqual(FILES);
  });
});
