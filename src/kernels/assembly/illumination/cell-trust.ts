// Decides in which cells the measured gain is light, and in which it is an object. `light` and `facts` are as
// `measureCells` writes them.
import { anyBeyond } from '../lib/cells';

// What a cell's own pixels say, and then what its neighbours make of that.
const HIDDEN: u8 = 0;
const BORDERING: u8 = 1;
const PLAIN: u8 = 2;
const RECOGNISED: u8 = 3;

/** The change of log gain from cell to cell that is taken for light with no proof. */
const SMOOTH_STEP: f32 = 0.1;
/** How much more is allowed along a slope, and at the plate's own edges, where cameras' tone curves make steps. */
const STEEPEST: f32 = 0.15;
/** Light changes its colour from place to place far less than its strength. */
const HUE_SHARE: f32 = 0.5;
/** A plane that rises by 1 over a cell has this std within it. */
const TILT_OF_SLOPE: f32 = 0.2795;
/** Levels of error in a cell's mean, which weigh more in the logarithm of a dark cell. */
const LEVEL_ERROR: f32 = 2;

function stepsApart(light: usize, allowances: usize, kinds: usize, a: i32, b: i32): bool {
  const first = load<f32>(allowances + 4 * a);
  const second = load<f32>(allowances + 4 * b);
  const proven = load<u8>(kinds + a) == RECOGNISED || load<u8>(kinds + b) == RECOGNISED;
  const limit = select<f32>(first, second, first > second == proven);
  const step = f32x4.sub(v128.load(light + 16 * a), v128.load(light + 16 * b));
  return anyBeyond(step, limit) || anyBeyond(f32x4.sub(step, f32x4.shuffle(step, step, 1, 2, 0, 3)), HUE_SHARE * limit);
}

function markBorder(light: usize, allowances: usize, kinds: usize, a: i32, b: i32): void {
  const first = load<u8>(kinds + a);
  const second = load<u8>(kinds + b);
  if (first != PLAIN && second != PLAIN) return;
  if (first != HIDDEN && second != HIDDEN && !stepsApart(light, allowances, kinds, a, b)) return;
  if (first == PLAIN) store<u8>(kinds + a, BORDERING);
  if (second == PLAIN) store<u8>(kinds + b, BORDERING);
}

/**
 * Sorts cells into one byte each. 0: something hides the plate. 3: the plate's texture is recognised. 2: too plain to
 * tell. 1: plain, and beside a hidden cell or a step in the light. `allowances` gets one float32 a cell, the step of
 * log gain that it tolerates: the larger of two cells' counts if either is recognised, and otherwise the smaller.
 * Gives the number recognised.
 */
export function classifyCells(
  light: usize,
  facts: usize,
  columns: i32,
  rows: i32,
  noise: f32,
  kinds: usize,
  allowances: usize,
): i32 {
  const cells = columns * rows;
  const factStep = 4 * (cells + 4);
  let recognised = 0;
  for (let cell = 0; cell < cells; cell++) {
    const misfit = load<f32>(facts + 4 * cell);
    const texture = load<f32>(facts + factStep + 4 * cell);
    const level = load<f32>(facts + 2 * factStep + 4 * cell);
    const measuredTilt = load<f32>(facts + 3 * factStep + 4 * cell);
    const steepest = STEEPEST * TILT_OF_SLOPE * level;
    const tilt = select<f32>(measuredTilt, steepest, measuredTilt < steepest);
    const allowed: f32 = noise * 2.5 + texture * 0.35 + level * 0.01;
    const proven = i32(texture > noise * 2.5) & i32(misfit < texture * 0.5);
    const fits = i32(misfit * misfit < allowed * allowed + tilt * tilt);
    store<u8>(kinds + cell, 2 * fits + (proven & fits));
    const slope = select<f32>(steepest, tilt, proven & fits) / TILT_OF_SLOPE;
    store<f32>(allowances + 4 * cell, SMOOTH_STEP + (LEVEL_ERROR + slope) / level);
    recognised += proven & fits;
  }
  for (let row = 0, cell = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, cell++) {
      if (column > 0) markBorder(light, allowances, kinds, cell - 1, cell);
      if (row > 0) markBorder(light, allowances, kinds, cell - columns, cell);
    }
  }
  return recognised;
}

function weightOf(light: usize, cell: i32): f32 {
  return load<f32>(light + 16 * cell, 12);
}

function setWeight(light: usize, cell: i32, weight: f32): void {
  store<f32>(light + 16 * cell, weight, 12);
}

function setWeights(light: usize, queue: usize, first: i32, end: i32, weight: f32): void {
  for (let at = first; at < end; at++) setWeight(light, load<i32>(queue + 4 * at), weight);
}

/** Queues `next` if it is unvisited and continues the light of `cell`. Gives the queue's new length. */
function reachCell(
  light: usize,
  allowances: usize,
  kinds: usize,
  queue: usize,
  length: i32,
  cell: i32,
  next: i32,
): i32 {
  if (weightOf(light, next) >= 0 || stepsApart(light, allowances, kinds, cell, next)) return length;
  setWeight(light, next, 0);
  store<i32>(queue + 4 * length, next);
  return length + 1;
}

/**
 * Sets each cell's weight to 1 where its gain is light and to 0 elsewhere, and gives the number of ones. Cells of
 * kinds 2 and 3 form patches of smooth gain. Light is the largest patch, with recognised cells counted four times,
 * and any other in which texture is widely recognised. A plain object that stops thus never turns into light.
 * `queue` holds one integer a cell.
 */
export function trustCells(light: usize, allowances: usize, kinds: usize, columns: i32, rows: i32, queue: usize): i32 {
  const cells = columns * rows;
  for (let cell = 0; cell < cells; cell++) setWeight(light, cell, load<u8>(kinds + cell) >= PLAIN ? -1 : 0);
  let length = 0;
  let bestScore = 0;
  let bestFirst = 0;
  let bestEnd = 0;
  for (let seed = 0; seed < cells; seed++) {
    const first = length;
    length = reachCell(light, allowances, kinds, queue, length, seed, seed);
    let recognised = 0;
    for (let at = first; at < length; at++) {
      const cell = load<i32>(queue + 4 * at);
      const column = cell % columns;
      recognised += i32(load<u8>(kinds + cell) == RECOGNISED);
      if (column > 0) length = reachCell(light, allowances, kinds, queue, length, cell, cell - 1);
      if (column < columns - 1) length = reachCell(light, allowances, kinds, queue, length, cell, cell + 1);
      if (cell >= columns) length = reachCell(light, allowances, kinds, queue, length, cell, cell - columns);
      if (cell < cells - columns) length = reachCell(light, allowances, kinds, queue, length, cell, cell + columns);
    }
    if (recognised >= 6 && 3 * recognised >= length - first) setWeights(light, queue, first, length, 1);
    const score = length - first + 3 * recognised;
    if (score > bestScore) {
      bestScore = score;
      bestFirst = first;
      bestEnd = length;
    }
  }
  setWeights(light, queue, bestFirst, bestEnd, 1);
  let trusted = 0;
  for (let cell = 0; cell < cells; cell++) trusted += i32(weightOf(light, cell) > 0);
  return trusted;
}

/** The value below which `share` of `count` non-negative float32 lie, to 1/16 and at most 64. `bins` holds 4 KiB. */
export function lowQuantile(values: usize, count: i32, share: f32, bins: usize): f32 {
  memory.fill(bins, 0, 4096);
  for (let at = 0; at < count; at++) {
    const bin = bins + 4 * min(1023, i32(load<f32>(values + 4 * at) * <f32>16));
    store<i32>(bin, load<i32>(bin) + 1);
  }
  let bin = 0;
  for (let seen = 0; bin < 1023; bin++) {
    seen += load<i32>(bins + 4 * bin);
    if (<f32>seen > share * <f32>count) break;
  }
  return (<f32>bin + 0.5) / 16;
}

/**
 * If the trusted cells' green gains are beyond ±`least` on average, trusts each cell whose level is above `bright` and whose
 * gain is within ±`limit`. The sky and lamps shine by themselves, and stay bright when the ground goes dark. In even
 * light such a cell is more likely a white car. Gives the number newly trusted.
 */
export function trustBrightCells(light: usize, levels: usize, cells: i32, bright: f32, limit: f32, least: f32): i32 {
  let excess: f32 = 0;
  for (let cell = 0; cell < cells; cell++)
    excess += weightOf(light, cell) * (abs(load<f32>(light + 16 * cell, 4)) - least);
  if (excess <= 0) return 0;
  let count = 0;
  for (let cell = 0; cell < cells; cell++) {
    if (load<f32>(levels + 4 * cell) < bright || abs(load<f32>(light + 16 * cell, 4)) > limit) continue;
    count += i32(weightOf(light, cell) == 0);
    setWeight(light, cell, 1);
  }
  return count;
}
