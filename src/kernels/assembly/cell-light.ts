// The light on each cell of a thumbnail, against the same cell of the plate. Thumbnails have 1 or 3 planes of
// 4·columns × 4·rows bytes. A cell's light is four float32: the log gains of R, G and B, and a weight.
import { coloursDiffer, dotQuads, sumQuads } from './lib/cells';
import { logLanes } from './lib/logarithm';

function brightness(pixels: usize, planeStep: usize): v128 {
  const outer = i8x16.avgr_u(v128.load(pixels), v128.load(pixels + 2 * planeStep));
  return i8x16.avgr_u(outer, v128.load(pixels + planeStep));
}

function cellMeans(sums: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(1.0 / 16));
}

function offsetMeans(pixels: usize, width: usize, offsets: v128): v128 {
  const top = i32x4.add(sumQuads(v128.load(pixels)), sumQuads(v128.load(pixels + width)));
  const bottom = i32x4.add(sumQuads(v128.load(pixels + 2 * width)), sumQuads(v128.load(pixels + 3 * width)));
  return f32x4.add(cellMeans(i32x4.add(top, bottom)), offsets);
}

function logGains(frame: usize, plate: usize, width: usize, offsets: v128): v128 {
  return logLanes(f32x4.div(offsetMeans(frame, width, offsets), offsetMeans(plate, width, offsets)));
}

/**
 * Per cell, light = ln((mean frame + offset) / (mean plate + offset)) by channel. With g that ratio for brightness,
 * (R + 2G + B) / 4, three float32 arrays are also filled: misfit = std(frame − g·plate), texture = g·std(plate), and
 * level = mean frame + offset. Light scales texture, so its misfit is noise, while an object's is as large as the
 * texture that it hides or brings.
 */
export function measureCells(
  frame: usize,
  plate: usize,
  columns: i32,
  rows: i32,
  channels: i32,
  offset: f32,
  light: usize,
  misfit: usize,
  texture: usize,
  level: usize,
): void {
  const width: usize = 4 * columns;
  const planeStep: usize = channels == 3 ? 16 * columns * rows : 0;
  const offsets = f32x4.splat(offset);
  const zero = i32x4.splat(0);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column += 4) {
      const x = frame + 4 * row * width + 4 * column;
      const p = plate + 4 * row * width + 4 * column;
      let sumX = zero;
      let sumP = zero;
      let sumXX = zero;
      let sumPP = zero;
      let sumXP = zero;
      for (let line: usize = 0; line < 4; line++) {
        const seen = brightness(x + line * width, planeStep);
        const known = brightness(p + line * width, planeStep);
        sumX = i32x4.add(sumX, sumQuads(seen));
        sumP = i32x4.add(sumP, sumQuads(known));
        sumXX = i32x4.add(sumXX, dotQuads(seen, seen));
        sumPP = i32x4.add(sumPP, dotQuads(known, known));
        sumXP = i32x4.add(sumXP, dotQuads(seen, known));
      }
      const meanX = cellMeans(sumX);
      const meanP = cellMeans(sumP);
      const gain = f32x4.div(f32x4.add(meanX, offsets), f32x4.add(meanP, offsets));
      const varianceX = f32x4.sub(cellMeans(sumXX), f32x4.mul(meanX, meanX));
      const expected = f32x4.mul(f32x4.sub(cellMeans(sumPP), f32x4.mul(meanP, meanP)), f32x4.mul(gain, gain));
      const shared = f32x4.mul(f32x4.sub(cellMeans(sumXP), f32x4.mul(meanX, meanP)), gain);
      const unexplained = f32x4.sub(f32x4.add(varianceX, expected), f32x4.add(shared, shared));
      const cell = row * columns + column;
      v128.store(misfit + 4 * cell, f32x4.sqrt(f32x4.pmax(unexplained, zero)));
      v128.store(texture + 4 * cell, f32x4.sqrt(f32x4.pmax(expected, zero)));
      v128.store(level + 4 * cell, f32x4.add(meanX, offsets));

      const red = logGains(x, p, width, offsets);
      const green = planeStep ? logGains(x + planeStep, p + planeStep, width, offsets) : red;
      const blue = planeStep ? logGains(x + 2 * planeStep, p + 2 * planeStep, width, offsets) : red;
      const early = f32x4.shuffle(red, green, 0, 4, 1, 5);
      const late = f32x4.shuffle(red, green, 2, 6, 3, 7);
      v128.store(light + 16 * cell, f32x4.shuffle(early, blue, 0, 1, 4, 4));
      v128.store(light + 16 * cell, f32x4.shuffle(early, blue, 2, 3, 5, 5), 16);
      v128.store(light + 16 * cell, f32x4.shuffle(late, blue, 0, 1, 6, 6), 32);
      v128.store(light + 16 * cell, f32x4.shuffle(late, blue, 2, 3, 7, 7), 48);
    }
  }
}

// What a cell's own pixels say, and then what its neighbours make of that.
const HIDDEN: u8 = 0;
const BORDERING: u8 = 1;
const PLAIN: u8 = 2;
const RECOGNISED: u8 = 3;

/** The largest change of log gain from cell to cell that is taken for light without proof from texture. */
const SMOOTH_STEP: f32 = 0.1;
/** Levels of error in a cell's mean, which weigh more in the logarithm of a dark cell. */
const LEVEL_ERROR: f32 = 2;

function stepsApart(light: usize, level: usize, a: i32, b: i32): bool {
  const limit = SMOOTH_STEP + LEVEL_ERROR / max(load<f32>(level + 4 * a), load<f32>(level + 4 * b));
  return coloursDiffer(v128.load(light + 16 * a), v128.load(light + 16 * b), limit);
}

function markBorder(light: usize, level: usize, kinds: usize, a: i32, b: i32): void {
  const first = load<u8>(kinds + a);
  const second = load<u8>(kinds + b);
  if (first != PLAIN && second != PLAIN) return;
  if (first != HIDDEN && second != HIDDEN && !stepsApart(light, level, a, b)) return;
  if (first == PLAIN) store<u8>(kinds + a, BORDERING);
  if (second == PLAIN) store<u8>(kinds + b, BORDERING);
}

/**
 * Sorts cells into one byte each. 0: something hides the plate. 3: the plate's texture is recognised. 2: too plain to
 * tell. 1: plain, and beside a hidden cell or a step in the light. Gives the number recognised.
 */
export function classifyCells(
  light: usize,
  misfit: usize,
  texture: usize,
  level: usize,
  columns: i32,
  rows: i32,
  noise: f32,
  kinds: usize,
): i32 {
  let recognised = 0;
  for (let cell = 0; cell < columns * rows; cell++) {
    const error = load<f32>(misfit + 4 * cell);
    const detail = load<f32>(texture + 4 * cell);
    const fits = error < 2.5 * noise + 0.35 * detail + 0.01 * load<f32>(level + 4 * cell);
    const proven = i32(detail > 2.5 * noise) & i32(error < 0.5 * detail) & i32(fits);
    store<u8>(kinds + cell, 2 * i32(fits) + proven);
    recognised += proven;
  }
  for (let row = 0, cell = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, cell++) {
      if (column > 0) markBorder(light, level, kinds, cell - 1, cell);
      if (row > 0) markBorder(light, level, kinds, cell - columns, cell);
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
function reachCell(light: usize, level: usize, queue: usize, length: i32, cell: i32, next: i32): i32 {
  if (weightOf(light, next) >= 0 || stepsApart(light, level, cell, next)) return length;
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
export function trustCells(light: usize, level: usize, kinds: usize, columns: i32, rows: i32, queue: usize): i32 {
  const cells = columns * rows;
  for (let cell = 0; cell < cells; cell++) setWeight(light, cell, load<u8>(kinds + cell) >= PLAIN ? -1 : 0);
  let length = 0;
  let bestScore = 0;
  let bestFirst = 0;
  let bestEnd = 0;
  for (let seed = 0; seed < cells; seed++) {
    const first = length;
    length = reachCell(light, level, queue, length, seed, seed);
    let recognised = 0;
    for (let at = first; at < length; at++) {
      const cell = load<i32>(queue + 4 * at);
      const column = cell % columns;
      recognised += i32(load<u8>(kinds + cell) == RECOGNISED);
      if (column > 0) length = reachCell(light, level, queue, length, cell, cell - 1);
      if (column < columns - 1) length = reachCell(light, level, queue, length, cell, cell + 1);
      if (cell >= columns) length = reachCell(light, level, queue, length, cell, cell - columns);
      if (cell < cells - columns) length = reachCell(light, level, queue, length, cell, cell + columns);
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
