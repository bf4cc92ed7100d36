// Clips that need each part of a stored model, as files.
import { writeFileSync } from 'node:fs';
import { animal, fan, ground, over, roaming, shoot } from '../../../scripts/scene/arena.js';

const SIZE = { width: 131, height: 99 };
const [HALL, YARD] = [ground(1), ground(2)];
const ANIMAL = animal(roaming(SIZE), 7, 5);
const FAN = fan(HALL, [88, 60], 42);

/** Each is the number of frames, and a painter. */
export const CLIPS = {
  still: [90, over((x, y, index) => HALL(x, y) * (1 - (index * x) / 40_000), ANIMAL)],
  cuts: [120, over((x, y, index) => (index >= 40 && index < 80 ? YARD : HALL)(x, y), ANIMAL)],
  shaking: [90, over((x, y, index) => HALL(x + 3 * Math.sin(2.1 * index), y + 2 * Math.sin(1.3 * index)), ANIMAL)],
  travelling: [90, over((x, y, index) => HALL(x + 1.3 * index, y + (index * x) / 2000), ANIMAL)],
  fan: [90, over(FAN, ANIMAL)],
};

/** Gives gray levels a colour that varies with them, so that what moves does so in colour too. */
export const tinted = (painter) => (x, y, index) => {
  const level = painter(x, y, index);
  return [level, 0.6 * level + 30, 150 - 0.3 * level];
};

export const filmClip = ([frames, painter], layout = 'gray', size = SIZE) =>
  shoot({ ...size, frames, layout }, layout === 'gray' ? painter : tinted(painter));

/** Replaces the frames from `first` up to `end` by one gray level or colour. */
export function blankOut(pictures, first, end, ...colour) {
  for (const { data } of pictures.slice(first, end)) data.forEach((_, at) => (data[at] = colour[at % colour.length]));
  return pictures;
}

function toYuv420({ width, height, data }) {
  const plane = (step, offset, weights) => {
    const columns = Math.ceil(width / step);
    const levels = new Uint8ClampedArray(columns * Math.ceil(height / step));
    for (let place = 0; place < levels.length; place++) {
      const at = 3 * step * (Math.floor(place / columns) * width + (place % columns));
      levels[place] = offset + weights[0] * data[at] + weights[1] * data[at + 1] + weights[2] * data[at + 2];
    }
    return new Uint8Array(levels.buffer);
  };
  return [
    plane(1, 0, [0.299, 0.587, 0.114]),
    plane(2, 128, [-0.169, -0.331, 0.5]),
    plane(2, 128, [0.5, -0.419, -0.081]),
  ];
}

/** Writes pictures as Y4M, in gray or 4:2:0, or with a name that ends with .npy as they are. */
export function writeClip(path, pictures) {
  const [{ width, height, layout }] = pictures;
  if (path.endsWith('.npy')) {
    const shape = [pictures.length, height, width, ...(layout === 'gray' ? [] : [3])];
    const header = `{'descr': '|u1', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`.padEnd(117);
    const start = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1');
    return writeFileSync(path, Buffer.concat([start, ...pictures.map(({ data }) => data)]));
  }
  const header = `YUV4MPEG2 W${width} H${height} F25:1 Ip A1:1 C${layout === 'gray' ? 'mono' : '420jpeg'} XCOLORRANGE=FULL\n`;
  const frames = pictures.flatMap((picture) => [
    Buffer.from('FRAME\n'),
    ...(layout === 'gray' ? [picture.data] : toYuv420(picture)),
  ]);
  writeFileSync(path, Buffer.concat([Buffer.from(header), ...frames]));
}
