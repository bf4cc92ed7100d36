import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import {
  BIN,
  decode,
  FFMPEG,
  grayFrame,
  HEIGHT,
  listing,
  PIXELS,
  PLATE,
  range,
  readJson,
  ROOT,
  scratch,
  separate,
  SQUARE,
  start,
  trueMask,
  until,
  WIDTH,
  writeVideo,
  Y4M_HEADER,
  y4mClip,
  y4mFrames,
} from './harness.js';

const MEDIAN = ['--method', 'median'];
const STREET = join(ROOT, 'fixtures/street.mp4');

function withClip() {
  const cwd = scratch();
  writeVideo(join(cwd, 'clip.mkv'));
  return { cwd, out: join(cwd, 'mcur-out/clip') };
}

const saveGray = (path, data, width = WIDTH, height = HEIGHT) =>
  sharp(data, { raw: { width, height, channels: 1 } }).toFile(path);
const npyData = (path, bytes) => readFileSync(path).subarray(-bytes);
const csvRows = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const masks = (indices) => Buffer.concat(indices.map(trueMask));

describe('outputs', () => {
  test('with no flags, a run writes every output and describes itself', async () => {
    const cwd = scratch();
    const { status, stdout, lines } = await separate(cwd, [STREET, '--json']);
    expect([status, lines]).toEqual([0, []]);
    const out = join(cwd, 'mcur-out/street');
    const files = [
      'background.mp4',
      'foreground.mp4',
      'mask.mkv',
      'metrics.csv',
      'model.npz',
      'plate.png',
      'preview.png',
    ];
    expect(listing(out)).toEqual([...files, 'run.json']);
    for (const video of files.slice(0, 3)) expect(decode(join(out, video)).length).toBe(120 * 320 * 180);
    expect([...new Set(decode(join(out, 'mask.mkv')))].sort()).toEqual([0, 255]);

    const record = readJson(out, 'run.json');
    expect(JSON.parse(stdout)).toEqual(record);
    expect(record).toMatchObject({
      formatVersion: 1,
      input: STREET,
      status: 'done',
      frames: 120,
      width: 320,
      height: 180,
      warnings: [],
    });
    expect(record.settings).toMatchObject({ method: 'mcur', transform: 'dct', rank: 5, absorb: { seconds: 300 } });
    expect(record.versions).toMatchObject({ mcur: readJson(ROOT, 'package.json').version, ffmpeg: expect.any(String) });
    expect(Object.keys(record.seconds)).toEqual(['decode', 'fit', 'mask', 'write', 'total']);
  });

  test('each output holds what it should, and only those asked for are written', async () => {
    const { cwd, out } = withClip();
    await separate(cwd, ['clip.mkv', ...MEDIAN, '--emit', 'background.npy,foreground.npy,mask,mask.png,plate,metrics']);
    expect(listing(out)).toEqual([
      'background.npy',
      'foreground.npy',
      'mask',
      'mask.mkv',
      'metrics.csv',
      'plate.png',
      'run.json',
    ]);
    const cutOuts = range(30).map((index) => trueMask(index).map((set) => set & 235));
    expect(npyData(join(out, 'background.npy'), 30 * PIXELS).equals(Buffer.concat(Array(30).fill(PLATE)))).toBe(true);
    expect(npyData(join(out, 'foreground.npy'), 30 * PIXELS).equals(Buffer.concat(cutOuts))).toBe(true);
    expect(decode(join(out, 'mask.mkv')).equals(masks(range(30)))).toBe(true);
    expect(decode(join(out, 'mask/000007.png'))).toEqual(trueMask(7));
    expect(decode(join(out, 'plate.png'))).toEqual(PLATE);
    const rows = csvRows(join(out, 'metrics.csv'));
    expect([rows.length, rows[0], rows[6].map(Number)]).toEqual([
      31,
      ['frame', 'time', 'foreground'],
      [5, 0.2, SQUARE ** 2 / PIXELS],
    ]);
  });

  test.each(['png', 'mov'])('a foreground in .%s is transparent where the mask is not set', async (extension) => {
    const cwd = scratch();
    await separate(cwd, [STREET, ...MEDIAN, '--step', '10', '-o', '.', '--emit', `foreground.${extension},mask.png`]);
    const mask = decode(join(cwd, 'mask/000060.png'));
    const rgba =
      extension === 'png'
        ? decode(join(cwd, 'foreground/000060.png'), 'rgba')
        : decode(join(cwd, 'foreground.mov'), 'rgba').subarray(6 * 4 * mask.length);
    expect(mask.includes(255)).toBe(true);
    expect(mask.every((set, at) => Math.abs(rgba[4 * at + 3] - set) <= 1)).toBe(true);
  });

  test('colour stays colour, unless --gray is given', async () => {
    const cwd = scratch();
    const flags = [STREET, ...MEDIAN, '--end', '3', '-o', '.', '--emit', 'background.npy'];
    await separate(cwd, flags);
    expect(readFileSync(join(cwd, 'background.npy'), 'latin1').slice(0, 128)).toContain('(3, 180, 320, 3)');
    await separate(cwd, [...flags, '--gray']);
    expect(readFileSync(join(cwd, 'background.npy'), 'latin1').slice(0, 128)).toContain('(3, 180, 320)');
  });

  test('frames keep their numbers in the source', async () => {
    const { cwd, out } = withClip();
    await separate(cwd, [
      'clip.mkv',
      ...MEDIAN,
      '--start',
      '0.2s',
      '--end',
      '27',
      '--step',
      '2',
      '--emit',
      'mask.png,metrics',
    ]);
    const numbers = range(11, 5, 2);
    expect(listing(out, 'mask')).toEqual(numbers.map((number) => `${String(number).padStart(6, '0')}.png`));
    expect(
      csvRows(join(out, 'metrics.csv'))
        .slice(1)
        .map(([frame]) => Number(frame)),
    ).toEqual(numbers);
    expect(readJson(out, 'run.json')).toMatchObject({ frames: 11, fps: 12.5, frameNumbers: [[5, 11, 2]] });
  });

  test('--gt adds scores to metrics.csv and run.json', async () => {
    const { cwd, out } = withClip();
    await saveGray(
      join(cwd, 'truth.png'),
      PLATE.map((level) => level + 4),
    );
    const { stdout } = await separate(cwd, ['clip.mkv', ...MEDIAN, '--gt', 'truth.png', '--emit', 'metrics']);
    const [header, first] = csvRows(join(out, 'metrics.csv'));
    expect([header.join(), first[3]]).toEqual(['frame,time,foreground,age,peps,pceps,psnr,msssim', '4']);
    const { scores } = readJson(out, 'run.json');
    expect(scores).toMatchObject({ age: 4, peps: 0, psnr: expect.closeTo(20 * Math.log10(255 / 4), 4) });
    expect(stdout).toContain('AGE 4.000');
  });

  test('masks do not depend on the threads or on the other outputs', async () => {
    const cwd = scratch();
    const one = await separate(cwd, [STREET, '--stdout', 'mask', '--threads', '1', '--max-memory', '600M']);
    const three = await separate(cwd, [
      STREET,
      '--stdout',
      'mask',
      '--threads',
      '3',
      '--max-memory',
      '600M',
      '--emit',
      'background.npy,model',
    ]);
    expect([one.status, three.status, one.bytes.length > 120 * 320 * 180]).toEqual([0, 0, true]);
    expect(one.bytes.equals(three.bytes)).toBe(true);
  });
});

describe('pipes', () => {
  test('standard input to standard output writes no file', async () => {
    const cwd = scratch();
    const { status, bytes } = await separate(cwd, ['-', ...MEDIAN, '--stdout', 'mask'], { input: y4mClip() });
    expect([status, listing(cwd)]).toEqual([0, []]);
    const raw = execFileSync(FFMPEG, ['-v', 'error', '-i', '-', '-f', 'rawvideo', '-pix_fmt', 'gray', '-'], {
      input: bytes,
    });
    expect(raw.equals(masks(range(30)))).toBe(true);
  });

  test('a pipe gives output while it is still open', async () => {
    const { child, done, received } = start(scratch(), ['-', '--stdout', 'mask']);
    child.stdin.write(Y4M_HEADER);
    const lap = y4mFrames(range(150));
    let laps = 0;
    await until(() => {
      if (!child.stdin.writableNeedDrain) child.stdin.write(lap, () => laps++);
      return received().length > PIXELS;
    });
    child.stdin.end();
    const { status, bytes } = await done;
    expect([status, Math.floor(bytes.length / (PIXELS + 6))]).toEqual([0, 150 * laps]);
  });
});

describe('--plate and --roi', () => {
  test.each(['mcur', 'mcur-paper', 'median'])('%s finds nothing outside the ROI', async (method) => {
    const { cwd, out } = withClip();
    const roi = PLATE.map((_, at) => (at % WIDTH < 26 ? 1 : 0));
    await saveGray(join(cwd, 'roi.png'), roi);
    await separate(cwd, ['clip.mkv', '--method', method, '--roi', 'roi.png', '--emit', 'mask']);
    const mask = decode(join(out, 'mask.mkv'));
    expect(mask.some((set, at) => set && !roi[at % PIXELS])).toBe(false);
    expect(mask[10 * WIDTH + 8]).toBe(255);
  });

  test('a plate reveals what never moves, and is scaled with the video', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'still.y4m'), Buffer.concat([Y4M_HEADER, y4mFrames(Array(20).fill(1))]));
    await saveGray(join(cwd, 'empty.png'), PLATE);
    const flags = ['still.y4m', '--plate', 'empty.png', '-o', '.', '--emit', 'mask'];
    await separate(cwd, flags);
    expect(decode(join(cwd, 'mask.mkv'))[24 * WIDTH + 20]).toBe(255);
    await separate(cwd, [...flags, '--scale', '2']);
    const mask = decode(join(cwd, 'mask.mkv'));
    expect([mask.length, mask[48 * 2 * WIDTH + 40], mask[48 * 2 * WIDTH + 100]]).toEqual([20 * 4 * PIXELS, 255, 0]);
  });

  test.each(['--plate', '--roi', '--gt'])('%s of another size is refused with both sizes', async (flag) => {
    const { cwd } = withClip();
    await saveGray(join(cwd, 'small.png'), grayFrame(0).subarray(0, 40 * 30), 40, 30);
    const { status, lines } = await separate(cwd, ['clip.mkv', flag, 'small.png']);
    expect([status, lines.length, existsSync(join(cwd, 'mcur-out'))]).toEqual([1, 1, false]);
    expect(lines[0]).toMatch(/small\.png.*40 ?[x×] ?30.*64 ?[x×] ?48/);
  });
});

describe('usage', () => {
  test.each([
    [['--rank', 'many'], /--rank: expected a whole number/],
    [['--rnak', '3'], /unknown option '--rnak'.*--rank/],
    [['--rank'], /--rank.*missing/],
    [['--stdout', 'plate'], /--stdout: expected one of background, foreground, mask/],
    [['--stdout', 'mask', '--json'], /both write to standard output/],
    [['other.mkv', '--stdout', 'mask'], /takes one input/],
    [['--shard', '2/2'], /--shard: expected I\/N/],
  ])('%j gets one line and status 2', async (flags, message) => {
    const cwd = scratch();
    const { status, lines, stdout } = await separate(cwd, ['clip.mkv', ...flags]);
    expect([status, lines.length, stdout, listing(cwd)]).toEqual([2, 1, '', []]);
    expect(lines[0]).toMatch(message);
  });

  test('a missing input gets one line and status 1, and leaves no folder', async () => {
    const cwd = scratch();
    const { status, lines } = await separate(cwd, ['no\nsuch.mp4']);
    expect([status, lines.length, listing(cwd)]).toEqual([1, 1, []]);
    expect(lines[0]).toContain('no\\nsuch.mp4');
  });

  test('a name that starts with a dash is an input', async () => {
    const cwd = scratch();
    writeVideo(join(cwd, '-quiet.mkv'));
    await separate(cwd, ['-quiet.mkv', ...MEDIAN, '--emit', 'metrics']);
    expect(readJson(cwd, 'mcur-out/-quiet/run.json').frames).toBe(30);
  });

  test('a flag that the method has no use for gets a warning', async () => {
    const { cwd } = withClip();
    const { status, lines } = await separate(cwd, ['clip.mkv', ...MEDIAN, '--rank', '3', '--emit', 'metrics']);
    expect([status, lines]).toEqual([0, ['mcur: warning: --rank has no effect on the method median']]);
  });

  test.each(['separate', 'eval', 'compare', 'render'])('docs/cli.md has every flag in the help of %s', (command) => {
    const flagsIn = (text) => [...new Set(text.match(/--[a-zA-Z][a-z-]*/g))].sort();
    const help = execFileSync(process.execPath, [BIN, command, '--help'], { encoding: 'utf8' });
    const page = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
    expect(flagsIn(page)).toEqual(expect.arrayContaining(flagsIn(help)));
  });
});

describe('--max-memory', () => {
  test('a modest limit does for small frames', async () => {
    expect(await separate(scratch(), [STREET, '--max-memory', '256M', '--stdout', 'mask'])).toMatchObject({
      status: 0,
      lines: [],
    });
  });

  test.each([
    ['that nothing fits in', ['--max-memory', '40M']],
    [
      'that the whole clip does not fit in',
      ['--max-memory', '400M', '--method', 'bm', '--scale', '4', '--emit', 'metrics'],
    ],
  ])('a limit %s is refused', async (_, flags) => {
    const cwd = scratch();
    const { status, lines } = await separate(cwd, [STREET, ...flags]);
    expect([status, lines.length, listing(cwd)]).toEqual([1, 1, []]);
    expect(lines[0]).toMatch(/street\.mp4.*needs.*--max-memory.*--scale.*--step/);
  });
});
