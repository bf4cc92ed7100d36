// The flags that say what the input is, from the command line to run.json.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { evaluate } from '../../dist/index.js';
import { encode, npyBytes } from '../media/helpers.js';
import {
  BIN,
  grayFrame,
  HEIGHT,
  jsonLines,
  PLATE,
  range,
  readJson,
  scratch,
  separate,
  startProgram,
  trueMask,
  WIDTH,
  y4mClip,
} from './harness.js';

const masksOf = (...path) => readFileSync(join(...path, 'mask.npy')).subarray(128);
const TRUE_MASKS = Buffer.concat(range(30).map(trueMask));
/** The classifier may round off a corner. */
function expectTrueMasks(...path) {
  const masks = masksOf(...path);
  expect(masks).toHaveLength(TRUE_MASKS.length);
  expect(masks.filter((level, at) => level !== TRUE_MASKS[at]).length, path[1]).toBeLessThan(30);
}
const asKelvin = (frames) => {
  const values = Float32Array.from(Buffer.concat(frames), (level) => 290 + level / 50);
  return npyBytes('<f4', [frames.length, HEIGHT, WIDTH], Buffer.from(values.buffer));
};

test('a thermal recording gives its masks, and its truth is scored in the same levels', async () => {
  const cwd = scratch();
  const input = asKelvin(range(30).map(grayFrame));
  writeFileSync(join(cwd, 'warm.npy'), input);
  writeFileSync(join(cwd, 'empty.npy'), asKelvin([PLATE]));
  for (const [out, ...flags] of [
    ['auto', 'warm.npy'],
    ['given', 'warm.npy', '--levels', '-10:300', '--levels', '290:296'],
    ['piped', '-'],
  ]) {
    await separate(cwd, [...flags, '-o', out, '--emit', 'mask.npy,plate', '--gt', 'empty.npy'], { input });
    expectTrueMasks(cwd, out);
    expect(readJson(cwd, out, 'run.json').scores.age, out).toBeLessThan(0.5);
    expect((await evaluate(join(cwd, out), { gt: join(cwd, 'empty.npy') })).age, out).toBeLessThan(0.5);
  }
  expect(readJson(cwd, 'given/run.json').levels).toEqual({ low: 290, high: 296, deep: true, given: true });
});

test('--join makes one run, which is done only for the same parts', async () => {
  const cwd = scratch();
  for (const part of range(3)) writeFileSync(join(cwd, `part-${part + 9}.y4m`), y4mClip(10, 10 * part));
  const run = async (...inputs) => {
    const { stdout, lines } = await separate(cwd, [
      '--join',
      ...inputs,
      '-o',
      'out',
      '--emit',
      'mask.npy',
      '--json',
      '--skip-done',
      '--force',
    ]);
    return { ...jsonLines(stdout)[0], lines };
  };
  const { parts, lines } = await run('part-*.y4m');
  expect([parts.map(({ firstFrame }) => firstFrame), lines]).toEqual([[0, 10, 20], []]);
  expectTrueMasks(cwd, 'out');
  expect((await run('part-9.y4m', './part-10.y4m', 'part-11.y4m')).status).toBe('skipped');
  expect((await run('part-9.y4m', 'part-11.y4m', 'part-10.y4m')).status).toBe('done');
  expect((await run('part-10.y4m', 'part-11.y4m', 'part-9.y4m')).lines).toEqual([
    expect.stringContaining('order of their letters'),
  ]);
});

test('new flags at their defaults are no settings, and other methods turn --camera and --live down', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'clip.y4m'), y4mClip());
  const run = (...flags) => separate(cwd, ['clip.y4m', '--emit', 'plate', '--json', '--skip-done', ...flags]);
  const recordOf = async (...flags) => jsonLines((await run(...flags)).stdout)[0];
  const released = readJson(new URL('format-1/mcur/run.json', import.meta.url).pathname);
  expect(Object.keys(released.settings)).toEqual(expect.arrayContaining(Object.keys((await recordOf()).settings)));
  expect((await recordOf('--camera', 'auto', '--levels', 'auto')).status).toBe('skipped');
  expect(await recordOf('--camera', 'fixed', '--live')).toMatchObject({
    status: 'done',
    settings: { camera: 'fixed', live: true },
  });
  expect((await run('--method', 'median', '--camera', 'auto')).lines).toEqual([
    expect.stringContaining('--camera has no effect'),
  ]);
  expect(await run('--method', 'median', '--live')).toMatchObject({
    status: 2,
    lines: [expect.stringContaining('--live')],
  });
});

test('--inputs-from reads a list as Windows saves it', async () => {
  const cwd = scratch();
  for (const name of ['a b.y4m', 'é.y4m']) writeFileSync(join(cwd, name), y4mClip(3));
  writeFileSync(join(cwd, 'list.txt'), '\ufeff"a b.y4m"\r\n\r\né.y4m \r\n', 'utf16le');
  const { stdout } = await separate(cwd, ['--inputs-from', 'list.txt', '--emit', 'plate', '--json']);
  expect(jsonLines(stdout)).toMatchObject([
    { input: 'a b.y4m', frames: 3 },
    { input: 'é.y4m', frames: 3 },
  ]);
});

test("what lies outside CDnet's ROI.bmp is not scored, unless that has another size", async () => {
  const cwd = scratch();
  const picture = (data, width = WIDTH) => ({ width, height: data.length / width, layout: 'gray', data });
  const leftHalf = PLATE.map((_, at) => (at % WIDTH < WIDTH / 2 ? 255 : 0));
  mkdirSync(join(cwd, 'groundtruth'));
  await sharp(leftHalf, { raw: { width: WIDTH, height: HEIGHT, channels: 1 } }).toFile(
    join(cwd, 'groundtruth/gt000000.png'),
  );
  const score = () => evaluate([picture(PLATE.map(() => 255))], { gtMasks: join(cwd, 'groundtruth') });
  encode(join(cwd, 'ROI.bmp'), '', [picture(leftHalf)]);
  expect(await score()).toMatchObject({ precision: 1, warnings: [] });
  encode(join(cwd, 'ROI.bmp'), '', [picture(leftHalf, WIDTH / 2)]);
  expect(await score()).toMatchObject({ precision: 0.5, warnings: [expect.stringContaining('not applied')] });
});

test.runIf(process.platform === 'linux')('a low ulimit -v works, or is named with a remedy that works', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'clip.y4m'), y4mClip());
  const command = [
    '-c',
    'ulimit -v 8000000; exec "$@"',
    'sh',
    process.execPath,
    BIN,
    'separate',
    '-q',
    'clip.y4m',
    '--threads',
    '2',
    '--emit',
    'plate,mask.npy',
  ];
  const { status, lines } = await startProgram('sh', command, { cwd }).done;
  const remedy = status === 0 ? '' : /ulimit -v.*NODE_OPTIONS=(\S+)/.exec(lines.join())[1];
  const env = { NODE_OPTIONS: remedy };
  expect(await startProgram('sh', command, { cwd, env }).done).toMatchObject({ status: 0, lines: [] });
});
