import type { Address, Heap } from '../../../kernels/heap.js';
import type { Shift } from '../image/planes.js';
import { quantile } from '../statistics.js';

const SIDE = 16;
const AREA = SIDE * SIDE;
/** One patch is taken from each tile, so that no single object can supply most of them. */
const TILES = { across: 8, down: 6 };
const TRIES_PER_SIDE = 3;
/** Below this mean squared gradient, a patch holds little but rounding. */
const LEAST_DETAIL = 4;
/** The correlation above which a patch shows the same thing in both pictures. */
export const MATCHED = 0.6;

/** One plane of a registered picture, and the top left corners of its most detailed patches. */
export interface Landmarks {
  plane: Address;
  width: number;
  height: number;
  corners: [x: number, y: number][];
  typicalDetail: number;
}

export interface Comparison {
  /** What to add to the shift, in sixteenths of a pixel. */
  step: Shift;
  /** Of each patch with the frame, where 1 is a perfect match under some light. */
  correlations: number[];
}

function momentsAt(
  heap: Heap,
  marks: Landmarks,
  plane: Address,
  x: number,
  y: number,
  shift: Shift,
  scratch: Address,
): void {
  const { width, height } = marks;
  heap.kernels.shiftPlane(plane, width, height, 16 * x + shift.x, 16 * y + shift.y, scratch + 64, SIDE, SIDE);
  heap.kernels.patchMoments(scratch + 64, marks.plane + y * width + x, width, scratch);
}

export function chooseLandmarks(heap: Heap, plane: Address, width: number, height: number): Landmarks {
  const marks: Landmarks = { plane, width, height, corners: [], typicalDetail: 0 };
  const [roomAcross, roomDown] = [width - SIDE - 2, height - SIDE - 2];
  if (roomAcross < SIDE || roomDown < SIDE) return marks;
  return heap.scope(() => {
    const scratch = heap.temporary(64 + AREA);
    const moments = heap.i32(scratch, 14);
    const details: number[] = [];
    for (let tile = 0; tile < TILES.across * TILES.down; tile++) {
      let best = { x: 0, y: 0, detail: 0 };
      for (let attempt = 0; attempt < TRIES_PER_SIDE ** 2; attempt++) {
        const across = (tile % TILES.across) + ((attempt % TRIES_PER_SIDE) + 0.5) / TRIES_PER_SIDE;
        const down = Math.floor(tile / TILES.across) + (Math.floor(attempt / TRIES_PER_SIDE) + 0.5) / TRIES_PER_SIDE;
        const x = 1 + Math.round((across / TILES.across) * roomAcross);
        const y = 1 + Math.round((down / TILES.down) * roomDown);
        momentsAt(heap, marks, plane, x, y, { x: 0, y: 0 }, scratch);
        const detail = moments[6] + moments[7];
        if (detail > best.detail) best = { x, y, detail };
      }
      if (best.detail < LEAST_DETAIL * AREA) continue;
      marks.corners.push([best.x, best.y]);
      details.push(best.detail);
    }
    marks.typicalDetail = quantile(details, 0.5);
    return marks;
  });
}

/** One Lucas–Kanade step from `shift`. Each patch has its own gain and offset, and counts as well as it matches. */
export function comparePatches(heap: Heap, marks: Landmarks, plane: Address, shift: Shift): Comparison {
  return heap.scope(() => {
    const scratch = heap.temporary(64 + AREA);
    const sums = heap.i32(scratch, 14);
    let [hxx, hxy, hyy, bx, by] = [0, 0, 0, 0, 0];
    const correlations = marks.corners.map((corner) => {
      momentsAt(heap, marks, plane, corner[0], corner[1], shift, scratch);
      const a = sums[0] / AREA;
      const p = sums[1] / AREA;
      const u = sums[2];
      const v = sums[3];
      const spreadA = Math.sqrt(Math.max(1, sums[4] - a * a * AREA));
      const spreadP = Math.sqrt(Math.max(1, sums[5] - p * p * AREA));
      const correlation = (sums[8] - a * p * AREA) / (spreadA * spreadP);
      if (correlation <= 0) return correlation;
      const weight = correlation ** 6 / (sums[6] + sums[7] + marks.typicalDetail);
      const gain = spreadP / spreadA;
      hxx += weight * (sums[6] - (u * u) / AREA);
      hyy += weight * (sums[7] - (v * v) / AREA);
      hxy += weight * (sums[13] - (u * v) / AREA);
      bx += weight * (gain * (sums[9] - a * u) - (sums[11] - p * u));
      by += weight * (gain * (sums[10] - a * v) - (sums[12] - p * v));
      return correlation;
    });
    // A little damping keeps the step finite along the one direction that parallel stripes cannot show.
    const damping = 0.01 * (hxx + hyy) + 1e-9;
    const [xx, yy] = [hxx + damping, hyy + damping];
    // The gradients span two pixels, and the step is in sixteenths.
    const scale = -32 / (xx * yy - hxy * hxy);
    return { step: { x: scale * (yy * bx - hxy * by), y: scale * (xx * by - hxy * bx) }, correlations };
  });
}
