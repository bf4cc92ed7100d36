// Reads and writes raw frames with the ffmpeg on PATH, independently of the product.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { extname, join } from 'node:path';

const CHANNELS = { gray: 1, rgb24: 3 };
const EXACT = ['-fps_mode', 'passthrough', '-sws_flags', '+accurate_rnd+full_chroma_int'];

export function ffmpeg(flags, input) {
  return execFileSync('ffmpeg', ['-v', 'error', '-y', ...flags], { input, maxBuffer: 2 ** 32 });
}

/** The flags that make ffmpeg read a file, or a folder of images in order. */
export function reading(path) {
  if (extname(path)) return ['-i', path];
  return ['-pattern_type', 'glob', '-i', join(path, `*${extname(readdirSync(path)[0])}`)];
}

/** Gives `{ width, height, frames }`, with each frame's bytes as `gray` or `rgb24`. */
export function readClip(path, format, filter = 'null') {
  const codec = format === 'gray' ? 'pgm' : 'ppm';
  const output = ['-vf', filter, ...EXACT, '-pix_fmt', format, '-c:v', codec, '-f', 'image2pipe', '-'];
  const data = ffmpeg([...reading(path), ...output]);
  const [header, width, height] = /^P\d\n(\d+) (\d+)\n255\n/.exec(data.toString('latin1', 0, 32));
  const step = header.length + width * height * CHANNELS[format];
  const frames = Array.from({ length: data.length / step }, (_, index) =>
    data.subarray(index * step + header.length, (index + 1) * step),
  );
  return { width: Number(width), height: Number(height), frames };
}

/** Calls `make` with a path to write to, unless the file is there from an earlier run. */
export function once(path, make) {
  if (!existsSync(path)) {
    const partial = `${path}.part${extname(path)}`;
    make(partial);
    renameSync(partial, path);
  }
  return path;
}

export function writeClip(path, { width, height, frames }, ...codec) {
  const format = frames[0].length === width * height ? 'gray' : 'rgb24';
  const input = ['-f', 'rawvideo', '-pix_fmt', format, '-s', `${width}x${height}`, '-i', '-'];
  ffmpeg([...input, ...EXACT, ...codec, path], Buffer.concat(frames));
}

/** A CDnet sequence's labels, with the frames outside its temporal ROI marked as unscored. */
export function readLabels(folder, filter) {
  const [first, last] = readFileSync(join(folder, 'temporalROI.txt'), 'utf8').trim().split(/\s+/).map(Number);
  const firstNumber = Number(/\d+/.exec(readdirSync(join(folder, 'groundtruth'))[0]));
  const labels = readClip(join(folder, 'groundtruth'), 'gray', filter);
  labels.frames.forEach(
    (frame, index) => (index + firstNumber < first || index + firstNumber > last) && frame.fill(85),
  );
  return labels;
}

export function luma(rgb) {
  const gray = new Uint8Array(rgb.length / 3);
  for (let pixel = 0, at = 0; pixel < gray.length; pixel++, at += 3) {
    gray[pixel] = 0.299 * rgb[at] + 0.587 * rgb[at + 1] + 0.114 * rgb[at + 2] + 0.5;
  }
  return gray;
}
