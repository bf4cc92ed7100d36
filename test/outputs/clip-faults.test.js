import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { listing, range, scratch, wrapFfmpeg } from '../cli/harness.js';
import { H264, play } from './player.js';
import { command, writeVisits } from './visits.js';

/** A transport stream of two pieces, whose times begin at these seconds. */
function writeSpliced(path, starts, flags) {
  const pieces = [
    [0, 170],
    [170, 130],
  ].map(([first, count], index) => {
    writeVisits(path, `${H264} -g 15 ${flags} -output_ts_offset ${starts[index]}`, first, count);
    return readFileSync(path);
  });
  writeFileSync(path, Buffer.concat(pieces));
}

const WRAP_SECONDS = 2 ** 33 / 90_000;

it.each([
  ['jump back', [0, 0]],
  ['leave a gap', [0, 600]],
  ['wrap', [WRAP_SECONDS - 6, WRAP_SECONDS + 0.8]],
])('keeps the event and its sound where times %s', async (_, starts) => {
  const cwd = scratch();
  writeSpliced(join(cwd, 'a.ts'), starts, '-c:a aac');
  await command(cwd, 'separate a.ts --emit clips --method median -o out');
  expect(listing(cwd, 'out/clips')).toEqual(['0001.mp4', '0002.mp4']);
  const clips = ['0001', '0002'].map((name) => play(join(cwd, `out/clips/${name}.mp4`)));
  expect(clips.map(({ seen }) => seen.length)).toEqual([40, 30]);
  for (const { tone, seen } of clips) expect(Math.abs(tone[0] - seen[0])).toBeLessThan(0.1);
});

it('keeps the timing of a clip across a change of resolution', async () => {
  const cwd = scratch();
  writeVisits(join(cwd, '1.ts'), '-c:v mpeg2video -q:v 2 -an', 0, 110);
  writeVisits(join(cwd, '2.ts'), '-c:v mpeg2video -q:v 2 -an -s 128x96 -output_ts_offset 4.4', 110, 60);
  writeFileSync(join(cwd, 'a.ts'), Buffer.concat(['1.ts', '2.ts'].map((name) => readFileSync(join(cwd, name)))));
  await command(cwd, 'separate a.ts --emit clips --method median -o out');
  const { seen } = play(join(cwd, 'out/clips/0001.mp4'));
  expect(seen.length).toBeGreaterThanOrEqual(39);
  expect(seen.at(-1) - seen[0]).toBeCloseTo(39 / 25, 1);
});

it('encodes the analysed frames where a cut shows something else, and dates each clip', async () => {
  const cwd = scratch();
  const flags = `${H264} -g 15 -c:a aac -metadata creation_time=2024-06-15T23:59:55Z`;
  writeVisits(join(cwd, 'a.mp4'), flags);
  writeVisits(join(cwd, 'empty.mp4'), flags, 1000);
  const dateOf = ({ log }) => /creation_time *: (\S{19})/.exec(log)[1];
  await command(cwd, 'separate a.mp4 --emit clips --method median -o cut');
  expect(dateOf(play(join(cwd, 'cut/clips/0002.mp4')))).toBe('2024-06-16T00:00:02');

  // Whatever is cut from the source comes from a recording without the visits.
  const swap =
    'case "$*" in *-copyts*a.mp4*-f\\ mp4*|*a.mp4*rewrapped*) cp empty.mp4 a.mp4;; *) cp real.mp4 a.mp4;; esac';
  renameSync(join(cwd, 'a.mp4'), join(cwd, 'real.mp4'));
  const line = `separate a.mp4 --emit clips --method median -o out --ffmpeg ${wrapFfmpeg(cwd, swap)}`;
  writeFileSync(join(cwd, 'a.mp4'), readFileSync(join(cwd, 'real.mp4')));
  expect(await command(cwd, line)).toMatchObject({
    status: 0,
    lines: [expect.stringMatching(/made of its frames.*no sound/)],
  });
  const clips = ['0001', '0002'].map((name) => play(join(cwd, `out/clips/${name}.mp4`)));
  expect(clips.map(({ seen }) => seen.length)).toEqual([40, 30]);
  expect(dateOf(clips[1])).toBe('2024-06-16T00:00:02');
});

it('cuts silent clips where a sound stream has no packets', async () => {
  const cwd = scratch();
  writeVisits(join(cwd, 'a.ts'), `${H264} -g 15 -c:a aac`);
  const bytes = readFileSync(join(cwd, 'a.ts'));
  const packets = range(bytes.length / 188).map((index) => bytes.subarray(188 * index, 188 * (index + 1)));
  writeFileSync(
    join(cwd, 'a.ts'),
    Buffer.concat(packets.filter((packet) => (packet.readUInt16BE(1) & 0x1fff) !== 0x101)),
  );
  expect(await command(cwd, 'separate a.ts --emit clips --method median -o out')).toMatchObject({
    status: 0,
    lines: [],
  });
  expect(play(join(cwd, 'out/clips/0002.mp4')).seen).toHaveLength(30);
});
