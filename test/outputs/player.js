import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { FFMPEG, PASSTHROUGH, PIXELS } from '../cli/harness.js';

const SAMPLE_RATE = 8000;

/** What a player would show and sound, and when. */
export function play(path) {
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
export function expectVisit(clip, [first, last], frames, slack = 0) {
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

export const H264 = '-c:v libx264 -crf 12 -sc_threshold 0';
