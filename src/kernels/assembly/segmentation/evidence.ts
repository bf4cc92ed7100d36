// How strongly each pixel says that something covers the background. Images are planes of bytes. A difference d gets
// one vote for each of T/2, T and 3T/2 that it exceeds, where T is the pixel's threshold, and a pixel has at most 3.
// Shares are in 256ths, and at most 256. `scales` has a byte for each square of 16 × 16 pixels, by rows: the floors and
// the level's share count for (byte + 1) / 256 there.
import {
  absoluteDifference,
  doubleLowBytes,
  exceeds,
  firstBytes,
  halveBytes,
  shareOfBytes,
  storeUpTo,
} from '../lib/bytes';
import { deepestShade, isDim, residualAt, scaled } from '../lib/levels';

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
    storeUpTo(
      out + at,
      votesFor(change, i8x16.add_sat_u(margin, shareOfBytes(colour, i16x8.splat(share)))),
      count - at,
    );
  }
}

function plainThreshold(expected: v128, margin: v128, floor: v128, share: v128): v128 {
  return i8x16.add_sat_u(i8x16.add_sat_u(margin, floor), shareOfBytes(expected, share));
}

/**
 * Adds up three kinds of vote.
 * - Level: d = |frame − background|, and T = noise + floor + margin + levelShare · background.
 * - Colour: `colour`, at half size.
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
  const halfWidth = (width + 1) >> 1;
  memory.fill(votes, 0, width * height);
  memory.fill(shade, 0, width * height);
  memory.fill(deepShade, 0, width * height);
  for (let top = 0; top < height; top += 16) {
    for (let x = 0; x < width; x += 16, scales++) {
      const scale: i32 = load<u8>(scales);
      const floors = i8x16.splat(<u8>min(255, noise + scaled(floor, scale)));
      const share = i16x8.splat(<i16>scaled(levelShare, scale));
      const inside = firstBytes(width - x);
      // The rows that have a vote are listed first, since a branch in each row would often be guessed wrong.
      let rows = 0;
      for (let y = min(top + 16, height) - 1, at = y * width + x; y >= top; y--, at -= width) {
        const expected = v128.load(background + at);
        const plain = plainThreshold(expected, v128.load(margins + at), floors, share);
        const excess = i8x16.sub_sat_u(absoluteDifference(v128.load(frame + at), expected), halveBytes(plain));
        const colourVotes = doubleLowBytes(v128.load(colour + (y >> 1) * halfWidth + (x >> 1)));
        rows = 2 * rows + i32(v128.any_true(v128.and(v128.or(excess, colourVotes), inside)));
      }

      for (; rows; rows &= rows - 1) {
        const y = top + ctz(rows);
        const at = y * width + x;
        const across = i32(y > 0) & i32(y < height - 1);
        const down = across * width;
        const edge = i8x16.add_sat_u(
          residualStep(frame, background, at, across),
          residualStep(frame, background, at, down),
        );
        const texture = halveBytes(
          i8x16.avgr_u(
            distanceAt(background + at - across, background + at + across),
            distanceAt(background + at - down, background + at + down),
          ),
        );
        const margin = v128.load(margins + at);
        const edgeLimit = i8x16.add_sat_u(
          i8x16.avgr_u(margin, texture),
          i8x16.splat(<u8>min(255, noise + scaled(edgeFloor, scale))),
        );
        const edgeVotes = votesFor(edge, edgeLimit);
        const colourVotes = doubleLowBytes(v128.load(colour + (y >> 1) * halfWidth + (x >> 1)));

        const seen = v128.load(frame + at);
        const expected = v128.load(background + at);
        const darker = i8x16.sub_sat_u(expected, seen);
        const plain = plainThreshold(expected, margin, floors, share);
        const isQuiet = i8x16.gt_s(i8x16.splat(2), v128.or(edgeVotes, colourVotes));
        const mayBeSoft = v128.and(isQuiet, isDim(darker, expected, darkShare, deepestShade(contrast, scale)));
        const threshold = i8x16.add_sat_u(plain, v128.and(mayBeSoft, shareOfBytes(expected, i16x8.splat(shadeShare))));
        const sum = i8x16.add(
          votesFor(absoluteDifference(seen, expected), threshold),
          i8x16.add(edgeVotes, colourVotes),
        );
        // Deep shade takes most of the ground's edges away, and most of its colour.
        const isSmooth = i8x16.eq(i8x16.sub_sat_u(edge, i8x16.add_sat_u(edgeLimit, texture)), zero);
        const isLit = exceeds(shareOfBytes(expected, i16x8.splat(deepShare)), darker);
        const mayBeHard = v128.and(v128.and(isSmooth, isLit), i8x16.gt_s(i8x16.splat(3), colourVotes));
        const isDarker = exceeds(darker, plain);
        storeUpTo(votes + at, i8x16.min_u(sum, i8x16.splat(3)), width - x);
        storeUpTo(shade + at, v128.and(mayBeSoft, isDarker), width - x);
        storeUpTo(deepShade + at, v128.andnot(v128.and(mayBeHard, isDarker), mayBeSoft), width - x);
      }
    }
  }
}
