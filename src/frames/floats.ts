// Frames as float32, by rows, with each pixel's channels together: one for gray, and R, G and B for colour.
import type { Heap } from '../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';
import { addressOf, convertFrame } from './convert.js';
import type { FrameFormat, Picture } from './picture.js';
import type { RawFormat, Samples } from './raw.js';
import { resizeFloats } from './resize.js';

/** What a level of Y, Cb and Cr adds to R, G and B. */
export const TO_RGB = [
  [1, 1, 1],
  [0, -0.344136, 1.772],
  [1.402, -0.714136, 0],
];

export const channelCount = ({ layout }: Pick<RawFormat, 'layout'>): 1 | 3 => (layout === 'gray' ? 1 : 3);
export const floatCount = (format: FrameFormat): number => format.width * format.height * channelCount(format);

export function widenPicture(picture: Picture, into: Float32Array, heap: Heap): void {
  if (picture.layout === 'gray' || picture.layout === 'rgb') return into.set(picture.data);
  heap.scope(() => {
    const rgb = heap.temporary(into.length);
    convertFrame(picture, addressOf(picture.data, heap), 'rgb', rgb, heap);
    into.set(heap.u8(rgb, into.length));
  });
}

/** Gray or RGB samples in the size and the channels of `format`, without rounding. */
export function conformSamples(raw: RawFormat, samples: Samples, format: FrameFormat, heap: Heap): Float32Array {
  const channels = channelCount(format);
  const floats = new Float32Array(raw.width * raw.height * channels);
  if (channels === channelCount(raw)) floats.set(samples);
  else if (channels === 3) for (let at = 0; at < floats.length; at++) floats[at] = samples[Math.floor(at / 3)];
  else {
    for (let at = 0; at < floats.length; at++)
      floats[at] = RED_SHARE * samples[3 * at] + GREEN_SHARE * samples[3 * at + 1] + BLUE_SHARE * samples[3 * at + 2];
  }
  const isScaled = raw.width !== format.width || raw.height !== format.height;
  return isScaled ? resizeFloats(floats, raw, format, channels, heap) : floats;
}
