// Products of row-major float32 matrices. Steps are in bytes. A tile that overhangs an edge repeats the last row, or
// reads up to 28 bytes past a row's end, and stores only what is inside.
import { addProduct, addScaled, scale, sumLanes } from '../lib/vectors';

function storeEight(target: usize, low: v128, high: v128, count: usize): void {
  if (count >= 4) {
    v128.store(target, low);
    if (count >= 8) {
      v128.store(target, high, 16);
      return;
    }
    target += 16;
    count -= 4;
    low = high;
  }
  if (count > 0) v128.store32_lane(target, low, 0);
  if (count > 1) v128.store32_lane(target, low, 1, 4);
  if (count > 2) v128.store32_lane(target, low, 2, 8);
}

/** `matrixProduct` for a single row, on which its tiles would do four times the work. */
function rowTimesMatrix(c: usize, a: usize, aStep: usize, b: usize, bStep: usize, inner: usize, columns: usize): void {
  for (let column: usize = 0; column < columns; column += 8) {
    let low = f32x4.splat(0);
    let high = low;
    for (let term: usize = 0, right = b + (column << 2); term < inner; term++, right += bStep) {
      const factor = v128.load32_splat(a + term * aStep);
      low = addProduct(low, factor, v128.load(right));
      high = addProduct(high, factor, v128.load(right, 16));
    }
    storeEight(c + (column << 2), low, high, columns - column);
  }
}

/** C(i, j) = Σₖ A(i, k) B(k, j), with A(i, k) at a + i · aRowStep + k · aInnerStep, in tiles of 4 × 8. */
export function matrixProduct(
  c: usize,
  cStep: usize,
  a: usize,
  aRowStep: usize,
  aInnerStep: usize,
  b: usize,
  bStep: usize,
  rows: usize,
  inner: usize,
  columns: usize,
): void {
  if (rows == 1) return rowTimesMatrix(c, a, aInnerStep, b, bStep, inner, columns);
  for (let column: usize = 0; column < columns; column += 8) {
    for (let row: usize = 0; row < rows; row += 4) {
      const spare = rows - 1 - row;
      const second = min<usize>(1, spare) * aRowStep;
      const third = min<usize>(2, spare) * aRowStep;
      const fourth = min<usize>(3, spare) * aRowStep;
      const zero = f32x4.splat(0);
      let low0 = zero, low1 = zero, low2 = zero, low3 = zero; // prettier-ignore
      let high0 = zero, high1 = zero, high2 = zero, high3 = zero; // prettier-ignore
      let left = a + row * aRowStep;
      let right = b + (column << 2);
      for (let remaining = inner; remaining > 0; remaining--, left += aInnerStep, right += bStep) {
        const low = v128.load(right);
        const high = v128.load(right, 16);
        let factor = v128.load32_splat(left);
        low0 = addProduct(low0, factor, low);
        high0 = addProduct(high0, factor, high);
        factor = v128.load32_splat(left + second);
        low1 = addProduct(low1, factor, low);
        high1 = addProduct(high1, factor, high);
        factor = v128.load32_splat(left + third);
        low2 = addProduct(low2, factor, low);
        high2 = addProduct(high2, factor, high);
        factor = v128.load32_splat(left + fourth);
        low3 = addProduct(low3, factor, low);
        high3 = addProduct(high3, factor, high);
      }
      const target = c + row * cStep + (column << 2);
      storeEight(target, low0, high0, columns - column);
      if (spare > 0) storeEight(target + cStep, low1, high1, columns - column);
      if (spare > 1) storeEight(target + 2 * cStep, low2, high2, columns - column);
      if (spare > 2) storeEight(target + 3 * cStep, low3, high3, columns - column);
    }
  }
}

/** Stores the inner product of `a` and `b`, given its `lanes` over the first `done` bytes. */
function finishInnerProduct(target: usize, lanes: v128, a: usize, b: usize, done: usize, end: usize): void {
  let sum = sumLanes(lanes);
  for (let at = done; at < end; at += 4) sum += load<f32>(a + at) * load<f32>(b + at);
  store<f32>(target, sum);
}

/** C(i, j) = Σₖ A(i, k) B(j, k), in tiles of 4 × 2. */
export function rowProducts(
  c: usize,
  cStep: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  rows: usize,
  inner: usize,
  columns: usize,
): void {
  const end = inner << 2;
  const whole = end & ~15;
  for (let column: usize = 0; column < columns; column += 2) {
    const nextColumn = min<usize>(column + 1, columns - 1);
    const b0 = b + column * bStep;
    const b1 = b + nextColumn * bStep;
    for (let row: usize = 0; row < rows; row += 4) {
      const row1 = min<usize>(row + 1, rows - 1);
      const row2 = min<usize>(row + 2, rows - 1);
      const row3 = min<usize>(row + 3, rows - 1);
      const a0 = a + row * aStep, a1 = a + row1 * aStep, a2 = a + row2 * aStep, a3 = a + row3 * aStep; // prettier-ignore
      const zero = f32x4.splat(0);
      let first0 = zero, first1 = zero, first2 = zero, first3 = zero; // prettier-ignore
      let second0 = zero, second1 = zero, second2 = zero, second3 = zero; // prettier-ignore
      for (let at: usize = 0; at < whole; at += 16) {
        const first = v128.load(b0 + at);
        const second = v128.load(b1 + at);
        let values = v128.load(a0 + at);
        first0 = addProduct(first0, values, first);
        second0 = addProduct(second0, values, second);
        values = v128.load(a1 + at);
        first1 = addProduct(first1, values, first);
        second1 = addProduct(second1, values, second);
        values = v128.load(a2 + at);
        first2 = addProduct(first2, values, first);
        second2 = addProduct(second2, values, second);
        values = v128.load(a3 + at);
        first3 = addProduct(first3, values, first);
        second3 = addProduct(second3, values, second);
      }
      const firstTarget = c + (column << 2);
      const secondTarget = c + (nextColumn << 2);
      finishInnerProduct(firstTarget + row * cStep, first0, a0, b0, whole, end);
      finishInnerProduct(firstTarget + row1 * cStep, first1, a1, b0, whole, end);
      finishInnerProduct(firstTarget + row2 * cStep, first2, a2, b0, whole, end);
      finishInnerProduct(firstTarget + row3 * cStep, first3, a3, b0, whole, end);
      finishInnerProduct(secondTarget + row * cStep, second0, a0, b1, whole, end);
      finishInnerProduct(secondTarget + row1 * cStep, second1, a1, b1, whole, end);
      finishInnerProduct(secondTarget + row2 * cStep, second2, a2, b1, whole, end);
      finishInnerProduct(secondTarget + row3 * cStep, second3, a3, b1, whole, end);
    }
  }
}

/** C(i, j) = factor · A(i, j), with A(i, j) at a + i · aRowStep + j · aColumnStep: a copy or a transpose. */
export function scaledCopy(
  c: usize,
  cStep: usize,
  a: usize,
  aRowStep: usize,
  aColumnStep: usize,
  factor: f32,
  rows: usize,
  columns: usize,
): void {
  for (let row: usize = 0; row < rows; row++, c += cStep, a += aRowStep) {
    if (aColumnStep == 4) {
      scale(c, a, factor, columns);
    } else {
      for (let column: usize = 0; column < columns; column++) {
        store<f32>(c + (column << 2), factor * load<f32>(a + column * aColumnStep));
      }
    }
  }
}

/** target += factor · source */
export function addScaledFloats(target: usize, source: usize, factor: f32, count: usize): void {
  addScaled(target, source, factor, count);
}
