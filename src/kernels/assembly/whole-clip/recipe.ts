import { addProduct, clip, loadLevels } from '../lib/vectors';

/** L + clip(X − anchor − L, ±limit) for four pixels. */
function cleaned(low: v128, bytes: usize, anchor: v128, limit: v128): v128 {
  return f32x4.add(low, clip(f32x4.sub(f32x4.sub(loadLevels(bytes), anchor), low), limit));
}

function addPair(sum: usize, first: v128, firstWeight: v128, second: v128, secondWeight: v128): void {
  v128.store(sum, addProduct(addProduct(v128.load(sum), firstWeight, first), secondWeight, second));
}

/** `cleanAndTransform` for two frames, which share their reads of the planes and of the sums. */
function cleanPair(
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

    // With the test at the top, V8 moves the clipping into this loop and repeats it for every plane.
    let sum = sums + (at << 2);
    let weight = forward;
    do {
      const first = v128.load32_splat(weight);
      const second = v128.load32_splat(weight + weightStep);
      addPair(sum, a0, first, b0, second);
      addPair(sum + 16, a1, first, b1, second);
      addPair(sum + 32, a2, first, b2, second);
      addPair(sum + 48, a3, first, b3, second);
      sum += sumStep;
      weight += 4;
    } while (weight < forward + (count << 2));
  }
}

/**
 * One round of the published recipe for a tile of every frame, in runs of 16 pixels:
 *
 *     L = Σₖ backward[t, k] · planes[k],   Y = L + clip(X[t] − anchor − L, ±limits[t]),   sums[k] += forward[t, k] · Y.
 *
 * `tiles` holds the address of each X[t], which is bytes. All else is f32, and steps are the bytes from row to row.
 * There are `count` sums, and the first `used` planes enter L. After an odd number of frames, `forward` and `backward`
 * need a row of zeros.
 */
export function cleanAndTransform(
  sums: usize,
  sumStep: usize,
  planes: usize,
  planeStep: usize,
  anchor: usize,
  tiles: usize,
  limits: usize,
  frames: usize,
  forward: usize,
  backward: usize,
  weightStep: usize,
  count: usize,
  used: usize,
  pixels: usize,
): void {
  for (let frame: usize = 0; frame < frames; frame += 2) {
    const first = frame << 2;
    const second = min<usize>(frame + 1, frames - 1) << 2;
    // prettier-ignore
    cleanPair(
      sums, sumStep, planes, planeStep, anchor,
      load<usize>(tiles + first), load<usize>(tiles + second), load<f32>(limits + first), load<f32>(limits + second),
      forward + frame * weightStep, backward + frame * weightStep, weightStep, count, used, pixels,
    );
  }
}
