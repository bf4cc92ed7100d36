// Runs the built command as a real process, on a scene so plain that every output is known exactly.
import { execFileSync, spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { findFfmpeg } from '../../dist/media/ffmpeg/program.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/mcur.js');
export const FFMPEG = findFfmpeg().path;
export const PASSTHROUGH = await findFfmpeg().passthroughOption();

export const WIDTH = 64;
export const HEIGHT = 48;
export const PIXELS = WIDTH * HEIGHT;
export const SQUARE = 12;

/** A folder that lasts as long as the test. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mcur-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

const image = (valueAt) =>
  Buffer.from(Array.from({ length: PIXELS }, (_, at) => valueAt(at % WIDTH, Math.floor(at / WIDTH))));

export const PLATE = image((column, row) => 50 + column + ((column * 7 + row * 13) % 11));

/** A square that jumps about, and covers no pixel for as much as a fifth of the time. */
export function trueMask(index) {
  const [left, top] = [2 + 12 * (index % 5), 4 + 14 * (index % 3)];
  return image((column, row) =>
    column >= left && column < left + SQUARE && row >= top && row < top + SQUARE ? 255 : 0,
  );
}

export const grayFrame = (index) => trueMask(index).map((set, at) => (set ? 235 : PLATE[at]));
export const range = (count, first = 0, step = 1) => Array.from({ length: count }, (_, index) => first + index * step);

export const Y4M_HEADER = Buffer.from(`YUV4MPEG2 W${WIDTH} H${HEIGHT} F25:1 Ip A1:1 Cmono XCOLORRANGE=FULL\n`);
export const y4mFrames = (indices) =>
  Buffer.concat(indices.flatMap((index) => [Buffer.from('FRAME\n'), grayFrame(index)]));
export const y4mClip = (count = 30, first = 0) => Buffer.concat([Y4M_HEADER, y4mFrames(range(count, first))]);

/** The scene as lossless gray video, which only ffmpeg can read. */
export function writeVideo(path, count = 30, first = 0) {
  const raw = ['-f', 'rawvideo', '-pix_fmt', 'gray', '-s', `${WIDTH}x${HEIGHT}`, '-i', '-'];
  const input = Buffer.concat(range(count, first).map(grayFrame));
  execFileSync(FFMPEG, ['-v', 'error', '-y', ...raw, '-c:v', 'ffv1', '-color_range', 'pc', `file:${path}`], { input });
}

export function decode(path, pixelFormat = 'gray', inputFlags = []) {
  const flags = [
    '-v',
    'error',
    ...inputFlags,
    '-i',
    `file:${path}`,
    PASSTHROUGH,
    'passthrough',
    '-f',
    'rawvideo',
    '-pix_fmt',
    pixelFormat,
    '-',
  ];
  return execFileSync(FFMPEG, flags, { maxBuffer: 2 ** 28 });
}

/** Starts any program. `done` gives its status, or the signal that killed it, and all that it printed. */
export function startProgram(program, args, { env, ...options } = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
  const [out, errors] = [[], []];
  child.stdin?.on('error', () => {});
  child.stdout?.on('data', (chunk) => out.push(chunk));
  child.stderr?.on('data', (chunk) => errors.push(chunk));
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      const bytes = Buffer.concat(out);
      // The advice to get a newer ffmpeg depends on the machine.
      const lines = String(Buffer.concat(errors))
        .split('\n')
        .filter((line) => line && !/newer/.test(line));
      resolve({ status: status ?? signal, bytes, stdout: String(bytes), lines });
    });
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, done, received: () => Buffer.concat(out) };
}

export const start = (cwd, args, options) =>
  startProgram(process.execPath, [BIN, 'separate', '-q', ...args], { cwd, ...options });

/** Runs `mcur separate` to its end. */
export function separate(cwd, args, { input, ...options } = {}) {
  const { child, done } = start(cwd, args, options);
  child.stdin?.end(input);
  return done;
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
export const jsonLines = (text) => text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
export const listing = (...path) => readdirSync(join(...path)).sort();

/** The content of each file that a user would see in the folder. */
export function visibleFiles(folder) {
  const names = listing(folder).filter((name) => !name.startsWith('.'));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'base64')]));
}

export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + 240_000; !condition(); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

/** An ffmpeg that first runs these lines of shell. */
export function wrapFfmpeg(folder, lines) {
  const path = join(folder, 'wrapped-ffmpeg');
  writeFileSync(path, `#!/bin/sh\n${lines}\nexec '${FFMPEG}' "$@"\n`);
  chmodSync(path, 0o755);
  return path;
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended stays a zombie in a container with no init.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
