// Orthogonalisation of the rows of row-major float32 matrices. Steps are in bytes.
import { addScaled, dot, rotate, scale } from '../lib/vectors';

/** Squared lengths under this count as zero, well before they underflow. */
const TINY: f32 = 1e-30;
/** What is left of a row is rounding noise once its squared length has shrunk by this factor. */
const DEPENDENT: f32 = 1e-12;

/**
 * Gram–Schmidt, repeated for a row that loses most of its length. A row that depends on those before it becomes
 * zero. Gives the number of the others.
 */
export function orthonormaliseFloatRows(matrix: usize, step: usize, rows: usize, columns: usize): i32 {
  let rank = 0;
  for (let index: usize = 0; index < rows; index++) {
    const row = matrix + index * step;
    const floor = max<f32>(TINY, DEPENDENT * dot(row, row, columns));
    let squared = dot(row, row, columns);
    for (let before = f32.MAX_VALUE; squared > floor && squared < 0.25 * before;) {
      before = squared;
      for (let other = matrix; other < row; other += step) addScaled(row, other, -dot(row, other, columns), columns);
      squared = dot(row, row, columns);
    }
    const independent = squared > floor && <usize>rank < columns;
    scale(row, row, independent ? 1 / sqrt<f32>(squared) : 0, columns);
    if (independent) rank++;
  }
  return rank;
}

/**
 * One-sided Jacobi: rotates pairs of rows of `right` until all are orthogonal, with the longest first, and does the
 * same to `left`, so that leftᵀ · right stays as it was. The rows of `right` are then scaled to length 1 (or left at
 * 0), and the lengths that they had go to `values`. Neither matrix has padding.
 */
export function jacobiSingular(
  left: usize,
  leftLength: usize,
  right: usize,
  rightLength: usize,
  count: usize,
  values: usize,
): void {
  const leftStep = leftLength << 2;
  const rightStep = rightLength << 2;
  for (let sweep = 0, moved = true; ; sweep++) {
    for (let index: usize = 0; index < count; index++) {
      const row = right + index * rightStep;
      store<f32>(values + (index << 2), dot(row, row, rightLength));
    }
    if (!moved || sweep == 30) break;
    moved = false;
    for (let first: usize = 0; first < count; first++) {
      for (let second = first + 1; second < count; second++) {
        const a = <f64>load<f32>(values + (first << 2));
        const b = <f64>load<f32>(values + (second << 2));
        const overlap = <f64>dot(right + first * rightStep, right + second * rightStep, rightLength);
        if (a + b <= TINY || (a >= b && (b <= DEPENDENT * a || overlap * overlap <= 4e-12 * a * b))) continue;
        // (along, across) is the leading eigenvector of [[a, overlap], [overlap, b]].
        const half = 0.5 * (a - b);
        const radius = sqrt<f64>(half * half + overlap * overlap);
        const along = half >= 0 ? half + radius : overlap;
        const across = half >= 0 ? overlap : radius - half;
        const inverse = 1 / sqrt<f64>(along * along + across * across);
        const cosine = <f32>(along * inverse);
        const sine = <f32>(-across * inverse);
        rotate(right + first * rightStep, right + second * rightStep, cosine, sine, rightLength);
        rotate(left + first * leftStep, left + second * leftStep, cosine, sine, leftLength);
        store<f32>(values + (first << 2), <f32>(0.5 * (a + b) + radius));
        store<f32>(values + (second << 2), <f32>max<f64>(0, 0.5 * (a + b) - radius));
        moved = true;
      }
    }
  }
  const floor = max<f32>(TINY, DEPENDENT * load<f32>(values));
  for (let index: usize = 0; index < count; index++) {
    const squared = load<f32>(values + (index << 2));
    const length: f32 = squared > floor ? sqrt<f32>(squared) : 0;
    store<f32>(values + (index << 2), length);
    scale(right + index * rightStep, right + index * rightStep, length > 0 ? 1 / length : 0, rightLength);
    if (length == 0) memory.fill(left + index * leftStep, 0, leftStep);
  }
}

/** Gives each row that is all zero the same pseudo-random values in −1..1 every time. */
export function randomiseZeroRows(matrix: usize, rows: usize, columns: usize): void {
  for (let index: usize = 0; index < rows; index++) {
    const row = matrix + ((index * columns) << 2);
    if (dot(row, row, columns) > 0) continue;
    for (let column: usize = 0; column < columns; column++) {
      let hash = <u32>(index * columns + column + 1) * 0x9e3779b1;
      hash = (hash ^ (hash >> 15)) * 0x85ebca6b;
      hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
      store<f32>(row + (column << 2), <f32>(<i32>hash) / 2147483648);
    }
  }
}

/**
 * Pivoted Gram–Schmidt on `count` rows without padding, which it overwrites: takes the longest row, removes its
 * direction from the others, and repeats. Writes the rows' numbers to `pivots` (i32) and gives how many it found,
 * which is under `wanted` if only rounding noise was left. `lengths` is scratch for one f32 a row.
 */
export function pivotRows(
  matrix: usize,
  count: usize,
  length: usize,
  wanted: usize,
  pivots: usize,
  lengths: usize,
): i32 {
  const step = length << 2;
  for (let index: usize = 0; index < count; index++) {
    store<f32>(lengths + (index << 2), dot(matrix + index * step, matrix + index * step, length));
  }
  let floor = TINY;
  for (let found: usize = 0; found < wanted; found++) {
    let best: usize = 0;
    for (let index: usize = 1; index < count; index++) {
      if (load<f32>(lengths + (index << 2)) > load<f32>(lengths + (best << 2))) best = index;
    }
    const squared = load<f32>(lengths + (best << 2));
    if (!(squared > floor) || found == length) return <i32>found;
    floor = max<f32>(floor, 100 * DEPENDENT * squared);
    store<i32>(pivots + (found << 2), <i32>best);
    store<f32>(lengths + (best << 2), 0);
    const pivot = matrix + best * step;
    for (let index: usize = 0; index < count; index++) {
      if (load<f32>(lengths + (index << 2)) <= floor) continue;
      const row = matrix + index * step;
      addScaled(row, pivot, -dot(row, pivot, length) / squared, length);
      store<f32>(lengths + (index << 2), dot(row, row, length));
    }
  }
  return <i32>wanted;
}
