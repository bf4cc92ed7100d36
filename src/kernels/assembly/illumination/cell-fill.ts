// Grids of cells of four float32: three values and a weight, which is 0 where the values are unknown.
import { clampIndex } from '../lib/bytes';

function cellAt(grid: usize, columns: i32, rows: i32, column: i32, row: i32): v128 {
  return v128.load(grid + 16 * (clampIndex(row, rows) * columns + clampIndex(column, columns)));
}

function weightLanes(cell: v128): v128 {
  return f32x4.shuffle(cell, cell, 3, 3, 3, 3);
}

function weighted(cell: v128): v128 {
  return f32x4.mul(f32x4.replace_lane(cell, 3, 1), weightLanes(cell));
}

function storeUnknown(address: usize, values: v128): void {
  v128.store(address, f32x4.replace_lane(values, 3, 0));
}

function joinCell(weight: usize, step: i32, channels: i32): v128 {
  const first = load<f32>(weight + step);
  if (channels == 1) return f32x4(first, 0, 0, load<f32>(weight));
  return f32x4(first, load<f32>(weight + 2 * step), load<f32>(weight + 3 * step), load<f32>(weight));
}

/** A grid from a `map` as `splitCells` writes it, with every weight 0. */
export function joinCells(map: usize, count: i32, channels: i32, grid: usize): void {
  for (let at = 0; at < 4 * count; at += 4) storeUnknown(grid + 4 * at, joinCell(map + at, 4 * count, channels));
}

/**
 * Gives the unknown cells values that continue the known ones smoothly, by multigrid: halve the grid, fill that,
 * copy down, and relax each unknown cell to the mean of its four neighbours. Weights stay as they are, and with no
 * known cell every value is 0. `scratch` holds 16 · (columns + 16) · (rows + 16) bytes.
 */
export function fillCells(grid: usize, columns: i32, rows: i32, scratch: usize): void {
  if (columns * rows == 1) {
    if (load<f32>(grid, 12) == 0) v128.store(grid, f32x4.splat(0));
    return;
  }
  const halfColumns = (columns + 1) >> 1;
  const halfRows = (rows + 1) >> 1;
  for (let row = 0, at = scratch; row < halfRows; row++) {
    for (let column = 0; column < halfColumns; column++, at += 16) {
      let sum = f32x4.splat(0);
      for (let corner = 0; corner < 4; corner++) {
        sum = f32x4.add(sum, weighted(cellAt(grid, columns, rows, 2 * column + (corner & 1), 2 * row + (corner >> 1))));
      }
      v128.store(at, f32x4.extract_lane(sum, 3) > 0 ? f32x4.div(sum, weightLanes(sum)) : f32x4.splat(0));
    }
  }
  fillCells(scratch, halfColumns, halfRows, scratch + 16 * halfColumns * halfRows);
  for (let sweep = 0; sweep < 4; sweep++) {
    for (let row = 0, at = grid; row < rows; row++) {
      for (let column = 0; column < columns; column++, at += 16) {
        if (load<f32>(at, 12) > 0) continue;
        if (sweep == 0) {
          storeUnknown(at, cellAt(scratch, halfColumns, halfRows, column >> 1, row >> 1));
          continue;
        }
        const across = f32x4.add(
          cellAt(grid, columns, rows, column - 1, row),
          cellAt(grid, columns, rows, column + 1, row),
        );
        const along = f32x4.add(
          cellAt(grid, columns, rows, column, row - 1),
          cellAt(grid, columns, rows, column, row + 1),
        );
        storeUnknown(at, f32x4.mul(f32x4.add(across, along), f32x4.splat(0.25)));
      }
    }
  }
}

/**
 * One step through time. `map` is as `splitCells` writes it, and `memory` is a grid. The unknown cells are guessed as
 * memory + the fill of (map − memory), and `map` moves towards that by `share`. `memory` then takes in the mean of
 * that fill, and `rate` times the rest, clamped to ±`limit`. `grid` holds 16 bytes a cell, and `scratch` is as for
 * `fillCells`.
 */
export function fillFromMemory(
  map: usize,
  memory: usize,
  columns: i32,
  rows: i32,
  channels: i32,
  share: f32,
  rate: f32,
  limit: f32,
  grid: usize,
  scratch: usize,
): void {
  const step = 4 * columns * rows;
  for (let at = 0; at < step; at += 4) {
    v128.store(grid + 4 * at, f32x4.sub(joinCell(map + at, step, channels), v128.load(memory + 4 * at)));
  }
  fillCells(grid, columns, rows, scratch);
  let mean = f32x4.splat(0);
  for (let at = 0; at < step; at += 4) mean = f32x4.add(mean, v128.load(grid + 4 * at));
  mean = f32x4.div(mean, f32x4.splat(<f32>(columns * rows)));
  for (let at = 0; at < step; at += 4) {
    const before = f32x4.add(v128.load(memory + 4 * at), mean);
    const local = f32x4.sub(v128.load(grid + 4 * at), mean);
    const change = f32x4.pmax(f32x4.splat(-limit), f32x4.pmin(f32x4.splat(limit), local));
    if (load<f32>(map + at) == 0) {
      for (let channel = 0, value = map + at + step; channel < channels; channel++, value += step) {
        const guess = load<f32>(memory + 4 * (at + channel)) + load<f32>(grid + 4 * (at + channel));
        store<f32>(value, load<f32>(value) + share * (guess - load<f32>(value)));
      }
    }
    storeUnknown(memory + 4 * at, f32x4.add(before, f32x4.mul(change, f32x4.splat(rate))));
  }
}

/** The grid as arrays of `count` float32, one after another: the weights, then the first `channels` values. */
export function splitCells(grid: usize, count: i32, channels: i32, out: usize): void {
  for (let part = 0; part <= channels; part++, out += 4 * count) {
    const lane = grid + 4 * ((part + 3) & 3);
    for (let cell = 0; cell < count; cell++) store<f32>(out + 4 * cell, load<f32>(lane + 16 * cell));
  }
}
