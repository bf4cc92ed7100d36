import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { convertPicture } from '../../dist/frames/convert.js';
import { frameBytes } from '../../dist/frames/picture.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { findFfmpeg } from '../../dist/media/ffmpeg/program.js';
import { openInput } from '../../dist/media/input.js';

export const program = findFfmpeg();
export const workspace = new Workspace(1);
export const [WIDTH, HEIGHT, COUNT] = [64, 48, 12];

/** Gives a function that makes paths in a folder that lasts as long as the test file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'mcur-media-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...names) => join(folder, ...names);
}

export function createContext(overrides) {
  const warnings = [];
  return {
    workspace,
    ffmpeg: () => program,
    threads: 2,
    warn: (text) => warnings.push(text),
    warnings,
    atEnd: () => {},
    ...overrides,
  };
}

/** Smooth, strongly coloured RGB frames that all differ, so that a wrong range, matrix or order shows. */
export function colourFrames(count = COUNT, width = WIDTH, height = HEIGHT) {
  return Array.from({ length: count }, (_, frame) => {
    const data = new Uint8Array(3 * width * height);
    for (let at = 0; at < width * height; at++) {
      const [x, y] = [(at % width) / width, Math.floor(at / width) / height];
      data.set([20 + 210 * x, 230 - 200 * y, 125 + 100 * Math.sin(frame / 2 + x + y)], 3 * at);
    }
    return { width, height, layout: 'rgb', data };
  });
}

export const inLayout = (picture, layout) => convertPicture(picture, layout, workspace.heap);
export const joined = (pictures) => Buffer.concat(pictures.map((picture) => picture.data));

export function ffmpeg(args, input) {
  return execFileSync(program.path, ['-v', 'error', '-y', ...args], { input, maxBuffer: 1 << 28, stdio: 'pipe' });
}

/** Encodes gray or RGB pictures with ffmpeg alone. `options` is split at spaces. */
export function encode(path, options, pictures = colourFrames(), rate = '25') {
  const [{ width, height, layout }] = pictures;
  const raw = `-f rawvideo -pix_fmt ${layout === 'rgb' ? 'rgb24' : 'gray'} -s ${width}x${height} -framerate ${rate} -i -`;
  ffmpeg([...`${raw} ${options}`.trim().split(' '), `file:${path}`], joined(pictures));
  return path;
}

export const PASSTHROUGH = `${await program.passthroughOption()} passthrough`;

/** Decodes with ffmpeg alone. */
export function decode(path, pixelFormat, ...inputOptions) {
  const output = `${PASSTHROUGH} -sws_flags +accurate_rnd+full_chroma_int -pix_fmt ${pixelFormat} -f rawvideo -`;
  return ffmpeg([...inputOptions, '-i', `file:${path}`, ...output.split(' ')]);
}

export async function readAll(input) {
  const into = workspace.heap.allocateBytes(frameBytes(input.format));
  const [pictures, stamps] = [[], []];
  for (let stamp; (stamp = await input.read(into)); stamps.push(stamp)) {
    pictures.push({ ...input.format, data: into.slice() });
  }
  const [numbers, times] = [stamps.map((stamp) => stamp.number), stamps.map((stamp) => stamp.time)];
  return { input, pictures, numbers, times, damage: input.damage };
}

export async function read(path, selection = {}, context = createContext()) {
  return { ...(await readAll(await openInput(path, selection, context))), warnings: context.warnings };
}

export function meanError(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} bytes came for ${expected.length}`);
  return actual.reduce((sum, value, index) => sum + Math.abs(value - expected[index]), 0) / actual.length;
}

/** The mean error of `pictures`, in the layout of `expected`. */
export function distance(pictures, expected = colourFrames()) {
  return meanError(joined(pictures.map((picture) => inLayout(picture, expected[0].layout))), joined(expected));
}

export const range = (count, first = 0, step = 1) => Array.from({ length: count }, (_, index) => first + index * step);

/** A .npy file as NumPy writes it. */
export function npyBytes(description, shape, data, fortranOrder = false) {
  const fields = `{'descr': '${description}', 'fortran_order': ${fortranOrder ? 'True' : 'False'}, 'shape': (${shape.join(', ')}), }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${fields.padEnd(117)}\n`, 'latin1'), data]);
}

/**
 * An uncompressed gray TIFF. Each page is `{ width, height, data }`, with any typed array as data, and perhaps more
 * `tags`. The first page gets the `description`.
 */
export function tiffBytes(pages, description = '') {
  const text = Buffer.from(description && `${description}\0`);
  let at = 8 + text.length;
  const pieces = [Buffer.from('II*\0', 'latin1'), Buffer.from(Uint32Array.of(at).buffer), text];
  for (const [index, { width, height, data, tags: more }] of pages.entries()) {
    const sampleFormat = { F: 3, I: 2 }[data.constructor.name[0]] ?? 1;
    const tags = {
      256: width,
      257: height,
      258: 8 * data.BYTES_PER_ELEMENT,
      259: 1,
      262: 1,
      273: 0,
      278: height,
      279: data.byteLength,
      339: sampleFormat,
      ...more,
    };
    if (index === 0 && description) tags[270] = 8;
    const directory = Buffer.alloc(2 + 12 * Object.keys(tags).length + 4);
    tags[273] = at + directory.length;
    directory.writeUInt16LE(Object.keys(tags).length);
    Object.entries(tags).forEach(([tag, value], entry) => {
      const [type, count] = tag === '270' ? [2, text.length] : [4, 1];
      [+tag + (type << 16), count, value].forEach((word, place) =>
        directory.writeUInt32LE(word, 2 + 12 * entry + 4 * place),
      );
    });
    at = tags[273] + data.byteLength;
    directory.writeUInt32LE(index + 1 < pages.length ? at : 0, directory.length - 4);
    pieces.push(directory, Buffer.from(data.buffer));
  }
  return Buffer.concat(pieces);
}

export const inMemory = (bytes) => ({
  size: bytes.length,
  readAt: (at, into) => (at < bytes.length ? bytes.copy(into, 0, at) : 0),
});
