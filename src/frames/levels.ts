import type { Address, Heap } from '../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';
import { planesOf } from './convert.js';
import { type FrameFormat, frameBytes } from './picture.js';

/** The shares of red and of blue in each standard's luma. */
const LUMA_WEIGHTS = {
  bt601: [RED_SHARE, BLUE_SHARE],
  bt709: [0.2126, 0.0722],
  bt2020: [0.2627, 0.0593],
  smpte240m: [0.212, 0.087],
  fcc: [0.3, 0.11],
} as const;

export type Matrix = keyof typeof LUMA_WEIGHTS | 'ycgco';

/** Limited range puts luma in 16..235 and chroma in 16..240. */
const BLACK = 16;
const LUMA_SPAN = 219 / 255;
const CHROMA_SPAN = 224 / 255;

const fixed = (factor: number): number => Math.round(factor * 16384);

/** The colour with no luma and this chroma under `matrix`. */
function asRgb(matrix: Matrix, cb: number, cr: number): [red: number, green: number, blue: number] {
  if (matrix === 'ycgco') return [cr - cb, cb, -cb - cr];
  const [ofRed, ofBlue] = LUMA_WEIGHTS[matrix];
  const [red, blue] = [2 * (1 - ofRed) * cr, 2 * (1 - ofBlue) * cb];
  return [red, -(ofRed * red + ofBlue * blue) / (1 - ofRed - ofBlue), blue];
}

/** The same colour as BT.601 [Y, Cb, Cr]. */
function asBt601(matrix: Matrix, cb: number, cr: number): number[] {
  const [red, green, blue] = asRgb(matrix, cb, cr);
  const y = RED_SHARE * red + GREEN_SHARE * green + BLUE_SHARE * blue;
  return [y, (blue - y) / (2 * (1 - BLUE_SHARE)), (red - y) / (2 * (1 - RED_SHARE))].map(fixed);
}

/** Makes a gray or YCbCr frame full-range BT.601, in place. */
export function toFullRange(format: FrameFormat, frame: Address, limited: boolean, matrix: Matrix, heap: Heap): void {
  const { kernels } = heap;
  const { width, height, layout } = format;
  const [y, cb, cr] = planesOf(format, frame);
  if (matrix === 'bt601' || layout === 'gray') {
    if (!limited) return;
    kernels.scaleLevels(y, y, cb - y, BLACK, fixed(1 / LUMA_SPAN), 0);
    return kernels.scaleLevels(cb, cb, 2 * (cr - cb), 128, fixed(1 / CHROMA_SPAN), 128);
  }
  const [black, lumaGain, chromaGain] = limited ? [BLACK, 1 / LUMA_SPAN, 1 / CHROMA_SPAN] : [0, 1, 1];
  const [ofCb, ofCr] = [asBt601(matrix, chromaGain, 0), asBt601(matrix, 0, chromaGain)];
  kernels.mixLuma(y, cb, cr, width, height, layout === 'yuv420' ? 1 : 0, black, fixed(lumaGain), ofCb[0], ofCr[0]);
  kernels.mixChroma(cb, cr, cr - cb, ofCb[1], ofCr[1], ofCb[2], ofCr[2]);
}

/** Writes a YCbCr frame in the limited range that players expect. The target may be the source. */
export function toLimitedRange(format: FrameFormat, source: Address, target: Address, heap: Heap): void {
  const pixels = format.width * format.height;
  heap.kernels.scaleLevels(source, target, pixels, 0, fixed(LUMA_SPAN), BLACK);
  heap.kernels.scaleLevels(source + pixels, target + pixels, frameBytes(format) - pixels, 128, fixed(CHROMA_SPAN), 128);
}
