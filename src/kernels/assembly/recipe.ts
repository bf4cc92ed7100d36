import { addProduct, clip, loadLevels } from './lib/vectors';

/** L + clip(X − anchor − L, ±limit) for four pixels. */
function cleaned(low: v128, bytes: usize, anchor: v128, limit: v128): v128 {
  return f32x4.add(low, clip(f32x4.sub(f32x4.sub(loadLevels(bytes), anchor), low), limit));
}

function addPair(sum: usize, first: v128, firstWeight: v128, second: v128, secondWeight: v128): void {
  v128.store(sum, addProduct(addProduct(v128.load(sum), firstWeight, first), secondWeight, second));
}

/**
 * One round of the published recipe for two frames of bytes, in runs of 16 pixels:
 *
 *     L = Σₖ backward[k] · planes[k],   Y = L + clip(X − anchor − L, ±limit),   sums[k] += forward[k] · Y.
 *
 * `anchor`, `planes` and `sums` are f32, with rows `planeStep` and `sumStep` bytes apart. `forward` and `backward` hold
 * `count` f32 weights for the first frame, and `weightStep` bytes on, for the second. Only the first `used` planes
 * enter L.
 */
export function cleanAndTransform(
  sums: usize,
  sumStep: usize,
  planes: usize,
  planeStep: usize,
  anchor: usize,
  firstFrame: usize,
  secondFrame: usize,
  firstLimit: f32,
  secondLimit: f32,
  forward: usize,
  backward: usize,
  weightStep: usize,
  count: usize,
  used: usize,
  pixels: usize,
): void {
  for (let at: usize = 0; at < pixels; at += 16) {
    const zero = f32x4.splat(0);
    let a0 = zero, a1 = zero, a2 = zero, a3 = zero, b0 = zero, b1 = zero, b2 = zero, b3 = zero; // prettier-ignore
    let plane = planes + (at << 2);
    for (let weight = backward, end = backward + (used << 2); weight < end; weight += 4, plane += planeStep) {
      const first = v128.load32_splat(weight);
      const second = v128.load32_splat(weight + weightStep);
      let values = v128.load(plane);
      a0 = addProduct(a0, first, values);
      b0 = addProduct(b0, second, values);
      values = v128.load(plane, 16);
      a1 = addProduct(a1, first, values);
      b1 = addProduct(b1, second, values);
      values = v128.load(plane, 32);
      a2 = addProduct(a2, first, values);
      b2 = addProduct(b2, second, values);
      values = v128.load(plane, 48);
      a3 = addProduct(a3, first, values);
      b3 = addProduct(b3, second, values);
    }

    const levels = anchor + (at << 2);
    a0 = cleaned(a0, firstFrame + at, v128.load(levels), f32x4.splat(firstLimit));
    a1 = cleaned(a1, firstFrame + at + 4, v128.load(levels, 16), f32x4.splat(firstLimit));
    a2 = cleaned(a2, firstFrame + at + 8, v128.load(levels, 32), f32x4.splat(firstLimit));
    a3 = cleaned(a3, firstFrame + at + 12, v128.load(levels, 48), f32x4.splat(firstLimit));
    b0 = cleaned(b0, secondFrame + at, v128.load(levels), f32x4.splat(secondLimit));
    b1 = cleaned(b1, secondFrame + at + 4, v128.load(levels, 16), f32x4.splat(secondLimit));
    b2 = cleaned(b2, secondFrame + at + 8, v128.load(levels, 32), f32x4.splat(secondLimit));
    b3 = cleaned(b3, secondFrame + at + 12, v128.load(levels, 48), f32x4.splat(secondLimit));

    let sum = sums + (at << 2);
    for (let weight = forward, end = forward + (count << 2); weight < end; weight += 4, sum += sumStep) {
      const first = v128.load32_splat(weight);
      const second = v128.load32_splat(weight + weightStep);
      addPair(sum, a0, first, b0, second);
      addPair(sum + 16, a1, first, b1, second);
      addPair(sum + 32, a2, first, b2, second);
      addPair(sum + 48, a3, first, b3, second);
    }
  }
}
