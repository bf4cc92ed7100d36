// How strongly each pixel says that something covers the background. Images are planes of bytes. A difference d gets
// one vote for each of T/2, T and 3T/2 that it exceeds, where T is the pixel's threshold, and a pixel has at most 3.
// Shares are in 256ths.
import { absoluteDifference, doubleLowBytes, exceeds, halveBytes, scaleBytes, storeUpTo } from '../lib/bytes';

function votesFor(difference: v128, threshold: v128): v128 {
  const half = halveBytes(threshold);
  const first = i8x16.sub_sat_u(difference, half);
  const second = i8x16.sub_sat_u(first, half);
  const third = i8x16.sub_sat_u(second, half);
  const one = i8x16.splat(1);
  return i8x16.add(i8x16.add(i8x16.min_u(first, one), i8x16.min_u(second, one)), i8x16.min_u(third, one));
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
 * Adds up three kinds of vote. Level: d = |frame − background|, T = floor + margin + levelShare · background. Edge:
 * d = half the residual's central differences across and down, summed, T = edgeFloor + margin / 2 + an eighth of the
 * background's own. Colour: `colour`, at half size, if not 0. Neighbours are taken in memory order, and rows beyond
 * the top and bottom are the row itself.
 *
 * A pixel that is darker by less than darkShare · background, with at most one vote each from edge and colour, may
 * be in shade. It has its level's T raised by shadeShare · background, and is 255 in `shade` if d exceeds the plain T.
 */
export function pixelVotes(
  frame: usize,
  background: usize,
  margins: usize,
  colour: usize,
  width: i32,
  height: i32,
  floor: u8,
  edgeFloor: u8,
  levelShare: i16,
  shadeShare: i16,
  darkShare: i16,
  votes: usize,
  shade: usize,
): void {
  const zero = i8x16.splat(0);
  for (let y = 0; y < height; y++) {
    const down = y == 0 || y == height - 1 ? 0 : width;
    const across = down ? 1 : 0;
    for (let x = 0, at = y * width; x < width; x += 16, at += 16) {
      const seen = v128.load(frame + at);
      const expected = v128.load(background + at);
      const margin = v128.load(margins + at);
      const darker = i8x16.sub_sat_u(expected, seen);
      const change = v128.or(darker, i8x16.sub_sat_u(seen, expected));
      const plain = i8x16.add_sat_u(
        i8x16.add_sat_u(margin, i8x16.splat(floor)),
        scaleBytes(expected, i16x8.splat(levelShare)),
      );

      const edge = i8x16.add_sat_u(
        residualStep(frame, background, at, across),
        residualStep(frame, background, at, down),
      );
      const texture = i8x16.avgr_u(
        distanceAt(background + at - across, background + at + across),
        distanceAt(background + at - down, background + at + down),
      );
      const edgeMargin = i8x16.avgr_u(margin, halveBytes(texture));
      const edgeVotes = votesFor(edge, i8x16.add_sat_u(edgeMargin, i8x16.splat(edgeFloor)));
      const colourVotes = colour ? doubleLowBytes(v128.load(colour + (y >> 1) * ((width + 1) >> 1) + (x >> 1))) : zero;

      const quiet = i8x16.gt_s(i8x16.splat(2), i8x16.max_u(edgeVotes, colourVotes));
      const dim = v128.andnot(exceeds(scaleBytes(expected, i16x8.splat(darkShare)), darker), i8x16.eq(darker, zero));
      const shaded = v128.and(quiet, dim);
      const threshold = i8x16.add_sat_u(plain, v128.and(shaded, scaleBytes(expected, i16x8.splat(shadeShare))));
      const sum = i8x16.add(votesFor(change, threshold), i8x16.add(edgeVotes, colourVotes));
      storeUpTo(votes + at, i8x16.min_u(sum, i8x16.splat(3)), width - x);
      storeUpTo(shade + at, v128.and(shaded, exceeds(change, plain)), width - x);
    }
  }
}

/**
 * The final mask, with d and T as for the level votes. A pixel is 255 where `core` is, where `near` is and d > T,
 * and where it stands out alone. That takes d > sure · T / 16, and for a pixel darker by less than darkShare ·
 * background, also being darker by that much than both pixels three away, across or down: shade is never that thin.
 * `core` and `near` are smaller by 2 to the `halvings` each way, with rows of `smallWidth`.
 */
export function outlineMask(
  frame: usize,
  background: usize,
  margins: usize,
  width: i32,
  height: i32,
  floor: u8,
  levelShare: i16,
  darkShare: i16,
  sure: i16,
  core: usize,
  near: usize,
  smallWidth: i32,
  halvings: i32,
  out: usize,
): void {
  const spread = i8x16.shr_u(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), min(halvings, 4));
  for (let y = 0; y < height; y++) {
    const down = y < 3 || y >= height - 3 ? 0 : 3 * width;
    const across = down ? 3 : 0;
    for (let x = 0, at = y * width; x < width; x += 16, at += 16) {
      const small = (y >> halvings) * smallWidth + (x >> halvings);
      let mask = i8x16.swizzle(v128.load(core + small), spread);
      const seen = v128.load(frame + at);
      const expected = v128.load(background + at);
      const change = absoluteDifference(seen, expected);
      const least = i8x16.add_sat_u(v128.load(margins + at), i8x16.splat(floor));
      if (v128.any_true(i8x16.sub_sat_u(change, least))) {
        const threshold = i8x16.add_sat_u(least, scaleBytes(expected, i16x8.splat(levelShare)));
        const beside = v128.and(i8x16.swizzle(v128.load(near + small), spread), exceeds(change, threshold));
        const high = scaleBytes(threshold, i16x8.splat(sure << 4));
        const dim = v128.and(exceeds(expected, seen), exceeds(scaleBytes(expected, i16x8.splat(darkShare)), change));
        const flanks = i8x16.max_u(
          i8x16.min_u(residualAt(frame, background, at - across), residualAt(frame, background, at + across)),
          i8x16.min_u(residualAt(frame, background, at - down), residualAt(frame, background, at + down)),
        );
        const thin = exceeds(i8x16.sub_sat_u(flanks, residualAt(frame, background, at)), halveBytes(high));
        const alone = v128.andnot(exceeds(change, high), v128.andnot(dim, thin));
        mask = v128.or(mask, v128.or(beside, alone));
      }
      storeUpTo(out + at, mask, width - x);
    }
  }
}
