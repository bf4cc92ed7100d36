import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decode, FFMPEG, listing, PASSTHROUGH, PIXELS, range, scratch } from '../cli/harness.js';
import { command, readRows, VISITS, visitsY4m, writeVisits } from './visits.js';

const SAMPLE_RATE = 8000;

/** What a player would show and sound, and when. */
function play(path) {
  const run = (flags) => spawnSync(FFMPEG, ['-copyts', '-i', path, ...flags.split(' '), '-'], { maxBuffer: 2 ** 26 });
  const { stdout, stderr } = run(`-an ${PASSTHROUGH} passthrough -vf showinfo -pix_fmt gray -f rawvideo`);
  const times = [...String(stderr).matchAll(/pts_time:(\S+)/g)].map(([, time]) => Number(time));
  const hasSquare = (index) =>
    stdout.subarray(index * PIXELS, (index + 1) * PIXELS).filter((level) => level > 200).length > 50;
  const samples = run(`-vn -af aresample=${SAMPLE_RATE}:async=1:min_hard_comp=0.001:first_pts=0 -ac 1 -f u8`).stdout;
  const isLoud = (sample) => Math.abs(sample - 128) > 40;
  const tone = [samples.findIndex(isLoud), samples.findLastIndex(isLoud)].map((index) => index / SAMPLE_RATE);
  return { times, seen: times.filter((_, index) => hasSquare(index)), tone, log: String(stderr), stdout };
}

/** The clip shows all of the visit with its padding, and the tone sounds while the square is there. */
function expectVisit(clip, [first, last], frames, slack = 0) {
  const { times, seen, tone, log } = clip;
  expect(log).not.toMatch(/error|missing|corrupt/i);
  expect(seen).toHaveLength(frames);
  expect(times[0]).toBeCloseTo(0, 2);
  expect(seen[0]).toBeGreaterThan(0.99);
  expect(seen[0]).toBeLessThan(1.13 + slack);
  expect(times.at(-1) - seen.at(-1)).toBeGreaterThan(0.87);
  expect(times.at(-1) - seen.at(-1)).toBeLessThan(1.13 + slack);
  expect(Math.abs(tone[0] - seen[0])).toBeLessThan(0.03);
  expect(Math.abs(tone[1] - seen[0] - (last + 1 - first) / 25)).toBeLessThan(0.03);
}

const H264 = '-c:v libx264 -crf 12 -sc_threshold 0';
/** Two frames of every five are missing from every other second. */
const UNEVEN = `-vf select='not(mod(floor(n/25),2)*between(mod(n,5),1,2))' ${PASSTHROUGH} passthrough`;
const isKept = (index) => !(Math.floor(index / 25) % 2 && [1, 2].includes(index % 5));

it.each([
  ['a.mp4', `${H264} -g 15 -c:a aac`, true],
  ['a.mp4', `${H264} -g 15 -c:a aac ${UNEVEN}`, true],
  ['a.ts', `${H264} -g 15 -c:a aac -output_ts_offset 500`, true],
  ['a.mkv', `${H264} -g 15 -c:a pcm_alaw`, true],
  ['a.mp4', `${H264} -g 1000 -c:a aac`, false],
  ['a.mkv', `${H264} -g 15 -bf 0 -intra-refresh 1 -c:a pcm_s16le`, false],
  ['a.mkv', `-c:v ffv1 -c:a pcm_s16le ${UNEVEN}`, false],
  ['a.avi', '-c:v mpeg4 -q:v 2 -c:a pcm_s16le', false],
])('cuts %s (%s) with picture and sound in step', async (name, flags, isCopied) => {
  const cwd = scratch();
  writeVisits(join(cwd, name), flags);
  expect(await command(cwd, `separate ${name} --emit clips --method median -o out`)).toMatchObject({
    status: 0,
    lines: [],
  });
  expect(listing(cwd, 'out/clips')).toEqual(['0001.mp4', '0002.mp4']);
  const source = decode(join(cwd, name));
  for (const [index, [first, last]] of VISITS.entries()) {
    const clip = play(join(cwd, `out/clips/000${index + 1}.mp4`));
    const frames = range(last + 1 - first, first).filter((at) => !flags.includes('select') || isKept(at));
    expectVisit(clip, [first, last], frames.length, isCopied ? 1 : 0);
    expect(source.includes(clip.stdout)).toBe(isCopied);
  }
});

it('joins an event that spans two files into one clip', async () => {
  const cwd = scratch();
  writeVisits(join(cwd, '1.mp4'), `${H264} -g 15 -c:a aac`, 0, 110);
  writeVisits(join(cwd, '2.mp4'), `${H264} -g 15 -c:a aac`, 110, 190);
  expect((await command(cwd, 'separate 1.mp4 2.mp4 --join --emit clips,events --method median -o out')).status).toBe(0);
  expect(readRows(cwd, 'out/events.csv').map(({ first, last }) => [first, last])).toEqual(VISITS);
  expectVisit(play(join(cwd, 'out/clips/0001.mp4')), VISITS[0], 40);
  expectVisit(play(join(cwd, 'out/clips/0002.mp4')), VISITS[1], 30, 1);
  expect(listing(cwd, 'out/clips')).toHaveLength(2);
});

it('makes clips from the frames where times jump, and says that the sound is lost', async () => {
  const cwd = scratch();
  writeVisits(join(cwd, '1.ts'), `${H264} -g 15 -c:a aac`, 0, 170);
  writeVisits(join(cwd, '2.ts'), `${H264} -g 15 -c:a aac`, 170, 130);
  writeFileSync(join(cwd, 'a.ts'), Buffer.concat(['1.ts', '2.ts'].map((name) => readFileSync(join(cwd, name)))));
  const { lines } = await command(cwd, 'separate a.ts --emit clips --method median -o out');
  expect(lines.join('\n')).toMatch(/times of a\.ts jump.*no sound/);
  expect(play(join(cwd, 'out/clips/0002.mp4')).seen).toHaveLength(30);
});

it('makes clips of a folder from every frame, and refuses a pipe before any work', async () => {
  const cwd = scratch();
  execFileSync(FFMPEG, ['-v', 'error', '-i', '-', join(cwd, '%03d.png')], { input: visitsY4m(160) });
  expect((await command(cwd, 'separate . --emit clips --step 2 --pad 10 -o out')).status).toBe(0);
  const { times, seen } = play(join(cwd, 'out/clips/0001.mp4'));
  expect([times.length, seen.length, seen[0]]).toEqual([60, 40, 0.4]);

  const { status, lines } = await command(cwd, 'events - --clips -o piped', visitsY4m());
  expect([status, lines, existsSync(join(cwd, 'piped'))]).toEqual([2, [expect.stringMatching(/clips.*pipe/)], false]);
});
