// Fits a small homography to the displacements of patches, of which many may belong to objects.
import type { Heap } from '../../../kernels/heap.js';
import { inTurn, invert, type Pose, type Size, STILL } from '../image/pose.js';
import { quantile } from '../statistics.js';
import { byDirection, type Match } from './patches.js';
import { DAMPING, LEAST_SCATTER, REWEIGHTINGS } from './tuning.js';

const TERMS = 8;
/** The length of a row of the kernel's system. */
const ROW = 10;
const { shift, linear, perspective } = DAMPING;
const HELD_BACK = [linear, linear, shift, linear, linear, shift, perspective, perspective];

/** Gaussian elimination of a positive definite system, given as the upper triangle followed by the right side. */
function solve(system: Float64Array, terms: Float64Array): void {
  for (let pivot = 0; pivot < TERMS; pivot++) {
    for (let row = pivot + 1; row < TERMS; row++) {
      const factor = system[pivot * ROW + row] / system[pivot * ROW + pivot];
      for (let at = row; at <= TERMS; at++) system[row * ROW + at] -= factor * system[pivot * ROW + at];
    }
  }
  for (let row = TERMS - 1; row >= 0; row--) {
    let rest = system[row * ROW + TERMS];
    for (let at = row + 1; at < TERMS; at++) rest -= system[row * ROW + at] * terms[at];
    terms[row] = rest / system[row * ROW + row];
  }
}

function damp(system: Float64Array, weight: number): void {
  HELD_BACK.forEach((share, term) => (system[term * (ROW + 1)] += share * weight));
  // A camera mostly turns and zooms, so what stretches or shears the picture is held back more.
  for (const term of [0, 1, 3, 4]) system[term * (ROW + 1)] += DAMPING.shear * weight;
  system[4] -= DAMPING.shear * weight;
  system[ROW + 3] += DAMPING.shear * weight;
}

function medianOf(matches: Match[], shift: 'dx' | 'dy'): number {
  const shifts = matches.map((match) => match[shift]);
  return shifts.length > 0 ? quantile(shifts, 0.5) : 0;
}

/** The homography that moves the patches of a picture of this size as most of them have moved. */
export function fitHomography(heap: Heap, all: Match[], { width, height }: Size): Pose {
  const matches = all.filter(({ correlation }) => correlation > 0.2);
  const count = matches.length;
  if (count === 0) return STILL;
  const unit = Math.max(width, height) / 2;
  const step = heap.scope(() => {
    const floats = (length: number): Float64Array => heap.f64(heap.temporary(8 * length), length);
    const [patches, errors, terms, system] = [8 * count, count, TERMS, TERMS * ROW].map(floats);
    const scratch = heap.temporary(160);
    matches.forEach(({ x, y, dx, dy, xx, xy, yy, strength, correlation }, index) => {
      const trust = strength * (correlation * correlation) * (correlation * correlation);
      patches.set([(x - width / 2) / unit, (y - height / 2) / unit, dx, dy, xx, xy, yy, trust], 8 * index);
    });
    // The median shift is a start that no minority can pull away.
    const [across, down] = byDirection(matches);
    terms.set([0, 0, medianOf(across, 'dx'), 0, 0, medianOf(down, 'dy'), 0, 0]);
    for (let round = 0; round < REWEIGHTINGS; round++) {
      heap.kernels.misplacements(patches.byteOffset, count, terms.byteOffset, errors.byteOffset);
      const scatter = 3 * Math.max(LEAST_SCATTER, quantile(errors, 0.4));
      const weight = heap.kernels.homographySystem(
        patches.byteOffset,
        count,
        errors.byteOffset,
        scatter,
        system.byteOffset,
        scratch,
      );
      damp(system, weight + 1e-9);
      solve(system, terms);
    }
    return STILL.map((value, at) => value + (terms[at] ?? 0) / unit);
  });
  const centred = [1 / unit, 0, -width / 2 / unit, 0, 1 / unit, -height / 2 / unit, 0, 0, 1];
  return inTurn(centred, step, invert(centred));
}
