// Sums over the regions that `labelRuns` finds. Each region adds to the values at its index, which start as zeros.
import { addLanes, firstBytes } from '../lib/bytes';
import { sumQuads } from '../lib/cells';
import { gradient } from '../lib/lanes';

/** One integer a region: the sum of `plane` over it. */
export function sumOverRegions(runs: usize, runCount: i32, plane: usize, width: i32, sums: usize): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const row = plane + load<i32>(run) * width;
    const end = load<i32>(run, 8);
    let sum = i32x4.splat(0);
    for (let x = load<i32>(run, 4); x < end; x += 16) {
      sum = i32x4.add(sum, sumQuads(v128.and(v128.load(row + x), firstBytes(end - x))));
    }
    const total = sums + 4 * load<i32>(run, 12);
    store<i32>(total, load<i32>(total) + addLanes(sum));
  }
}

function signs(values: v128): v128 {
  return i16x8.max_s(i16x8.splat(-1), i16x8.min_s(values, i16x8.splat(1)));
}

function countSet(lanes: v128): i32 {
  return popcnt(i16x8.bitmask(lanes));
}

function isClear(mask: usize): v128 {
  return i16x8.eq(v128.load8x8_u(mask), i16x8.splat(0));
}

function isUnremarkable(votes: usize): v128 {
  return i16x8.lt_s(v128.load8x8_u(votes), i16x8.splat(3));
}

/**
 * Eight float32 for each region of `shade`, leaving out the top and bottom rows, with neighbours in memory order.
 * With ∇ the central differences: Σ ∇frame · ∇background, Σ |∇background|², Σ frame, Σ background; then the number
 * of steps out of the region, and of those that land on a pixel with fewer than 3 votes; then the sum of the
 * products of the two gradients' signs, and the number of those that are not 0.
 */
export function shadeSums(
  runs: usize,
  runCount: i32,
  shade: usize,
  votes: usize,
  frame: usize,
  background: usize,
  width: i32,
  height: i32,
  sums: usize,
): void {
  const one = i16x8.splat(1);
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const y = load<i32>(run);
    if (y == 0 || y == height - 1) continue;
    const end = y * width + load<i32>(run, 8);
    let shared = i32x4.splat(0);
    let texture = shared;
    let seen = shared;
    let expected = shared;
    let agreeing = shared;
    let sloped = shared;
    let steps = 0;
    let open = 0;
    for (let at = y * width + load<i32>(run, 4); at < end; at += 8) {
      const inside = i16x8.extend_low_i8x16_s(firstBytes(end - at));
      for (let step = 1, axis = 0; axis < 2; axis++, step = width) {
        const known = v128.and(gradient(background + at, step), inside);
        const own = v128.and(gradient(frame + at, step), inside);
        const agreement = i16x8.mul(signs(known), signs(own));
        agreeing = i32x4.add(agreeing, i32x4.dot_i16x8_s(agreement, one));
        sloped = i32x4.add(sloped, i32x4.dot_i16x8_s(i16x8.abs(agreement), one));
        shared = i32x4.add(shared, i32x4.dot_i16x8_s(known, own));
        texture = i32x4.add(texture, i32x4.dot_i16x8_s(known, known));
        for (let next = at - step; next <= at + step; next += 2 * step) {
          const leaves = v128.and(isClear(shade + next), inside);
          steps += countSet(leaves);
          open += countSet(v128.and(leaves, isUnremarkable(votes + next)));
        }
      }
      seen = i32x4.add(seen, i32x4.dot_i16x8_s(v128.and(v128.load8x8_u(frame + at), inside), one));
      expected = i32x4.add(expected, i32x4.dot_i16x8_s(v128.and(v128.load8x8_u(background + at), inside), one));
    }
    const total = sums + 32 * load<i32>(run, 12);
    const found = i32x4(addLanes(shared), addLanes(texture), addLanes(seen), addLanes(expected));
    v128.store(total, f32x4.add(v128.load(total), f32x4.convert_i32x4_s(found)));
    v128.store(
      total,
      f32x4.add(v128.load(total, 16), f32x4(<f32>steps, <f32>open, <f32>addLanes(agreeing), <f32>addLanes(sloped))),
      16,
    );
  }
}
