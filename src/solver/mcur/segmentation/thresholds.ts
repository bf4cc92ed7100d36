// What a frame's own residual says of its thresholds: how high its noise peaks, and how strong its objects are.
import type { Address, Heap } from '../../../kernels/heap.js';
import { type Planes, planesBytes, temporaryPlanes } from '../image/planes.js';
import { clamp } from '../statistics.js';
import * as tuning from './tuning.js';

export interface Contrasts {
  /** The pooled difference of each pixel, in half levels. */
  pooled: Address;
  /** In half levels: what noise does not reach, where the margin is the usual one. */
  pooledFloor: number;
  usualMargin: number;
  /** The levels by which the frame's noise exceeds the margins everywhere, as after a coarse key frame. More is a crowd. */
  excess: number;
  /** A byte for each square of 16 working pixels: the share of the floors that holds there, as 256ths less one. */
  scales: Address;
  /** The frame's highest peak, from 0 to 1. It is 1 too where only noise peaks. */
  strength: number;
}

function squareMaxima(heap: Heap, { address, width, height }: Planes): Planes {
  const maxima = temporaryPlanes(heap, { width: Math.ceil(width / 16), height: Math.ceil(height / 16), channels: 1 });
  heap.kernels.squareMaxima(address, width, height, maxima.address);
  return maxima;
}

function lowQuantile(bytes: Uint8Array): number {
  const counts = new Int32Array(256);
  for (let at = 0; at < bytes.length; at++) counts[bytes[at]]++;
  let level = 0;
  for (let below = counts[0]; below < tuning.QUIET_SHARE * bytes.length; below += counts[level]) level++;
  return level;
}

/** The largest peak around each square of the working size. */
function peaksAround(heap: Heap, peaks: Planes, halvings: number): Uint8Array {
  const [width, height] = [peaks.width, peaks.height].map((side) => Math.ceil(side / 2 ** halvings));
  const [around, across] = [0, 1].map(() => heap.u8(heap.temporary(width * height), width * height).fill(0));
  const own = heap.u8(peaks.address, planesBytes(peaks));
  for (let y = 0, at = 0; y < peaks.height; y++) {
    for (let x = 0; x < peaks.width; x++, at++) {
      const square = (y >> halvings) * width + (x >> halvings);
      if (own[at] > around[square]) around[square] = own[at];
    }
  }
  heap.kernels.spreadMaxima(around.byteOffset, width, height, tuning.CONTRAST_REACH, 1, across.byteOffset);
  heap.kernels.spreadMaxima(across.byteOffset, width, height, tuning.CONTRAST_REACH, width, around.byteOffset);
  return around;
}

/** `margins` has the frame's size. `fullContrast` is the difference beside which the floors hold in full. */
export function measureContrasts(
  heap: Heap,
  { frame, expected, margins }: { frame: Address; expected: Address; margins: Planes },
  { halvings, fullContrast, sensitivity }: { halvings: number; fullContrast: number; sensitivity: number },
): Contrasts {
  const { width, height } = margins;
  const pooled = temporaryPlanes(heap, margins);
  heap.kernels.poolDifferences(frame, expected, width, height, pooled.address, heap.temporary(2 * width + 128));
  const [peaks, largest] = [pooled, margins].map((plane) => squareMaxima(heap, plane));
  const [usualPeak, usualMargin] = [peaks, largest].map((plane) =>
    lowQuantile(heap.u8(plane.address, planesBytes(plane))),
  );
  const pooledFloor = clamp(
    Math.round(sensitivity * Math.max(tuning.OVER_NOISE * usualPeak, 2 * tuning.LEAST_POOLED)),
    1,
    254,
  );
  const scales = peaksAround(heap, peaks, halvings);
  const fullFloor = (tuning.LEVEL_FLOOR / tuning.FULL_CONTRAST + tuning.LEVEL_SHARE) * fullContrast;
  let highest = 0;
  for (let square = 0; square < scales.length; square++) {
    highest = Math.max(highest, scales[square]);
    // Where nothing stands out, low floors would only let noise in.
    const peak = scales[square] / 2;
    const smear = Math.min(tuning.SMEAR.most, (tuning.SMEAR.share * peak - usualMargin) / fullFloor);
    const share = 2 * peak > pooledFloor ? Math.max(peak / fullContrast, smear) : 1;
    scales[square] = 256 * clamp(share, tuning.LEAST_SCALE, 1) - 1;
  }
  return {
    pooled: pooled.address,
    pooledFloor,
    usualMargin,
    excess: usualPeak / 2 < tuning.PATCH.levels ? Math.max(0, usualPeak / 2 - usualMargin) : 0,
    scales: scales.byteOffset,
    strength: highest > pooledFloor ? highest / 255 : 1,
  };
}
