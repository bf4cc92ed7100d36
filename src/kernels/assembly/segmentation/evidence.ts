// How strongly each pixel says that something covers the background. Images are planes of bytes. A difference d gets
// one vote for each of T/2, T and 3T/2 that it exceeds, where T is the pixel's threshold, and a pixel has at most 3.
// Shares are in 256ths. `scales` has a byte for each square of 16 × 16 pixels at the working size, by rows: the floors
// and the level's share count for (byte + 1) / 256 there.
import { absoluteDifference, doubleLowBytes, exceeds, halveBytes, scaleBytes, storeUpTo } from '../lib/bytes';

function votesFor(difference: v128, threshold: v128): v128 {
  const half = halveBytes(threshold);
  const first = i8x16.sub_sat_u(difference, half);
  const second = i8x16.sub_sat_u(first, half);
  const third = i8x16.sub_sat_u(second, half);
  const one = i8x16.splat(1);
  return i8x16.add(i8x16.add(i8x16.min_u(first, one), i8x16.min_u(second, one)), i8x16.min_u(third, one));
}

function scaled(value: i32, scale: i32): i32 {
  return (value * (scale + 1) + 128) >> 8;
}

/** Darker, but by less than darkShare · background and than the scaled `contrast`: shade is weaker than what casts it. */
function isDim(darker: v128, expected: v128, darkShare: i16, contrast: i32, scale: i32): v128 {
  const most = i8x16.splat(<u8>(scale < 255 ? scaled(contrast, scale) : 255));
  return v128.andnot(
    exceeds(i8x16.min_u(most, scaleBytes(expected, i16x8.splat(darkShare))), darker),
    i8x16.eq(darker, i8x16.splat(0)),
  );
}

function distanceAt(a: usize, b: usize): v128 {
  return absoluteDifference(v128.load(a), v128.load(b));
}

/** 128 + (frame − background) / 2 */
function residualAt(frame: usize, background: usize, at: i32): v128 {
  return i8x16.avgr_u(v128.load(frame + at), v128.not(v128.load(background + at)));
}

function residualStep(frame: usize, background: usize, at: i32, step: i32): v128 {
  return absoluteDifference(residualAt(frame, background, at + step), residualAt(frame, background, at - step));
}

/**
 * Votes from colour, for Cb and Cr planes of `count` bytes each: d = |ΔCb| + |ΔCr|, and T = floor + margin +
 * share · (|Cb − 128| + |Cr − 128|) of the background, since shade drains colour.
 */
export function chromaVotes(
  frame: usize,
  background: usize,
  margins: usize,
  count: i32,
  floor: u8,
  share: i16,
  out: usize,
): void {
  const middle = i8x16.splat(-128);
  for (let at = 0; at < count; at += 16) {
    const cb = v128.load(background + at);
    const cr = v128.load(background + count + at);
    const change = i8x16.add_sat_u(
      absoluteDifference(v128.load(frame + at), cb),
      absoluteDifference(v128.load(frame + count + at), cr),
    );
    const colour = i8x16.add_sat_u(absoluteDifference(cb, middle), absoluteDifference(cr, middle));
    const margin = i8x16.add_sat_u(v128.load(margins + at), i8x16.splat(floor));
    storeUpTo(out + at, votesFor(change, i8x16.add_sat_u(margin, scaleBytes(colour, i16x8.splat(share)))), count - at);
  }
}

/**
 * Adds up three kinds of vote.
 * - Level: d = |frame − background|, and T = noise + floor + margin + levelShare · background.
 * - Colour: `colour`, at half size, if not 0.
 * - Edge: d = half the residual's central differences across and down, summed, and T = noise + edgeFloor + margin / 2
 *   + an eighth of the background's own. Neighbours are taken in memory order, and rows beyond the top and bottom are
 *   the row itself. Sixteen pixels with no other vote get none, which spares most of the work.
 *
 * A pixel that `isDim`, with at most one vote each from edge and colour, may be in shade. It has its level's T raised
 * by shadeShare · background, and is 255 in `shade` if d exceeds the plain T. Any other that is darker by more than T
 * and less than deepShare · background, without new edges or colour, is 255 in `deepShade`.
 */
export function pixelVotes(
  frame: usize,
  background: usize,
  margins: usize,
  colour: usize,
  scales: usize,
  width: i32,
  height: i32,
  noise: u8,
  floor: u8,
  edgeFloor: u8,
  levelShare: i16,
  shadeShare: i16,
  darkShare: i16,
  deepShare: i16,
  contrast: u8,
  votes: usize,
  shade: usize,
  deepShade: usize,
): void {
  const zero = i8x16.splat(0);
  memory.fill(votes, 0, width * height);
  memory.fill(shade, 0, width * height);
  memory.fill(deepShade, 0, width * height);
  for (let y = 0; y < height; y++) {
    const down = y == 0 || y == height - 1 ? 0 : width;
    const across = down ? 1 : 0;
    for (let x = 0, at = y * width; x < width; x += 16, at += 16) {
      const seen = v128.load(frame + at);
      const expected = v128.load(background + at);
      const margin = v128.load(margins + at);
      const darker = i8x16.sub_sat_u(expected, seen);
      const change = v128.or(darker, i8x16.sub_sat_u(seen, expected));
      const scale: i32 = load<u8>(scales + (y >> 4) * ((width + 15) >> 4) + (x >> 4));
      const plain = i8x16.add_sat_u(
        i8x16.add_sat_u(margin, i8x16.splat(<u8>min(255, noise + scaled(floor, scale)))),
        scaleBytes(expected, i16x8.splat(<i16>scaled(levelShare, scale))),
      );
      const colourVotes = colour ? doubleLowBytes(v128.load(colour + (y >> 1) * ((width + 1) >> 1) + (x >> 1))) : zero;
      const unchanged = i8x16.bitmask(i8x16.eq(v128.or(i8x16.sub_sat_u(change, halveBytes(plain)), colourVotes), zero));
      if (ctz(~unchanged) >= min(16, width - x)) continue;

      const edge = i8x16.add_sat_u(
        residualStep(frame, background, at, across),
        residualStep(frame, background, at, down),
      );
      const texture = i8x16.avgr_u(
        distanceAt(background + at - across, background + at + across),
        distanceAt(background + at - down, background + at + down),
      );
      const edgeMargin = i8x16.avgr_u(margin, halveBytes(texture));
      const edgeLimit = i8x16.add_sat_u(edgeMargin, i8x16.splat(<u8>min(255, noise + scaled(edgeFloor, scale))));
      const edgeVotes = votesFor(edge, edgeLimit);

      const isQuiet = i8x16.gt_s(i8x16.splat(2), i8x16.max_u(edgeVotes, colourVotes));
      const isDarker = exceeds(darker, plain);
      const mayBeSoft = v128.and(isQuiet, isDim(darker, expected, darkShare, contrast, scale));
      const threshold = i8x16.add_sat_u(plain, v128.and(mayBeSoft, scaleBytes(expected, i16x8.splat(shadeShare))));
      // Deep shade takes most of the ground's edges away, and most of its colour.
      const isSmooth = exceeds(i8x16.add_sat_u(i8x16.add_sat_u(edgeLimit, halveBytes(texture)), i8x16.splat(1)), edge);
      const isLit = exceeds(scaleBytes(expected, i16x8.splat(deepShare)), darker);
      const mayBeHard = v128.and(v128.and(isSmooth, isLit), i8x16.gt_s(i8x16.splat(3), colourVotes));
      const sum = i8x16.add(votesFor(change, threshold), i8x16.add(edgeVotes, colourVotes));
      storeUpTo(votes + at, i8x16.min_u(sum, i8x16.splat(3)), width - x);
      storeUpTo(shade + at, v128.and(mayBeSoft, isDarker), width - x);
      storeUpTo(deepShade + at, v128.andnot(v128.and(mayBeHard, isDarker), mayBeSoft), width - x);
    }
  }
}

/**
 * The final mask, with d and T as for the level votes. A pixel is 255 where `core` is, where `near` is and d > T, and
 * where it stands out alone outside `shadows`. That takes d > 2 · (T − noise − margin) + margin / 2, and a `pooled`
 * difference, in half levels, above pooledFloor + 3 · (margin − usualMargin, if positive) and, where the floors are
 * scaled down, above the scaled `contrast`. A pixel that `isDim` must also be darker than both pixels three away,
 * across or down, since shade is never that thin.
 * `core`, `near` and `shadows` are smaller by 2 to the `halvings` each way, with rows of `smallWidth`.
 */
export function outlineMask(
  frame: usize,
  background: usize,
  margins: usize,
  pooled: usize,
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
  const spread = i8x16.shr_u(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), min(halvings, 4));
  for (let y = 0; y < height; y++) {
    const scaleRow = scales + (y >> (halvings + 4)) * ((smallWidth + 15) >> 4);
    for (let x = 0, at = y * width; x < width; x += 16, at += 16) {
      const small = (y >> halvings) * smallWidth + (x >> halvings);
      let mask = i8x16.swizzle(v128.load(core + small), spread);
      const isNear = i8x16.swizzle(v128.load(near + small), spread);
      const overFloor = i8x16.sub_sat_u(v128.load(pooled + at), i8x16.splat(pooledFloor));
      if (v128.any_true(v128.or(isNear, overFloor))) {
        const scale: i32 = load<u8>(scaleRow + (x >> (halvings + 4)));
        const seen = v128.load(frame + at);
        const expected = v128.load(background + at);
        const margin = v128.load(margins + at);
        const change = absoluteDifference(seen, expected);
        const least = i8x16.add_sat_u(
          i8x16.splat(<u8>scaled(floor, scale)),
          scaleBytes(expected, i16x8.splat(<i16>scaled(levelShare, scale))),
        );
        const beside = v128.and(
          isNear,
          exceeds(change, i8x16.add_sat_u(least, i8x16.add_sat_u(margin, i8x16.splat(noise)))),
        );

        const high = i8x16.add_sat_u(i8x16.add_sat_u(least, least), halveBytes(margin));
        const isStrong = exceeds(
          v128.load(pooled + at),
          i8x16.splat(<u8>(scale < 255 ? 2 * scaled(contrast, scale) : 0)),
        );
        const unrest = scaleBytes(i8x16.sub_sat_u(margin, i8x16.splat(usualMargin)), i16x8.splat(768));
        const dim = isDim(i8x16.sub_sat_u(expected, seen), expected, darkShare, contrast, scale);
        const down = y < 3 || y >= height - 3 ? 0 : 3 * width;
        const across = down ? 3 : 0;
        const flanks = i8x16.max_u(
          i8x16.min_u(residualAt(frame, background, at - across), residualAt(frame, background, at + across)),
          i8x16.min_u(residualAt(frame, background, at - down), residualAt(frame, background, at + down)),
        );
        const thin = exceeds(
          i8x16.sub_sat_u(flanks, residualAt(frame, background, at)),
          halveBytes(i8x16.sub_sat_u(high, halveBytes(margin))),
        );
        const alone = v128.andnot(
          v128.and(v128.and(exceeds(change, high), isStrong), exceeds(overFloor, unrest)),
          v128.andnot(dim, thin),
        );
        mask = v128.or(mask, v128.or(beside, v128.andnot(alone, i8x16.swizzle(v128.load(shadows + small), spread))));
      }
      storeUpTo(out + at, mask, width - x);
    }
  }
}
