import { convertPicture } from '../frames/convert.js';
import type { Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';

/** `full` is BT.601 luma in 0..255. `studio` is the same in 16..235, as SBI's own scripts take it. */
export type Luma = 'full' | 'studio';

/** One byte a pixel, row by row. */
export interface GrayFrame {
  width: number;
  height: number;
  data: Uint8Array;
}

function mapLevels(frame: GrayFrame, map: (level: number) => number): GrayFrame {
  const table = Uint8Array.from({ length: 256 }, (_, level) => map(level));
  const data = new Uint8Array(frame.data.length);
  for (let index = 0; index < data.length; index++) data[index] = table[frame.data[index]];
  return { ...frame, data };
}

/** The gray levels that scores are taken on. The result may share the picture's memory. */
export function grayLevels(heap: Heap, picture: Picture, luma: Luma = 'full'): GrayFrame {
  const { width, height, layout, data } = picture;
  const studio = (level: number): number => Math.round(16 + (219 * level) / 255);
  if (layout !== 'rgb') {
    const plane = { width, height, data: data.subarray(0, width * height) };
    return luma === 'full' ? plane : mapLevels(plane, studio);
  }
  if (luma === 'full') return convertPicture(picture, 'gray', heap);
  const gray = new Uint8Array(width * height);
  for (let index = 0, at = 0; index < gray.length; index++, at += 3) {
    gray[index] = studio(RED_SHARE * data[at] + GREEN_SHARE * data[at + 1] + BLUE_SHARE * data[at + 2]);
  }
  return { width, height, data: gray };
}

/** Maps the frame's own darkest and brightest levels onto 0 and 255. A flat frame stays as it is. */
export function stretch(frame: GrayFrame): GrayFrame {
  const { data } = frame;
  let low = 255;
  let high = 0;
  for (let index = 0; index < data.length; index++) {
    if (data[index] < low) low = data[index];
    if (data[index] > high) high = data[index];
  }
  return low === high ? frame : mapLevels(frame, (level) => Math.round((255 * (level - low)) / (high - low)));
}
