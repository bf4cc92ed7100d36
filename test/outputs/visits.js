// A recording in which a square crosses the scene at known times, and a tone sounds for as long as it does.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, FFMPEG, HEIGHT, PLATE, range, startProgram, WIDTH, Y4M_HEADER } from '../cli/harness.js';

export const FRAMES = 300;
/** The first and the last frame of each visit, at 25 frames a second. */
export const VISITS = [
  [90, 129],
  [220, 249],
];
export const SIDE = 10;
export const TOP = 20;

/** The square's first column, while it is there. */
export function leftAt(index) {
  const visit = VISITS.find(([first, last]) => index >= first && index <= last);
  return visit && 4 + index - visit[0];
}

export function visitFrame(index) {
  const [frame, left] = [Buffer.from(PLATE), leftAt(index)];
  if (left) for (const row of range(SIDE, TOP)) frame.fill(235, row * WIDTH + left, row * WIDTH + left + SIDE);
  return frame;
}

export const y4mFrame = (index) => Buffer.concat([Buffer.from('FRAME\n'), visitFrame(index)]);
export const visitsY4m = (count = FRAMES) => Buffer.concat([Y4M_HEADER, ...range(count).map(y4mFrame)]);

/** Encodes `count` frames from `first` with their sound. `flags` is ffmpeg's, as one string. */
export function writeVisits(path, flags, first = 0, count = FRAMES) {
  const during = VISITS.map(([from, to]) => `between(t,${(from - first) / 25},${(to + 1 - first) / 25})`).join('+');
  const sound = ['-f', 'lavfi', '-i', `aevalsrc='0.8*sin(4000*t)*(${during})':s=32000:d=${count / 25}`];
  const pictures = ['-f', 'rawvideo', '-pix_fmt', 'gray', '-s', `${WIDTH}x${HEIGHT}`, '-i', '-'];
  const input = Buffer.concat(range(count, first).map(visitFrame));
  const output = ['-pix_fmt', 'yuv420p', ...flags.split(' '), `file:${path}`];
  execFileSync(FFMPEG, ['-v', 'error', '-y', ...pictures, ...sound, ...output], { input });
}

export const startCommand = (cwd, line, options) =>
  startProgram(process.execPath, [BIN, ...line.split(' '), '-q'], { cwd, ...options });

export function command(cwd, line, input) {
  const { child, done } = startCommand(cwd, line);
  child.stdin.end(input);
  return done;
}

/** The rows of a CSV of numbers, by the names in its header. */
export function readRows(...path) {
  const [names, ...rows] = readFileSync(join(...path), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(row.map((value, column) => [names[column], Number(value)])));
}
