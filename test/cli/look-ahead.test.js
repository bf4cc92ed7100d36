// A file with more frames than are held at once is read ahead for its plate, in one of several ways.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statfsSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  BIN,
  FFMPEG,
  listing,
  PIXELS,
  range,
  scratch,
  separate,
  startProgram,
  trueMask,
  wrapFfmpeg,
  writeVideo,
  y4mClip,
} from './harness.js';

const FRAMES = 570;
const MASKS = ['--stdout', 'mask'];
const FRAME_MARK = 'FRAME\n';
const TMPFS = 0x01021994;

function masksOf(y4m) {
  const [first, step] = [y4m.indexOf(FRAME_MARK), FRAME_MARK.length + PIXELS];
  return range((y4m.length - first) / step, first, step).map((at) => y4m.subarray(at + FRAME_MARK.length, at + step));
}

/** The classifier may round off a corner. */
const wrongFrames = (masks) =>
  range(masks.length).filter((index) => trueMask(index).filter((set, at) => set !== masks[index][at]).length > 2);

/** Separates `clip.mkv` after a line of shell, and counts how often it is decoded. */
async function separateAfter(cwd, setUp, flags = []) {
  const log = join(cwd, 'decoders');
  writeFileSync(log, '');
  mkdirSync(join(cwd, 'temporary'));
  const env = {
    MCUR_FFMPEG: wrapFfmpeg(cwd, `case "$*" in *clip.mkv*) echo >> '${log}' ;; esac`),
    TMPDIR: join(cwd, 'temporary'),
  };
  const command = [process.execPath, BIN, 'separate', '-q', 'clip.mkv', ...MASKS, ...flags];
  const result = await startProgram('sh', ['-c', `${setUp}; exec "$@"`, 'sh', ...command], { cwd, env }).done;
  return { ...result, masks: masksOf(result.bytes), decodings: readFileSync(log, 'utf8').length };
}

const isInMemory = (folder) => existsSync(folder) && statfsSync(folder).type === TMPFS;

describe
  .skipIf(process.platform === 'win32')
  .each([
    ['with room in the temporary folder', ':', [], 1],
    ['under --max-memory', ':', ['--max-memory', '1G'], 2],
    ['with no temporary folder', 'TMPDIR=$TMPDIR/missing', [], 2],
    ['with a temporary folder that fills up', 'ulimit -f 600', [], 3],
    ...(isInMemory('/dev/shm') ? [['with a temporary folder in memory', 'TMPDIR=/dev/shm', [], 2]] : []),
  ])('a long video, %s,', (_, setUp, flags, decodings) => {
  test('gives the true masks, and leaves nothing behind', async () => {
    const cwd = scratch();
    writeVideo(join(cwd, 'clip.mkv'), FRAMES);
    const run = await separateAfter(cwd, setUp, flags);
    expect(run).toMatchObject({ status: 0, lines: [], decodings: isInMemory(cwd) ? 2 : decodings });
    expect([run.masks.length, wrongFrames(run.masks), listing(cwd, 'temporary')]).toEqual([FRAMES, [], []]);
  });

  test('says how many frames were read if it is cut short', async () => {
    const cwd = scratch();
    const clip = join(cwd, 'clip.mkv');
    writeVideo(clip, FRAMES);
    truncateSync(clip, statSync(clip).size >> 1);
    const { status, lines, masks } = await separateAfter(cwd, setUp, flags);
    expect([status, wrongFrames(masks), masks.length > FRAMES / 3]).toEqual([3, [], true]);
    expect(lines).toEqual([expect.stringContaining(`; ${masks.length} frames could be read`)]);
  });
});

test.each([FRAMES, 6])('a video with frames under a millisecond apart gives the %i asked for', async (frames) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'clip.y4m'), y4mClip(FRAMES));
  execFileSync(FFMPEG, ['-v', 'error', '-r', '5000', '-i', 'clip.y4m', '-c:v', 'rawvideo', 'clip.nut'], { cwd });
  const { status, lines, bytes } = await separate(cwd, ['clip.nut', '--end', `${frames}`, ...MASKS]);
  expect([status, lines, masksOf(bytes).length, wrongFrames(masksOf(bytes))]).toEqual([0, [], frames, []]);
});

test('a long file of raw frames is sampled by skipping, and its damage is counted in full', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'clip.y4m'), y4mClip(FRAMES).subarray(0, -100));
  const { status, lines, bytes } = await separate(cwd, ['clip.y4m', ...MASKS]);
  expect([status, masksOf(bytes).length, wrongFrames(masksOf(bytes))]).toEqual([3, FRAMES - 1, []]);
  expect(lines).toEqual([expect.stringContaining(`; ${FRAMES - 1} frames could be read`)]);
});

test('something that moves in step with evenly spread samples stays out of the plate', async () => {
  const cwd = scratch();
  // The square's path repeats every 15 frames, and 80 samples of these would be 15 apart.
  writeFileSync(join(cwd, 'clip.y4m'), y4mClip(15 * 80));
  const masks = masksOf((await separate(cwd, ['clip.y4m', ...MASKS])).bytes);
  expect([masks.length, wrongFrames(masks)]).toEqual([15 * 80, []]);
});
