// Deep samples do not say how much of their range they use, so the brightest of the whole clip decides.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { largestSample, rawBytes, type RawFormat, sampleCount } from '../frames/raw.js';
import type { Heap } from '../kernels/heap.js';
import { borrow, giveBack } from './blocks.js';
import type { MediaContext } from './context.js';
import { FormatError } from './faults.js';
import type { RawSource } from './sources/raw-source.js';

/** The depths that cameras have. Anything brighter than 14 bits fills enough of 16. */
const DEPTHS = [8, 10, 12, 14, 16];
/** Filtered or noisy floats overshoot their range a little. */
const OVERSHOOT = 1.5;
/** The share of the range that floats may overshoot by with no warning. */
const SLACK = 0.2;

export function needsMeasuring({ sample, white }: RawFormat): boolean {
  return sample !== 'u8' && white === undefined;
}

export function peakOf(format: RawFormat, frame: Uint8Array, index: number, context: MediaContext): number {
  const peak = largestSample(format, frame.byteOffset, context.workspace.heap);
  if (Number.isNaN(peak)) throw new FormatError(`frame ${index} has NaN or infinite values; replace them with numbers`);
  return peak;
}

/** The sample value that becomes 255, in a clip whose brightest sample is `peak`. */
export function whiteFor({ sample }: RawFormat, peak: number): number {
  const usual = sample === 'f32' ? [1, 255].find((white) => peak <= white * OVERSHOOT) : undefined;
  return usual ?? DEPTHS.map((bits) => 2 ** bits - 1).find((white) => peak <= white) ?? peak;
}

/** Whether much is lost when this frame, whose brightest sample is `peak`, is brought into 0..`white`. */
export function isClipped(format: RawFormat, frame: Uint8Array, peak: number, white: number, heap: Heap): boolean {
  if (format.sample !== 'f32') return peak > white;
  return Math.max(peak - white, -heap.kernels.smallestFloat(frame.byteOffset, sampleCount(format))) > SLACK * white;
}

/** The warning for a scale that the user would not take for granted. */
export function scalingNotice(name: string, { sample }: RawFormat, white: number): string | undefined {
  if (white === 65535 || (sample === 'f32' && white <= 255)) return undefined;
  const bits = Math.ceil(Math.log2(white + 1));
  return `${name} uses only ${bits} bits of its samples' range, so 0..${white} is scaled to 0..255`;
}

/** Reads `source` until its scale is certain, and closes it. */
export async function measureWhite(source: RawSource, context: MediaContext): Promise<number> {
  let peak = 0;
  try {
    for (let step; !(step = await source.frames.next()).done;) {
      context.signal?.throwIfAborted();
      const { format, index, load } = step.value;
      if (!needsMeasuring(format)) continue;
      const buffer = borrow(rawBytes(format), context);
      if (await load(buffer)) peak = Math.max(peak, peakOf(format, buffer, index, context));
      giveBack(buffer, context);
      if (format.sample === 'u16' && whiteFor(format, peak) === 65535) break;
      await yieldToEvents();
    }
  } finally {
    await source.close();
  }
  return whiteFor(source.format, peak);
}
