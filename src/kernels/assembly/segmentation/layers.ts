// The layers of the classifier, on the feature maps of lib/feature-maps.ts. Only the pixels of `count` tiles are written.
import { clampIndex } from '../lib/bytes';
import { MAP_BORDER, pixelAt, placeOf } from '../lib/feature-maps';

/** Weights are in 2048ths. */
const WEIGHT_BITS = 11;

function addProducts(sums: v128, values: v128, weights: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(values, weights));
}

function finish(low: v128, high: v128, floor: v128): v128 {
  return i16x8.max_s(i16x8.narrow_i32x4_s(i32x4.shr_s(low, WEIGHT_BITS), i32x4.shr_s(high, WEIGHT_BITS)), floor);
}

function atPlace(map: usize, width: i32, channels: i32, place: i32): usize {
  return pixelAt(map, width, channels, place & 0xffff, place >> 16);
}

/**
 * out = max(`floor`, bias + Σ weight · in) over a square of `side` taps that lie `dilation` apart. A side of 2 halves
 * the map, and an odd one is centred. `level` and `width` are the output's, and channels come in eights. For each eight
 * outputs, `weights` holds eight 32-bit biases, in the units of a product, and then for each tap by rows and each pair
 * of inputs, a pair of 16-bit weights for each output.
 */
export function convolve(
  source: usize,
  inputs: i32,
  weights: usize,
  side: i32,
  dilation: i32,
  floor: i16,
  out: usize,
  outputs: i32,
  width: i32,
  level: i32,
  tiles: usize,
  count: i32,
): void {
  const shift = 4 - level;
  const last = (count << (2 * shift)) - 1;
  const doubling = i32(side == 2);
  const sourceWidth = width << doubling;
  const tapStep = 2 * inputs * dilation;
  const rowStep = tapStep * (sourceWidth + 2 * MAP_BORDER);
  const corner = source - ((side - 1) >> 1) * (rowStep + tapStep);
  const inStep = (2 * inputs) << doubling;
  const outStep = 2 * outputs;
  // Four pixels at a time share each load of weights. In all but the smallest tiles they lie side by side.
  for (let index = 0; index <= last; index += 4) {
    const place = placeOf(tiles, index, shift);
    const a = atPlace(corner, sourceWidth, inputs, place << doubling);
    const outA = atPlace(out, width, outputs, place);
    let b = a + inStep;
    let c = b + inStep;
    let d = c + inStep;
    let outB = outA + outStep;
    let outC = outB + outStep;
    let outD = outC + outStep;
    if (shift < 2) {
      const placeB = placeOf(tiles, min(index + 1, last), shift);
      const placeC = placeOf(tiles, min(index + 2, last), shift);
      const placeD = placeOf(tiles, min(index + 3, last), shift);
      b = atPlace(corner, sourceWidth, inputs, placeB << doubling);
      c = atPlace(corner, sourceWidth, inputs, placeC << doubling);
      d = atPlace(corner, sourceWidth, inputs, placeD << doubling);
      outB = atPlace(out, width, outputs, placeB);
      outC = atPlace(out, width, outputs, placeC);
      outD = atPlace(out, width, outputs, placeD);
    }
    for (let target = 0, weight = weights; target < outStep; target += 16) {
      let lowA = v128.load(weight);
      let highA = v128.load(weight, 16);
      let lowB = lowA;
      let highB = highA;
      let lowC = lowA;
      let highC = highA;
      let lowD = lowA;
      let highD = highA;
      weight += 32;
      for (let row = 0; row < side * rowStep; row += rowStep) {
        for (let tap = row; tap < row + side * tapStep; tap += tapStep) {
          for (let at = tap; at < tap + 2 * inputs; at += 4, weight += 32) {
            const low = v128.load(weight);
            const high = v128.load(weight, 16);
            let pair = v128.load32_splat(a + at);
            lowA = addProducts(lowA, pair, low);
            highA = addProducts(highA, pair, high);
            pair = v128.load32_splat(b + at);
            lowB = addProducts(lowB, pair, low);
            highB = addProducts(highB, pair, high);
            pair = v128.load32_splat(c + at);
            lowC = addProducts(lowC, pair, low);
            highC = addProducts(highC, pair, high);
            pair = v128.load32_splat(d + at);
            lowD = addProducts(lowD, pair, low);
            highD = addProducts(highD, pair, high);
          }
        }
      }
      const floors = i16x8.splat(floor);
      v128.store(outA + target, finish(lowA, highA, floors));
      v128.store(outB + target, finish(lowB, highB, floors));
      v128.store(outC + target, finish(lowC, highC, floors));
      v128.store(outD + target, finish(lowD, highD, floors));
    }
  }
}

/** (3 near + far) / 4, for values that are not negative. */
function quarterWay(near: v128, far: v128): v128 {
  return i16x8.avgr_u(near, i16x8.avgr_u(near, far));
}

function addTo(address: usize, value: v128): void {
  v128.store(address, i16x8.add_sat_s(v128.load(address), value));
}

/**
 * Doubles `coarse` bilinearly, with its edges repeated, and adds it to the first channels of `fine`. `level`, `width`
 * and `height` are the coarse map's, which has no negative value.
 */
export function addEnlarged(
  coarse: usize,
  channels: i32,
  width: i32,
  height: i32,
  level: i32,
  fine: usize,
  fineChannels: i32,
  tiles: usize,
  count: i32,
): void {
  const shift = 4 - level;
  for (let index = 0; index < count << (2 * shift); index++) {
    const place = placeOf(tiles, index, shift);
    const x = place & 0xffff;
    const y = place >> 16;
    const left = x > 0 ? 2 * channels : 0;
    const right = x < width - 1 ? 2 * channels : 0;
    for (let down = 0; down < 2; down++) {
      const near = pixelAt(coarse, width, channels, x, y);
      const far = pixelAt(coarse, width, channels, x, clampIndex(y + 2 * down - 1, height));
      const out = pixelAt(fine, 2 * width, fineChannels, 2 * x, 2 * y + down);
      for (let at = 0; at < 2 * channels; at += 16) {
        const middle = quarterWay(v128.load(near + at), v128.load(far + at));
        const before = quarterWay(v128.load(near + at - left), v128.load(far + at - left));
        const after = quarterWay(v128.load(near + at + right), v128.load(far + at + right));
        addTo(out + at, quarterWay(middle, before));
        addTo(out + at + 2 * fineChannels, quarterWay(middle, after));
      }
    }
  }
}
