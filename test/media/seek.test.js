import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findFfmpeg } from '../../dist/media/ffmpeg/program.js';
import { DecodedCopy } from '../../dist/media/input.js';
import {
  colourFrames,
  createContext,
  encode,
  ffmpeg,
  joined,
  PASSTHROUGH,
  program,
  range,
  read,
  scratch,
} from './helpers.js';

const file = scratch();
const frames = colourFrames(400, 32, 16);
const H264 = '-c:v libx264 -preset superfast -pix_fmt yuv420p -g 30 -bf 3 -b_strategy 0';

/** Reads with an ffmpeg that notes its arguments. `sought` tells whether the last run of it jumped. */
async function readWatched(path, selection) {
  rmSync(file('runs'), { force: true });
  writeFileSync(file('watched'), `#!/bin/sh\necho "$*" >> '${file('runs')}'; exec '${program.path}' "$@"\n`);
  chmodSync(file('watched'), 0o755);
  const watched = findFfmpeg(file('watched'));
  const result = await read(path, selection, createContext({ ffmpeg: () => watched }));
  await selection.copy?.close();
  return { ...result, sought: readFileSync(file('runs'), 'utf8').trim().split('\n').at(-1).includes(' -ss ') };
}

/** The part must be the very frames, numbers and times that decoding from the beginning gives. */
function expectPart(part, whole, first, end = whole.numbers.length) {
  expect([part.numbers, part.damage]).toEqual([range(end - first, first), undefined]);
  expect(joined(part.pictures).equals(joined(whole.pictures.slice(first, end)))).toBe(true);
  part.times.forEach((time, index) => expect(time).toBeCloseTo(whole.times[first + index], 5));
}

describe('a late start', () => {
  test.each([
    ['open-groups.mp4', `${H264} -x264-params open-gop=1`, '30000/1001'],
    ['uneven.mkv', `-vf setpts=N+4*floor(N/50) ${PASSTHROUGH} ${H264}`, '25'],
    ['broadcast.ts', H264, '25'],
    ['divx.avi', '-c:v mpeg4 -g 30', '25'],
  ])('in %s is sought, and exact', async (name, options, rate) => {
    const path = encode(file(name), options, frames, rate);
    const whole = await read(path);
    const byNumber = await readWatched(path, { start: { frame: 299 }, end: { frame: 340 }, copy: new DecodedCopy() });
    expectPart(byNumber, whole, 299, 340);
    const byTime = await readWatched(path, { start: { seconds: whole.times[361] - 0.01 } });
    expectPart(byTime, whole, 361);
    expect([byNumber.sought, byTime.sought]).toEqual([true, true]);
  });

  test('counts from the first frame that is shown, in a clip that was trimmed', async () => {
    ffmpeg(['-ss', '1.7', '-i', encode(file('untrimmed.mp4'), H264, frames), '-c', 'copy', file('trimmed.mp4')]);
    expectPart(await read(file('trimmed.mp4'), { start: { frame: 300 } }), await read(file('trimmed.mp4')), 300);
    await expect(read(file('untrimmed.mp4'), { start: { frame: 900 } })).rejects.toThrow(/none of the 400 frames/);
  });

  test('counts the frames that are decoded, in a stream that starts between key frames', async () => {
    const options = '-c:v libx265 -preset ultrafast -pix_fmt yuv420p -x265-params log-level=0:keyint=30';
    const bytes = readFileSync(encode(file('whole.ts'), options, colourFrames(400, 64, 64)));
    writeFileSync(file('late.ts'), bytes.subarray(188 * 40));
    const [part, whole] = [await read(file('late.ts'), { start: { frame: 299 } }), await read(file('late.ts'))];
    expect([part.numbers, part.times]).toEqual([whole.numbers.slice(299), whole.times.slice(299)]);
  });

  test.each(['mkv', 'nut', 'mp4', 'ts'])('in the times of a .%s adds no frames to its count', async (type) => {
    const { input } = await read(
      encode(file(`offset.${type}`), `${H264} -output_ts_offset 36000`, frames.slice(0, 50)),
    );
    expect(Math.abs(input.expectedFrames - 50)).toBeLessThan(4);
  });

  test('is decoded to where times jump back', async () => {
    const half = readFileSync(encode(file('half.ts'), H264, frames.slice(0, 200)));
    writeFileSync(file('twice.ts'), Buffer.concat([half, half]));
    const [part, whole] = [
      await readWatched(file('twice.ts'), { start: { frame: 300 } }),
      await read(file('twice.ts')),
    ];
    expect([part.sought, part.numbers, part.pictures]).toEqual([
      false,
      whole.numbers.slice(300),
      whole.pictures.slice(300),
    ]);
  });
});

describe('joined inputs', () => {
  const chunk = (name, from, to) =>
    encode(file(name), name.endsWith('mkv') ? '-c:v ffv1' : '-pix_fmt yuv444p', frames.slice(from, to));
  const [first, ...join] = [chunk('a.mkv', 0, 280), chunk('b.mkv', 280, 290), chunk('c.mkv', 290, 400)];
  const whole = { pictures: frames, numbers: range(400), times: range(400).map((index) => index / 25) };

  test('are one recording, whose parts are known', async () => {
    const all = await read(first, { join });
    expectPart(all, whole, 0);
    const late = await read(first, { join, start: { seconds: 12 }, end: { frame: 310 } });
    expectPart(late, whole, 300, 310);
    const parts = [
      [first, 0, 0],
      [join[0], 280, 11.2],
      [join[1], 290, 11.6],
    ];
    for (const { input } of [all, late])
      expect(input.parts.map(({ path, firstFrame, startTime }) => [path, firstFrame, startTime])).toEqual(parts);
    expect(all.input.expectedFrames).toBe(400);
  });

  test('may differ in format but not in size, and an unreadable one is damage', async () => {
    writeFileSync(file('broken.mp4'), 'no index');
    const { numbers, damage } = await read(join[0], { join: [file('broken.mp4'), chunk('d.y4m', 0, 5)] });
    expect([numbers, damage]).toEqual([range(15), expect.stringContaining('broken.mp4 could not be read')]);
    await expect(read(first, { join: [encode(file('large.mkv'), '-c:v ffv1')] })).rejects.toThrow(
      /large\.mkv is 64x48, and .* is 32x16/,
    );
    await expect(read(first, { join: [file('none.mkv')] })).rejects.toThrow(/none\.mkv: no such file/);
  });
});
