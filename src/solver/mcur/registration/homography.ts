import type { Heap } from '../../../kernels/heap.js';
import { inTurn, invert, type Pose, type Size, STILL } from '../../../frames/pose.js';
import { type Matches, RECORD_BYTES } from './patches.js';
import { DAMPING, LEAST_CORRELATION, LEAST_SCATTER, REWEIGHTINGS, SEES_DIRECTION } from './tuning.js';

const TERMS = 8;
/** The length of a row of the kernel's system. */
const ROW = 10;

/** The upper triangle of what holds the terms back. */
function dampingMatrix(): Float64Array {
  const { shift, linear, shear, perspective } = DAMPING;
  const matrix = new Float64Array(TERMS * ROW);
  // A camera mostly turns and zooms, so what stretches or shears the picture is held back more.
  const either = linear + shear;
  [either, either, shift, either, either, shift, perspective, perspective].forEach(
    (share, term) => (matrix[term * (ROW + 1)] = share),
  );
  matrix[4] = -shear;
  matrix[ROW + 3] = shear;
  return matrix;
}

const HELD_BACK = dampingMatrix();

/** The homography that moves the patches of a picture of this size as most of them have moved. */
export function fitHomography(heap: Heap, { address, count }: Matches, { width, height }: Size): Pose {
  const unit = Math.max(width, height) / 2;
  const step = heap.scope(() => {
    const damping = heap.temporary(HELD_BACK.byteLength);
    const terms = heap.temporary(8 * TERMS);
    heap.f64(damping, HELD_BACK.length).set(HELD_BACK);
    heap.kernels.fitHomography(
      address,
      count,
      width / 2,
      height / 2,
      unit,
      LEAST_CORRELATION,
      SEES_DIRECTION,
      REWEIGHTINGS,
      LEAST_SCATTER,
      damping,
      terms,
      heap.temporary(HELD_BACK.byteLength + (RECORD_BYTES + 16) * count),
    );
    const found = heap.f64(terms, TERMS);
    return STILL.map((value, at) => (at < TERMS ? value + found[at] / unit : value));
  });
  const centred = [1 / unit, 0, -width / 2 / unit, 0, 1 / unit, -height / 2 / unit, 0, 0, 1];
  return inTurn(centred, step, invert(centred));
}
