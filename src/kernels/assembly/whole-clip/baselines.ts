// The inner loops of the methods that the paper compares with, on f32. They run up to one vector past `count`.
import { addProduct, clip, sumLanes } from '../lib/vectors';

/** target = a ∘ b */
export function multiplyElements(target: usize, a: usize, b: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    v128.store(target + at, f32x4.mul(v128.load(a + at), v128.load(b + at)));
  }
}

/** sums += Σ over `rows` of weights[row] · a[row] ∘ b[row]. Steps are in bytes. Nothing past `count` changes. */
export function addWeightedProducts(
  sums: usize,
  weights: usize,
  weightStep: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  rows: usize,
  count: usize,
): void {
  const end = count << 2;
  for (; rows > 0; rows--, weights += weightStep, a += aStep, b += bStep) {
    const weight = v128.load32_splat(weights);
    let at: usize = 0;
    for (; at + 16 <= end; at += 16) {
      const products = f32x4.mul(v128.load(a + at), v128.load(b + at));
      v128.store(sums + at, addProduct(v128.load(sums + at), weight, products));
    }
    for (; at < end; at += 4) {
      store<f32>(sums + at, load<f32>(sums + at) + load<f32>(weights) * (load<f32>(a + at) * load<f32>(b + at)));
    }
  }
}

/**
 * What inexact ALM does between two singular value shrinkages, with the multiplier Y kept as `dual` = Y / μ:
 * dual = (mixed − low) / growth, and mixed = D − S + dual = low + clip(D − low + dual, ±limit).
 */
export function advanceMultiplier(
  mixed: usize,
  dual: usize,
  data: usize,
  low: usize,
  growth: f32,
  limit: f32,
  count: usize,
): void {
  for (let at: usize = 0; at < count << 2; at += 16) {
    const lowRank = v128.load(low + at);
    const multiplier = f32x4.mul(f32x4.sub(v128.load(mixed + at), lowRank), f32x4.splat(1 / growth));
    const rest = f32x4.add(f32x4.sub(v128.load(data + at), lowRank), multiplier);
    v128.store(dual + at, multiplier);
    v128.store(mixed + at, f32x4.add(lowRank, clip(rest, f32x4.splat(limit))));
  }
}

function subtractProduct(from: v128, a: v128, b: v128): v128 {
  return f32x4.sub(from, f32x4.mul(a, b));
}

/**
 * Solves `count` systems G x = y in `size` unknowns by LDLᵀ, four at a time. Each entry is a row of `count` values:
 * G(i, j) for j ≤ i is row i (i + 1) / 2 + j of `normal`, and y(i) is row i of `sides`, which are both
 * overwritten. Rows are `step` bytes apart. An unknown that depends on those before it is set to 0. x(i) replaces
 * row i of `unknowns`, and the result is Σ δᵀ G δ over the changes δ. The lanes past `count` must hold zeros in
 * `normal` and `sides`.
 */
export function solveNormalEquations(
  unknowns: usize,
  normal: usize,
  sides: usize,
  step: usize,
  size: usize,
  count: usize,
): f64 {
  const zero = f32x4.splat(0);
  let change: f64 = 0;
  for (let at: usize = 0; at < count; at += 4, unknowns += 16, normal += 16, sides += 16) {
    for (let row: usize = 0; row < size; row++) {
      const entries = normal + ((row * (row + 1)) >> 1) * step;
      for (let column: usize = 0; column < row; column++) {
        const above = normal + ((column * (column + 1)) >> 1) * step;
        let entry = v128.load(entries + column * step);
        for (let k: usize = 0; k < column; k++) {
          entry = subtractProduct(entry, v128.load(entries + k * step), v128.load(above + k * step));
        }
        v128.store(entries + column * step, entry);
      }
      const diagonal = v128.load(entries + row * step);
      let pivot = diagonal;
      let side = v128.load(sides + row * step);
      for (let k: usize = 0; k < row; k++) {
        const entry = v128.load(entries + k * step);
        const earlier = v128.load(normal + ((k * (k + 3)) >> 1) * step);
        const factor = v128.and(f32x4.div(entry, earlier), f32x4.gt(earlier, zero));
        v128.store(entries + k * step, factor);
        pivot = subtractProduct(pivot, factor, entry);
        side = subtractProduct(side, factor, v128.load(sides + k * step));
      }
      const floor = addProduct(f32x4.splat(1e-30), diagonal, f32x4.splat(1e-5));
      v128.store(entries + row * step, v128.and(pivot, f32x4.gt(pivot, floor)));
      v128.store(sides + row * step, side);
    }

    // Going back up, `sides` comes to hold the changes.
    for (let row = size; row-- > 0;) {
      const pivot = v128.load(normal + ((row * (row + 3)) >> 1) * step);
      let value = v128.and(f32x4.div(v128.load(sides + row * step), pivot), f32x4.gt(pivot, zero));
      let moved = zero;
      for (let k = row + 1; k < size; k++) {
        const factor = v128.load(normal + (((k * (k + 1)) >> 1) + row) * step);
        value = subtractProduct(value, factor, v128.load(unknowns + k * step));
        moved = addProduct(moved, factor, v128.load(sides + k * step));
      }
      const difference = f32x4.sub(value, v128.load(unknowns + row * step));
      v128.store(unknowns + row * step, value);
      v128.store(sides + row * step, difference);
      moved = f32x4.add(moved, difference);
      change += sumLanes(f32x4.mul(pivot, f32x4.mul(moved, moved)));
    }
  }
  return change;
}
