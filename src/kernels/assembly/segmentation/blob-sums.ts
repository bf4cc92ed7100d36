// Sums by which the regions of a frame's mask are judged.
import { addLanes, exceeds, firstBytes } from '../lib/bytes';
import { sumQuads } from '../lib/cells';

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

/** An integer a region: Σ length · (the byte at a run's middle, in a `plane` that is halved so many times). */
export function sumAtMiddles(runs: usize, runCount: i32, plane: usize, width: i32, halvings: i32, sums: usize): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const start = load<i32>(run, 4);
    const end = load<i32>(run, 8);
    const middle: i32 = load<u8>(plane + (load<i32>(run) >> halvings) * width + ((start + end - 1) >> (halvings + 1)));
    const total = sums + 4 * load<i32>(run, 12);
    store<i32>(total, load<i32>(total) + middle * (end - start));
  }
}
