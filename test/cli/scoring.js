// Truth and estimates for the tests of eval, compare and render, on the scene of harness.js.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { expect } from 'vitest';
import { BIN, HEIGHT, PLATE, scratch, startProgram, WIDTH, Y4M_HEADER, y4mClip } from './harness.js';

/** Runs any command to its end. */
export function mcur(cwd, args, { input, ...options } = {}) {
  const { child, done } = startProgram(process.execPath, [BIN, ...args.split(' '), '-q'], { cwd, ...options });
  child.stdin.end(input);
  return done;
}

export async function succeed(cwd, args, options) {
  const result = await mcur(cwd, args, options);
  expect(result.status, result.lines.join('\n')).toBe(0);
  return result;
}

export async function expectRefusal(cwd, args, status, message) {
  expect(await mcur(cwd, args)).toMatchObject({ status, stdout: '', lines: [expect.stringMatching(message)] });
}

export const scores = async (cwd, args, options) =>
  JSON.parse((await succeed(cwd, `eval ${args} --json`, options)).stdout);

export async function writePng(path, data, { width = WIDTH, height = HEIGHT, palette = false } = {}) {
  mkdirSync(dirname(path), { recursive: true });
  const channels = data.length / (width * height);
  await sharp(data, { raw: { width, height, channels } }).png({ palette }).toFile(path);
}

/** One file for each number, named as CDnet names them. */
export async function writeFolder(folder, numbers, draw, options) {
  for (const number of numbers)
    await writePng(join(folder, `f${String(number).padStart(6, '0')}.png`), draw(number), options);
}

export const y4mOf = (frames) =>
  Buffer.concat([Y4M_HEADER, ...frames.flatMap((frame) => [Buffer.from('FRAME\n'), frame])]);

/** The plate, brighter by so many levels. That is its AGE. */
export const lifted = (levels) => PLATE.map((level) => level + levels);

/** A folder that holds clip.y4m, of 30 frames, and its true background gt.png. */
export async function project() {
  const folder = scratch();
  writeFileSync(join(folder, 'clip.y4m'), y4mClip());
  await writePng(join(folder, 'gt.png'), PLATE);
  return folder;
}

export const csvRows = (text) =>
  String(text)
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
