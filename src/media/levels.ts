// Chooses the sample values that become black and white. Deep samples do not say how much of their range they use.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { largestSample, type Range, rawBytes, type RawFormat, sampleCount, samplesIn } from '../frames/raw.js';
import { SampleRanges, spanOf } from '../frames/sample-range.js';
import type { Heap } from '../kernels/heap.js';
import { borrow, giveBack } from './blocks.js';
import type { MediaContext } from './context.js';
import { FormatError } from './faults.js';
import type { RawSource } from './sources/raw-source.js';

/** How an input's samples became 0..255. */
export interface Levels extends Range {
  /** Whether they are deep samples, as opposed to bytes. */
  deep: boolean;
  /** Whether the user chose them. */
  given: boolean;
}

/** The depths that cameras have. Anything brighter than 14 bits fills enough of 16. */
const DEPTHS = [8, 10, 12, 14, 16];
/** Filtered or noisy floats overshoot their range by this share at their extremes, and by a quarter of it in bulk. */
const OVERSHOOT = 0.2;
/** Samples fill a range if they cover this share of it, and the bulk of the scene keeps four gray levels. */
const LEAST_COVER = 1 / 4;
const LEAST_BULK_COVER = 4 / 255;
/** Something far brighter or darker than the scene is clipped this many of the bulk's spans away. It still shows. */
const REACH = 5;
/** The room at each end, as a share of the range, for objects too small to have counted. */
const MARGIN = 1 / 8;
/** The room at each end, in the bulk's spans, when one frame has to stand for all that follow. */
const BLIND_MARGIN = 2;
/** The least range in deviations of the noise, which keeps that at five gray levels. */
const NOISE_ROOM = 48;

/** YCbCr is video that was made for a screen, so its range is known. */
export function needsMeasuring({ sample, layout }: RawFormat): boolean {
  return sample !== 'u8' && (layout === 'gray' || layout === 'rgb');
}

/** The largest sample of a deep frame in the workspace. Throws unless all are finite. */
export function checkedPeak(format: RawFormat, frame: Uint8Array, index: number, heap: Heap): number {
  const peak = largestSample(format, frame.byteOffset, heap);
  if (Number.isNaN(peak)) throw new FormatError(`frame ${index} has NaN or infinite values; replace them with numbers`);
  return peak;
}

export function addFrame(ranges: SampleRanges, format: RawFormat, frame: Uint8Array, index: number, heap: Heap): void {
  checkedPeak(format, frame, index, heap);
  ranges.add(format, samplesIn(format, frame));
}

/** The customary white for samples that go up to `peak`. */
function usualWhite({ sample, white }: RawFormat, peak: number): number {
  const ofFloats = sample === 'f32' ? [1, 255].find((usual) => peak <= usual * (1 + OVERSHOOT)) : undefined;
  return white ?? ofFloats ?? DEPTHS.map((bits) => 2 ** bits - 1).find((usual) => peak <= usual) ?? peak;
}

/** The extent, as far as it is near the bulk. */
function reachOf({ extent, bulk }: SampleRanges): Range {
  if (!bulk) return extent;
  const reach = REACH * spanOf(bulk);
  return { low: Math.max(extent.low, bulk.low - reach), high: Math.min(extent.high, bulk.high + reach) };
}

function fills(ranges: SampleRanges, white: number): boolean {
  const { extent, bulk } = ranges;
  const fits = ({ low, high }: Range, slack: number): boolean => low >= -slack * white && high <= (1 + slack) * white;
  if (!fits(extent, OVERSHOOT)) return false;
  if (spanOf(extent) === 0) return true;
  if (bulk && (!fits(bulk, OVERSHOOT / 4) || spanOf(bulk) < LEAST_BULK_COVER * white)) return false;
  // Zero is also what fills the places without data.
  const low = extent.low === 0 ? reachOf(ranges).low : extent.low;
  return extent.high - low >= LEAST_COVER * white;
}

function ownRange(ranges: SampleRanges): Range {
  const { bulk, noise } = ranges;
  const reach = reachOf(ranges);
  // Only a value below zero comes here alone, and it becomes mid-gray.
  if (!bulk) return spanOf(reach) > 0 ? reach : { low: 2 * reach.low, high: 0 };
  const span = spanOf(reach);
  const margin = Math.max(
    MARGIN * span,
    noise === undefined ? BLIND_MARGIN * spanOf(bulk) : (NOISE_ROOM * noise - span) / 2,
  );
  // Round numbers, which the user can type again.
  const digit = 10 ** (Math.floor(Math.log10(span)) - 2);
  const round = (value: number): number => Number((Math.round(value / digit) * digit).toPrecision(12));
  return { low: round(reach.low - margin), high: round(reach.high + margin) };
}

/** Whether levels that were chosen for another input can be meant for these samples too. */
function suits(levels: Levels, { bulk, extent }: SampleRanges): boolean {
  const own = bulk ?? extent;
  const distance = Math.abs(own.low + own.high - levels.low - levels.high) / 2;
  const isVisible = spanOf(own) === 0 || spanOf(own) >= spanOf(levels) / 255;
  return levels.deep && (levels.given || (distance <= 2 * spanOf(levels) && isVisible));
}

/**
 * The levels for deep samples, and the warning if the user would not take them for granted. Truth and plates get
 * those of their input, `inherited`, unless they are plainly in other units.
 */
export function chooseLevels(
  name: string,
  format: RawFormat,
  ranges: SampleRanges,
  inherited?: Levels,
): { levels: Levels; notice?: string } {
  if (inherited && suits(inherited, ranges)) return { levels: inherited };
  const whites = [ranges.peak, ranges.extent.high].map((peak) => usualWhite(format, peak));
  const white = whites.find((each) => fills(ranges, each));
  const range = white ? { low: 0, high: white } : ownRange(ranges);
  const levels = { ...range, deep: true, given: false };
  const scaled = `${range.low}..${range.high} is scaled to 0..255`;
  if (!white) {
    return { levels, notice: `${name} has samples in a range of their own, so ${scaled}; --levels sets another` };
  }
  if (white === (format.white ?? 65535) || (format.sample === 'f32' && white <= 255)) return { levels };
  const bits = Math.ceil(Math.log2(white + 1));
  return { levels, notice: `${name} uses only ${bits} bits of its samples' range, so ${scaled}` };
}

/** Whether much of this frame's range is lost under `levels`. */
export function isClipped(format: RawFormat, frame: Uint8Array, peak: number, levels: Range, heap: Heap): boolean {
  const slack = format.sample === 'f32' ? OVERSHOOT * spanOf(levels) : 0;
  const smallest = format.sample === 'f32' ? heap.kernels.smallestFloat : heap.kernels.smallestWord;
  return peak > levels.high + slack || smallest(frame.byteOffset, sampleCount(format)) < levels.low - slack;
}

/** Reads `source` until its levels are certain, and closes it. */
export async function measureRanges(source: RawSource, context: MediaContext): Promise<SampleRanges> {
  const ranges = new SampleRanges();
  try {
    for (let step; !(step = await source.frames.next()).done;) {
      context.signal?.throwIfAborted();
      const { format, index, load } = step.value;
      if (!needsMeasuring(format)) continue;
      const buffer = borrow(rawBytes(format), context);
      if (await load(buffer)) addFrame(ranges, format, buffer, index, context.workspace.heap);
      giveBack(buffer, context);
      const white = format.white ?? 65535;
      const isFull = format.sample === 'u16' && !ranges.isBlank && usualWhite(format, ranges.peak) === white;
      if (isFull && fills(ranges, white)) break;
      await yieldToEvents();
    }
  } finally {
    await source.close();
  }
  return ranges;
}
