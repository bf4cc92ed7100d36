// The leading eigenvectors by Lanczos' method. ml-matrix finds all of them, which takes seconds for 600 frames.
import { type DenseMatrix, zeroMatrix } from './matrix.js';

/** Residuals are this small against the largest eigenvalue when the search stops. */
const TOLERANCE = 1e-11;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

function addScaled(target: Float64Array, source: Float64Array, factor: number): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
}

/** Makes `vector` a unit vector orthogonal to `basis`, and gives the length that it had outside it. */
function orthonormalise(vector: Float64Array, basis: Float64Array[]): number {
  for (let pass = 0; pass < 2; pass++) for (const other of basis) addScaled(vector, other, -dot(vector, other));
  const length = Math.sqrt(dot(vector, vector));
  for (let at = 0; at < vector.length; at++) vector[at] /= length;
  return length;
}

function freshDirection(size: number, basis: Float64Array[]): Float64Array {
  const vector = new Float64Array(size).map((_, at) => Math.sin((at + 1) * (at + 1.5) * (basis.length + 1)));
  orthonormalise(vector, basis);
  return vector;
}

/** All eigenpairs of a symmetric tridiagonal matrix, largest first, by implicit QL steps. */
function tridiagonalEigenpairs(diagonal: number[], beside: number[]): { value: number; vector: Float64Array }[] {
  const size = diagonal.length;
  const values = Float64Array.from(diagonal);
  const links = Float64Array.from(beside);
  const vectors = diagonal.map((_, index) => new Float64Array(size).fill(1, index, index + 1));
  const negligible = Number.EPSILON * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  for (let first = 0; first < size;) {
    let last = first;
    while (last < size - 1 && Math.abs(links[last]) > negligible) last++;
    if (last === first) {
      first++;
      continue;
    }
    const ratio = (values[first + 1] - values[first]) / (2 * links[first]);
    let lead = values[last] - values[first] + links[first] / (ratio + (ratio < 0 ? -1 : 1) * Math.hypot(ratio, 1));
    let [sine, cosine, shift] = [1, 1, 0];
    for (let index = last - 1; index >= first; index--) {
      const bulge = sine * links[index];
      const kept = cosine * links[index];
      const radius = Math.hypot(bulge, lead);
      links[index + 1] = radius;
      sine = radius === 0 ? 0 : bulge / radius;
      cosine = radius === 0 ? 1 : lead / radius;
      const lower = values[index + 1] - shift;
      const mixed = (values[index] - lower) * sine + 2 * cosine * kept;
      shift = sine * mixed;
      values[index + 1] = lower + shift;
      lead = cosine * mixed - kept;
      rotate(vectors[index], vectors[index + 1], cosine, sine);
    }
    values[first] -= shift;
    links[first] = lead;
    links[last] = 0;
  }
  return vectors.map((vector, index) => ({ value: values[index], vector })).sort((a, b) => b.value - a.value);
}

function rotate(a: Float64Array, b: Float64Array, cosine: number, sine: number): void {
  for (let at = 0; at < a.length; at++) {
    const value = a[at];
    a[at] = cosine * value - sine * b[at];
    b[at] = sine * value + cosine * b[at];
  }
}

/**
 * The `count` largest eigenvalues of a symmetric matrix, and their eigenvectors as rows, each with its largest entry
 * positive. The rows are orthonormal whatever the rank.
 */
export function leadingEigenvectors(symmetric: Float64Array, count: number): { values: number[]; rows: DenseMatrix } {
  const size = Math.round(Math.sqrt(symmetric.length));
  const matrixRows = Array.from({ length: size }, (_, row) => symmetric.subarray(row * size, (row + 1) * size));
  const scale = symmetric.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const basis: Float64Array[] = [];
  const diagonal: number[] = [];
  const beside: number[] = [];
  let next = freshDirection(size, basis);
  for (let steps = 2 * count + 16; ; steps = Math.ceil(1.5 * steps)) {
    while (basis.length < Math.min(steps, size)) {
      const current = next;
      basis.push(current);
      next = new Float64Array(size);
      for (let row = 0; row < size; row++) next[row] = dot(matrixRows[row], current);
      diagonal.push(dot(next, current));
      const length = orthonormalise(next, basis);
      const exhausted = !(length > 1e-14 * scale) || basis.length === size;
      beside.push(exhausted ? 0 : length);
      if (exhausted) next = freshDirection(size, basis);
    }
    const pairs = tridiagonalEigenpairs(diagonal, beside).slice(0, count);
    const last = basis.length - 1;
    if (pairs.some(({ vector }) => Math.abs(beside[last] * vector[last]) > TOLERANCE * scale)) continue;

    const rows = zeroMatrix(count, size, false);
    pairs.forEach(({ vector }, index) => {
      const row = rows.real.subarray(index * size, (index + 1) * size);
      basis.forEach((direction, step) => addScaled(row, direction, vector[step]));
      const largest = row.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
      if (largest < 0) addScaled(row, row, -2);
    });
    return { values: pairs.map(({ value }) => value), rows };
  }
}
