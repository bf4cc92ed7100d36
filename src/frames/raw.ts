import type { Address, Heap } from '../kernels/heap.js';
import { convertFrame, planesOf } from './convert.js';
import { type Matrix, toFullRange } from './levels.js';
import { type FrameFormat, frameBytes, type Layout } from './picture.js';

/** A frame as a decoder or a file has it, before it becomes a picture. */
export interface RawFormat {
  width: number;
  height: number;
  layout: Layout | 'yuv422' | 'yuv411';
  /** Bytes, little-endian 16-bit words or float32. */
  sample: 'u8' | 'u16' | 'f32';
  /** The value of a deep sample that the file calls white. Undefined where only the samples themselves can tell. */
  white?: number;
  limited?: boolean;
  matrix?: Matrix;
}

/** Two sample values, such as those that become black and white. */
export interface Range {
  low: number;
  high: number;
}

export type Samples = Uint8Array | Uint16Array | Float32Array;

const SAMPLE_BYTES = { u8: 1, u16: 2, f32: 4 };
/** Layouts whose chroma planes have the full height, and this many times less width. */
const NARROWING = { yuv422: 2, yuv411: 4 };

/** `white` for video of this depth. Limited range gains its extra bits by a shift, and full range by a stretch. */
export function videoWhite(bits: number, limited: boolean): number {
  return limited ? 255 * 2 ** (bits - 8) : 2 ** bits - 1;
}

export function sampleCount({ width, height, layout }: RawFormat): number {
  if (layout === 'yuv422' || layout === 'yuv411') return (width + 2 * Math.ceil(width / NARROWING[layout])) * height;
  return frameBytes({ width, height, layout });
}

export function rawBytes(raw: RawFormat): number {
  return sampleCount(raw) * SAMPLE_BYTES[raw.sample];
}

/** A raw frame's bytes as numbers. */
export function samplesIn(raw: RawFormat, frame: Uint8Array): Samples {
  const Type = { u8: Uint8Array, u16: Uint16Array, f32: Float32Array }[raw.sample];
  return new Type(frame.buffer as ArrayBuffer, frame.byteOffset, sampleCount(raw));
}

/** The format that holds all of a raw frame's colour. */
export function nearestFormat({ width, height, layout }: RawFormat): FrameFormat {
  return { width, height, layout: layout === 'yuv422' || layout === 'yuv411' ? 'yuv444' : layout };
}

/** The largest sample of a deep frame, or NaN if one is not finite. */
export function largestSample(raw: RawFormat, frame: Address, { kernels }: Heap): number {
  return (raw.sample === 'u16' ? kernels.largestWord : kernels.largestFloat)(frame, sampleCount(raw));
}

function widenChroma(format: FrameFormat, narrowing: number, source: Address, heap: Heap): Address {
  const { width, height } = format;
  const [narrow, half] = [Math.ceil(width / narrowing), Math.ceil(width / 2)];
  const target = heap.temporary(frameBytes(format));
  const halfRow = heap.temporary(half);
  heap.kernels.copyBytes(target, source, width * height);
  const [, chroma] = planesOf(format, target);
  for (let row = 0; row < 2 * height; row++) {
    const from = source + width * height + row * narrow;
    if (narrowing === 4) heap.kernels.doubleChroma(from, halfRow, half, 1);
    heap.kernels.doubleChroma(narrowing === 4 ? halfRow : from, chroma + row * width, width, 1);
  }
  return target;
}

/** Brings samples to bytes in place, with `low` at 0 and `high` at 255. Chroma gains as much as luma, about gray. */
function narrow(raw: RawFormat, frame: Address, { low, high }: Range, { kernels }: Heap): void {
  const kernel = { u8: kernels.narrowBytes, u16: kernels.narrowWords, f32: kernels.narrowFloats }[raw.sample];
  const [count, gain] = [sampleCount(raw), 255 / (high - low)];
  const white = raw.white ?? (raw.sample === 'u8' ? 255 : 65535);
  if (raw.layout === 'rgb' || raw.layout === 'gray' || (low === 0 && high === white))
    return kernel(frame, frame, count, low, gain);
  const pixels = raw.width * raw.height;
  const neutral = 2 ** Math.floor(Math.log2(white));
  kernel(frame, frame, pixels, low, gain);
  kernel(frame + pixels * SAMPLE_BYTES[raw.sample], frame + pixels, count - pixels, neutral - 128 / gain, gain);
}

/** Makes `low` black and `high` white in a picture, in place. */
export function mapLevels(format: FrameFormat, frame: Address, levels: Range, heap: Heap): void {
  narrow({ ...format, sample: 'u8' }, frame, levels, heap);
}

/** Whether deep samples are read by other levels than those that they are coded in. */
function isRemapped({ sample, white = 65535 }: RawFormat, levels?: Range): boolean {
  return sample !== 'u8' && levels !== undefined && (levels.low !== 0 || levels.high !== white);
}

/** The stored values that become black and white. Undefined for video that is coded for a screen, and has no units. */
export function storedRange(raw: RawFormat, levels?: Range): Range | undefined {
  if (!levels || (raw.layout !== 'gray' && raw.layout !== 'rgb')) return undefined;
  if (!raw.limited || isRemapped(raw, levels)) return levels;
  return raw.sample === 'u8' ? undefined : { low: (16 / 255) * levels.high, high: (235 / 255) * levels.high };
}

/**
 * Turns the raw frame at `source`, which it overwrites, into a picture at `target`. The two may be one address if
 * the layout stays the same. `levels` are stored values for deep samples, and full-range values for bytes.
 */
export function convertRawFrame(
  raw: RawFormat,
  source: Address,
  layout: Layout,
  target: Address,
  heap: Heap,
  levels?: Range,
): void {
  const format = nearestFormat(raw);
  const coded = { low: 0, high: raw.white ?? 65535 };
  const limited = !!raw.limited && !isRemapped(raw, levels);
  heap.scope(() => {
    if (raw.sample !== 'u8') narrow(raw, source, levels ?? coded, heap);
    if (raw.layout === 'yuv422' || raw.layout === 'yuv411') {
      source = widenChroma(format, NARROWING[raw.layout], source, heap);
    }
    if (raw.layout !== 'rgb') toFullRange(format, source, limited, raw.matrix ?? 'bt601', heap);
    if (raw.sample === 'u8' && levels) mapLevels(format, source, levels, heap);
    if (source !== target) convertFrame(format, source, layout, target, heap);
  });
}
