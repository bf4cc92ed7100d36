// What a frame's own residual says of its thresholds: how high its noise peaks, and how strong its objects are.
import type { Address, Heap } from '../../../kernels/heap.js';
import { countLevels, type Planes, planesBytes, sizeAfter, temporaryPlanes } from '../image/planes.js';
import { type Box, wholeBox } from '../../../frames/pose.js';
import { clamp } from '../../../clamp.js';
import * as tuning from './tuning.js';

export interface Contrasts {
  /** The pooled difference of each pixel, in half levels. */
  pooled: Address;
  /** Its largest in each square of 16 pixels. */
  peaks: Address;
  /** In half levels: the peak of a quiet square, and what noise does not reach where the margin is the usual one. */
  usualPeak: number;
  pooledFloor: number;
  usualMargin: number;
  /** The levels by which the frame's noise exceeds the margins everywhere, as after a coarse key frame. More is a crowd. */
  excess: number;
  /** A byte for each square of 16 working pixels: the share of the floors that holds there, as 256ths less one. */
  scales: Address;
  /** The frame's highest peak, from 0 to 1. It is 1 too where only noise peaks. */
  strength: number;
}

/** The largest byte of each square of 16 pixels, as a temporary. */
export function squareMaxima(heap: Heap, { address, width, height }: Planes): Planes {
  const maxima = temporaryPlanes(heap, { width: Math.ceil(width / 16), height: Math.ceil(height / 16), channels: 1 });
  heap.kernels.squareMaxima(address, width, height, maxima.address);
  return maxima;
}

function lowQuantile(heap: Heap, plane: Planes): number {
  const counts = countLevels(heap, plane);
  const wanted = tuning.QUIET_SHARE * planesBytes(plane);
  let level = 0;
  for (let below = counts[0]; below < wanted; below += counts[level]) level++;
  return level;
}

/** The largest peak around each square of the working size. */
function peaksAround(heap: Heap, peaks: Planes, halvings: number): Planes {
  const around = temporaryPlanes(heap, sizeAfter(peaks, halvings));
  const { address, width, height } = around;
  const own = heap.temporary(width * height);
  heap.kernels.blockMaxima(peaks.address, peaks.width, peaks.height, halvings, own);
  heap.kernels.spreadMaxima(own, width, height, tuning.CONTRAST_REACH, address, heap.temporary(width + 64));
  return around;
}

/** Planes of the frame's size. */
interface Comparison {
  frame: Address;
  expected: Address;
  margins: Planes;
  /** Where the frame is compared, if not everywhere, and the usual peak elsewhere. */
  focus?: { boxes: Box[]; usualPeak: number };
}

/** `fullContrast` is the difference beside which the floors hold in full. */
export function measureContrasts(
  heap: Heap,
  { frame, expected, margins, focus }: Comparison,
  { halvings, fullContrast, sensitivity }: { halvings: number; fullContrast: number; sensitivity: number },
): Contrasts {
  const { width, height } = margins;
  const pooled = temporaryPlanes(heap, margins);
  const scratch = heap.temporary(2 * width + 128);
  if (focus) heap.kernels.fillBytes(pooled.address, 0, width * height);
  for (const { left, top, width: across, height: down } of focus?.boxes ?? [wholeBox(margins)])
    heap.kernels.poolDifferences(
      frame,
      expected,
      width,
      height,
      left,
      top,
      left + across,
      top + down,
      pooled.address,
      scratch,
    );
  const peaks = squareMaxima(heap, pooled);
  const usualPeak = focus?.usualPeak ?? lowQuantile(heap, peaks);
  const usualMargin = lowQuantile(heap, squareMaxima(heap, margins));
  const pooledFloor = clamp(
    Math.round(sensitivity * Math.max(tuning.OVER_NOISE * usualPeak, 2 * tuning.LEAST_POOLED)),
    1,
    254,
  );
  const scales = peaksAround(heap, peaks, halvings);
  const fullFloor = (tuning.LEVEL_FLOOR / tuning.FULL_CONTRAST + tuning.LEVEL_SHARE) * fullContrast;
  // Where nothing stands out, low floors would only let noise in.
  const highest = heap.kernels.scaleFloors(
    scales.address,
    planesBytes(scales),
    pooledFloor,
    2 * fullContrast,
    tuning.SMEAR.share / 2 / fullFloor,
    usualMargin / fullFloor,
    tuning.SMEAR.most,
    tuning.LEAST_SCALE,
  );
  return {
    pooled: pooled.address,
    peaks: peaks.address,
    usualPeak,
    pooledFloor,
    usualMargin,
    excess: usualPeak / 2 < tuning.PATCH.levels ? Math.max(0, usualPeak / 2 - usualMargin) : 0,
    scales: scales.address,
    strength: highest > pooledFloor ? highest / 255 : 1,
  };
}
