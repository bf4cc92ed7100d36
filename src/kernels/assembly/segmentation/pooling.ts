// Pools a frame's difference from its background over a few pixels, which lifts what is faint out of the noise.
import { absoluteDifference, addLanes, exceeds, firstBytes, scaleBytes, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

function differenceAt(frame: usize, background: usize, at: i32): v128 {
  return i16x8.sub(v128.load8x8_u(frame + at), v128.load8x8_u(background + at));
}

function acrossAt(sums: usize): v128 {
  const middle = v128.load(sums, 2);
  const sum = i16x8.add(i16x8.add(v128.load(sums), v128.load(sums, 4)), i16x8.add(middle, middle));
  return i16x8.shr_u(i16x8.add(i16x8.abs(sum), i16x8.splat(4)), 3);
}

/**
 * out = |frame − background, blurred by 1 2 1 each way|, in half levels and at most 255, with the edges repeated.
 * `scratch` holds 2 · width + 128 bytes.
 */
export function poolDifferences(
  frame: usize,
  background: usize,
  width: i32,
  height: i32,
  out: usize,
  scratch: usize,
): void {
  for (let y = 0, row = 0; y < height; y++, row += width) {
    const up = y > 0 ? -width : 0;
    const down = y < height - 1 ? width : 0;
    for (let x = 0, at = row; x < width; x += 8, at += 8) {
      const middle = differenceAt(frame, background, at);
      const outer = i16x8.add(differenceAt(frame, background, at + up), differenceAt(frame, background, at + down));
      v128.store(scratch + 2 * x, i16x8.add(outer, i16x8.add(middle, middle)), 2);
    }
    store<i16>(scratch, load<i16>(scratch, 2));
    store<i16>(scratch + 2 * width, load<i16>(scratch + 2 * width), 2);
    for (let x = 0; x < width; x += 16) {
      storeUpTo(
        out + row + x,
        i8x16.narrow_i16x8_u(acrossAt(scratch + 2 * x), acrossAt(scratch + 2 * x + 16)),
        width - x,
      );
    }
  }
}

/** One byte for each square of 16 × 16 pixels, by rows: its largest. */
export function squareMaxima(plane: usize, width: i32, height: i32, out: usize): void {
  for (let top = 0; top < height; top += 16) {
    const end = plane + min(top + 16, height) * width;
    for (let x = 0; x < width; x += 16, out++) {
      let most = i8x16.splat(0);
      for (let at = plane + top * width + x; at < end; at += width) most = i8x16.max_u(most, v128.load(at));
      most = v128.and(most, firstBytes(width - x));
      most = i8x16.max_u(most, i32x4.shuffle(most, most, 2, 3, 0, 1));
      most = i8x16.max_u(most, i64x2.shr_u(most, 32));
      most = i8x16.max_u(most, i64x2.shr_u(most, 16));
      store<u8>(out, i8x16.extract_lane_u(i8x16.max_u(most, i64x2.shr_u(most, 8)), 0));
    }
  }
}

/** Each byte of `out` is the largest of `source` within `radius` of it, across (`step` 1) or down (`step` = width). */
export function spreadMaxima(source: usize, width: i32, height: i32, radius: i32, step: i32, out: usize): void {
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const place = step == 1 ? x : y;
      const last = min(radius, (step == 1 ? width : height) - 1 - place);
      let most = 0;
      for (let offset = -min(radius, place); offset <= last; offset++)
        most = max(most, <i32>load<u8>(source + at + offset * step));
      store<u8>(out + at, most);
    }
  }
}

function isNovel(frame: usize, background: usize, margins: usize, at: i32, down: i32): v128 {
  let low = v128.load(background + at);
  let high = low;
  for (let y = -4; y <= 4; y += 2) {
    for (let x = (y & 2) - 4; x <= 4; x += 4) {
      const level = v128.load(background + at + y * down + min(down, 1) * x);
      low = i8x16.min_u(low, level);
      high = i8x16.max_u(high, level);
    }
  }
  const seen = v128.load(frame + at);
  const beyond = v128.or(i8x16.sub_sat_u(low, seen), i8x16.sub_sat_u(seen, high));
  return exceeds(beyond, i8x16.add_sat_u(v128.load(margins + at), i8x16.splat(2)));
}

/** Among the lanes in `inside`: those that slope the same way in both pictures, less those that slope against. */
function agreeingSlopes(frame: usize, background: usize, step: i32, inside: i32): i32 {
  const rises = i8x16.bitmask(exceeds(v128.load(frame + step), v128.load(frame - step)));
  const falls = i8x16.bitmask(exceeds(v128.load(frame - step), v128.load(frame + step)));
  const knownRises = i8x16.bitmask(exceeds(v128.load(background + step), v128.load(background - step))) & inside;
  const knownFalls = i8x16.bitmask(exceeds(v128.load(background - step), v128.load(background + step))) & inside;
  return popcnt((rises & knownRises) | (falls & knownFalls)) - popcnt((rises & knownFalls) | (falls & knownRises));
}

function addStep(frame: usize, background: usize, margins: usize, inside: i32, outside: i32, sums: usize): void {
  const seen = abs(<i32>load<u8>(frame + inside) - <i32>load<u8>(frame + outside));
  const known = abs(<i32>load<u8>(background + inside) - <i32>load<u8>(background + outside));
  v128.store(sums, i32x4.add(v128.load(sums), i32x4(seen, known, load<u8>(margins + inside), 1)));
}

/** `addStep` for those of the lanes in `inside` whose neighbour `step` away is not in the mask. */
function addRimSteps(
  frame: usize,
  background: usize,
  margins: usize,
  mask: usize,
  at: i32,
  step: i32,
  inside: i32,
  sums: usize,
): void {
  for (let rim = ~i8x16.bitmask(v128.load(mask + at + step)) & inside; rim; rim &= rim - 1) {
    addStep(frame, background, margins, at + ctz(rim), at + ctz(rim) + 2 * step, sums);
  }
}

/**
 * Eight integers for each region of `mask`, given as the runs of `labelRuns`, which start as zeros. Over the steps from
 * its rim to two pixels outside: the contrast in the frame, that in the background, the margins, and their number.
 * Then over its pixels: Σ (frame − background) and Σ |frame − background|, and the number whose level the background has
 * nowhere within four pixels, give or take the margin; last, the sum of the products of the signs of the two
 * pictures' central differences.
 */
export function blobSums(
  runs: usize,
  runCount: i32,
  mask: usize,
  frame: usize,
  background: usize,
  margins: usize,
  width: i32,
  height: i32,
  sums: usize,
): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const y = load<i32>(run);
    const first = y * width + load<i32>(run, 4);
    const end = y * width + load<i32>(run, 8);
    const total = sums + 32 * load<i32>(run, 12);
    if (first - y * width > 1) addStep(frame, background, margins, first, first - 2, total);
    if (end - y * width < width - 1) addStep(frame, background, margins, end - 1, end + 1, total);
    let novel = 0;
    let agreement = 0;
    let brighter = i32x4.splat(0);
    let darker = brighter;
    const down = y < 5 || y >= height - 5 ? 0 : width;
    for (let at = first; at < end; at += 16) {
      const inside = (1 << min(16, end - at)) - 1;
      const seen = v128.and(v128.load(frame + at), firstBytes(end - at));
      const known = v128.and(v128.load(background + at), firstBytes(end - at));
      brighter = i32x4.add(brighter, sumQuads(i8x16.sub_sat_u(seen, known)));
      darker = i32x4.add(darker, sumQuads(i8x16.sub_sat_u(known, seen)));
      if (y > 1) addRimSteps(frame, background, margins, mask, at, -width, inside, total);
      if (y < height - 2) addRimSteps(frame, background, margins, mask, at, width, inside, total);
      novel += popcnt(i8x16.bitmask(isNovel(frame, background, margins, at, down)) & inside);
      if (down)
        agreement +=
          agreeingSlopes(frame + at, background + at, 1, inside) +
          agreeingSlopes(frame + at, background + at, down, inside);
    }
    const rise = addLanes(brighter);
    const fall = addLanes(darker);
    v128.store(total, i32x4.add(v128.load(total, 16), i32x4(rise - fall, rise + fall, novel, agreement)), 16);
  }
}

/** Sets the pixels of runs, each of which is three 16-bit integers: its row, its first column and its length. */
export function paintRuns(runs: usize, count: i32, width: i32, mask: usize): void {
  for (let run = runs; run < runs + 6 * count; run += 6) {
    memory.fill(mask + <i32>load<u16>(run) * width + load<u16>(run, 2), 255, load<u16>(run, 4));
  }
}

/** out = margins + share / 256 · (the largest step from the background's pixel to its four neighbours). */
export function addEdgeMargins(
  margins: usize,
  background: usize,
  width: i32,
  height: i32,
  share: i16,
  out: usize,
): void {
  const count = width * height;
  for (let at = 0; at < count; at += 16) {
    const here = v128.load(background + at);
    const up = v128.load(background + at - i32(at >= width) * width);
    const down = v128.load(background + at + i32(at + 16 + width <= count) * width);
    // The ends of the plane have no neighbours in memory that belong to it.
    const isInner = at > 0 && at + 17 <= count;
    const left = v128.load(background + at - i32(isInner));
    const right = v128.load(background + at + i32(isInner));
    const step = i8x16.max_u(
      i8x16.max_u(absoluteDifference(here, up), absoluteDifference(here, down)),
      i8x16.max_u(absoluteDifference(here, left), absoluteDifference(here, right)),
    );
    storeUpTo(out + at, i8x16.add_sat_u(v128.load(margins + at), scaleBytes(step, i16x8.splat(share))), count - at);
  }
}
