import { convertPicture } from '../../frames/convert.js';
import { chromaSize, frameBytes, type Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';

type Size = { width: number; height: number };

/** About twice a tile of a figure, which leaves the final resize enough to smooth. */
const MAX_SIDE = 800;
const CHECK_LEVELS = [222, 238];

function decimate(source: Uint8Array, from: Size, target: Uint8Array, to: Size, step: number, channels: number): void {
  let at = 0;
  for (let row = 0; row < to.height; row++) {
    const start = Math.min(row * step, from.height - 1) * from.width;
    for (let column = 0; column < to.width; column++) {
      const pixel = (start + Math.min(column * step, from.width - 1)) * channels;
      for (let channel = 0; channel < channels; channel++) target[at++] = source[pixel + channel];
    }
  }
}

/** A copy of a frame that is small enough to keep for a figure, in the frame's own layout. */
export function snapshot(picture: Picture): Picture {
  const { width, height, layout, data } = picture;
  const step = Math.ceil(Math.max(width, height) / MAX_SIDE);
  if (step === 1) return { width, height, layout, data: data.slice() };
  const format = { width: Math.ceil(width / step), height: Math.ceil(height / step), layout };
  const copy = new Uint8Array(frameBytes(format));
  decimate(data, picture, copy, format, step, layout === 'rgb' ? 3 : 1);
  if (layout === 'yuv420' || layout === 'yuv444') {
    const [from, to] = [chromaSize(picture), chromaSize(format)];
    for (const planesFromEnd of [2, 1]) {
      const source = data.subarray(frameBytes(picture) - planesFromEnd * from.width * from.height);
      decimate(source, from, copy.subarray(-planesFromEnd * to.width * to.height), to, step, 1);
    }
  }
  return { ...format, data: copy };
}

export function snapshotMask({ width, height }: Size, data: Uint8Array): Picture {
  return snapshot({ width, height, layout: 'gray', data });
}

/** The input where the mask is 255, on a checkerboard, against which both dark and white objects show. */
export function onCheckerboard(input: Picture, mask: Picture, heap: Heap): Picture {
  const rgb = convertPicture(input, 'rgb', heap);
  const { width, height, data } = rgb;
  const check = Math.ceil(Math.max(width, height) / 40);
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      if (mask.data[pixel] === 255) continue;
      const level = CHECK_LEVELS[(Math.floor(row / check) + Math.floor(column / check)) % 2];
      data[3 * pixel] = data[3 * pixel + 1] = data[3 * pixel + 2] = level;
    }
  }
  return rgb;
}
