// Fits a small homography to the displacements of patches, of which many may belong to objects.
import { inTurn, invert, type Pose, type Size, STILL } from '../image/pose.js';
import { quantile } from '../statistics.js';
import { byDirection, type Match, misplacement } from './patches.js';
import { DAMPING, LEAST_SCATTER, REWEIGHTINGS } from './tuning.js';

const TERMS = 8;
const { shift, linear, perspective } = DAMPING;
const HELD_BACK = [linear, linear, shift, linear, linear, shift, perspective, perspective];

/** Gaussian elimination of a positive definite system, given as the upper triangle with the right side last. */
function solve(system: Float64Array): Float64Array {
  const step = TERMS + 1;
  for (let pivot = 0; pivot < TERMS; pivot++) {
    for (let row = pivot + 1; row < TERMS; row++) {
      const factor = system[pivot * step + row] / system[pivot * step + pivot];
      for (let at = row; at < step; at++) system[row * step + at] -= factor * system[pivot * step + at];
    }
  }
  const terms = new Float64Array(TERMS);
  for (let row = TERMS - 1; row >= 0; row--) {
    let rest = system[row * step + TERMS];
    for (let at = row + 1; at < TERMS; at++) rest -= system[row * step + at] * terms[at];
    terms[row] = rest / system[row * step + row];
  }
  return terms;
}

function weightedFit(matches: Match[], weights: number[], places: Float64Array): Float64Array {
  const system = new Float64Array(TERMS * (TERMS + 1));
  const [across, down] = [new Float64Array(TERMS + 1), new Float64Array(TERMS + 1)];
  let total = 1e-9;
  matches.forEach(({ dx, dy, xx, xy, yy }, index) => {
    const weight = weights[index];
    const x = (across[0] = down[3] = places[2 * index]);
    const y = (across[1] = down[4] = places[2 * index + 1]);
    across[2] = down[5] = 1;
    across[6] = -x * x;
    across[7] = down[6] = -x * y;
    down[7] = -y * y;
    across[TERMS] = dx;
    down[TERMS] = dy;
    total += weight;
    for (let row = 0; row < TERMS; row++) {
      const ofAcross = weight * (xx * across[row] + xy * down[row]);
      const ofDown = weight * (xy * across[row] + yy * down[row]);
      for (let at = row; at <= TERMS; at++) system[row * (TERMS + 1) + at] += ofAcross * across[at] + ofDown * down[at];
    }
  });
  HELD_BACK.forEach((share, term) => (system[term * (TERMS + 2)] += share * total));
  // A camera mostly turns and zooms, so what stretches or shears the picture is held back more.
  for (const [first, second, sign] of [
    [0, 4, -1],
    [1, 3, 1],
  ]) {
    system[first * (TERMS + 2)] += DAMPING.shear * total;
    system[second * (TERMS + 2)] += DAMPING.shear * total;
    system[first * (TERMS + 1) + second] += sign * DAMPING.shear * total;
  }
  return solve(system);
}

/** The homography that moves the patches of a picture of this size as most of them have moved. */
export function fitHomography(all: Match[], { width, height }: Size): Pose {
  const matches = all.filter(({ correlation }) => correlation > 0.2);
  if (matches.length === 0) return STILL;
  const unit = Math.max(width, height) / 2;
  const places = Float64Array.from(matches.flatMap(({ x, y }) => [(x - width / 2) / unit, (y - height / 2) / unit]));
  const trust = matches.map(({ correlation, strength }) => strength * correlation ** 4);
  // The median shift is a start that no minority can pull away.
  let terms: Float64Array = new Float64Array(TERMS);
  const [across, down] = byDirection(matches);
  terms[2] =
    across.length > 0
      ? quantile(
          across.map(({ dx }) => dx),
          0.5,
        )
      : 0;
  terms[5] =
    down.length > 0
      ? quantile(
          down.map(({ dy }) => dy),
          0.5,
        )
      : 0;
  for (let round = 0; round < REWEIGHTINGS; round++) {
    const errors = matches.map((match, index) => {
      const x = places[2 * index];
      const y = places[2 * index + 1];
      const tilt = terms[6] * x + terms[7] * y;
      return misplacement(
        match,
        terms[0] * x + terms[1] * y + terms[2] - x * tilt,
        terms[3] * x + terms[4] * y + terms[5] - y * tilt,
      );
    });
    const scatter = 3 * Math.max(LEAST_SCATTER, quantile(errors, 0.4));
    const weights = errors.map((error, index) => trust[index] / (1 + (error / scatter) ** 2) ** 2);
    terms = weightedFit(matches, weights, places);
  }
  const centred = [1 / unit, 0, -width / 2 / unit, 0, 1 / unit, -height / 2 / unit, 0, 0, 1];
  const step = STILL.map((value, at) => value + (terms[at] ?? 0) / unit);
  return inTurn(centred, step, invert(centred));
}
