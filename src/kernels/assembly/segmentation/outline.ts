import { absoluteDifference, exceeds, halveBytes, shareOfBytes, repeatingLanes, storeUpTo } from '../lib/bytes';
import { deepestShade, isDim, residualAt, scaled } from '../lib/levels';

/** By how much the residual is lower than both that are `step` away. */
function dip(frame: usize, background: usize, at: i32, step: i32): v128 {
  const flanks = i8x16.min_u(residualAt(frame, background, at - step), residualAt(frame, background, at + step));
  return i8x16.sub_sat_u(flanks, residualAt(frame, background, at));
}

/**
 * The final mask, with d, T and `scales` as for the level votes of `pixelVotes`. A pixel is 255 where `core` is, where `near` is and d > T, and
 * where it stands out alone outside `shadows`. That takes d > 2 · (T − noise − margin) + margin / 2, and a `pooled`
 * difference, in half levels, above pooledFloor + 3 · (margin − usualMargin, if positive) and, where the floors are
 * scaled down, above the scaled `contrast`. A pixel that `isDim` must also be darker than both pixels three away,
 * across or down, since shade is never that thin.
 * `core`, `near` and `shadows` are smaller by 2 to the `halvings` each way, with rows of `smallWidth`. `peaks`
 * has the largest of `pooled` in each square of 16 pixels.
 */
export function outlineMask(
  frame: usize,
  background: usize,
  margins: usize,
  pooled: usize,
  peaks: usize,
  scales: usize,
  width: i32,
  height: i32,
  noise: u8,
  floor: u8,
  levelShare: i16,
  darkShare: i16,
  contrast: u8,
  pooledFloor: u8,
  usualMargin: u8,
  core: usize,
  near: usize,
  shadows: usize,
  smallWidth: i32,
  halvings: i32,
  out: usize,
): void {
  const spread = repeatingLanes(halvings);
  memory.fill(out, 0, width * height);
  for (let top = 0; top < height; top += 16) {
    const bottom = min(top + 16, height);
    for (let x = 0; x < width; x += 16, peaks++) {
      let anyNear = i8x16.splat(0);
      for (let y = top >> halvings; y <= (bottom - 1) >> halvings; y++)
        anyNear = v128.or(anyNear, v128.load(near + y * smallWidth + (x >> halvings)));
      if (load<u8>(peaks) <= pooledFloor && !v128.any_true(i8x16.swizzle(anyNear, spread))) continue;

      const scale: i32 = load<u8>(scales + (top >> (halvings + 4)) * ((smallWidth + 15) >> 4) + (x >> (halvings + 4)));
      const leastPooled = i8x16.splat(<u8>(scale < 255 ? 2 * scaled(contrast, scale) : 0));
      for (let y = top, at = top * width + x; y < bottom; y++, at += width) {
        const small = (y >> halvings) * smallWidth + (x >> halvings);
        const expected = v128.load(background + at);
        const margin = v128.load(margins + at);
        const change = absoluteDifference(v128.load(frame + at), expected);
        const least = i8x16.add_sat_u(
          i8x16.splat(<u8>scaled(floor, scale)),
          shareOfBytes(expected, i16x8.splat(<i16>scaled(levelShare, scale))),
        );
        const differs = exceeds(change, i8x16.add_sat_u(least, i8x16.add_sat_u(margin, i8x16.splat(noise))));
        const beside = v128.and(i8x16.swizzle(v128.load(near + small), spread), differs);
        let mask = v128.or(i8x16.swizzle(v128.load(core + small), spread), beside);

        const unrest = i8x16.sub_sat_u(margin, i8x16.splat(usualMargin));
        const noisePeak = i8x16.add_sat_u(
          i8x16.add_sat_u(unrest, unrest),
          i8x16.add_sat_u(unrest, i8x16.splat(pooledFloor)),
        );
        const high = i8x16.add_sat_u(i8x16.add_sat_u(least, least), halveBytes(margin));
        const excess = i8x16.sub_sat_u(v128.load(pooled + at), i8x16.max_u(noisePeak, leastPooled));
        const alone = v128.andnot(i8x16.min_u(excess, i8x16.sub_sat_u(change, high)), mask);
        if (v128.any_true(alone)) {
          const across = y < 3 || y >= height - 3 ? 0 : 3;
          const deepest = i8x16.max_u(dip(frame, background, at, across), dip(frame, background, at, across * width));
          const isThin = exceeds(deepest, halveBytes(i8x16.sub_sat_u(high, halveBytes(margin))));
          const darker = i8x16.sub_sat_u(expected, v128.load(frame + at));
          const isShade = v128.andnot(isDim(darker, expected, darkShare, deepestShade(contrast, scale)), isThin);
          const isSpared = v128.or(isShade, i8x16.swizzle(v128.load(shadows + small), spread));
          mask = v128.or(mask, v128.andnot(i8x16.ne(alone, i8x16.splat(0)), isSpared));
        }
        storeUpTo(out + at, mask, width - x);
      }
    }
  }
}
