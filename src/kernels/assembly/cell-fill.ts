// Grids of cells of four float32: three values and a weight, which is 0 where the values are unknown.
import { clampIndex } from './lib/bytes';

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

/** The grid as arrays of `count` float32, one after another: the weights, then the first `channels` values. */
export function splitCells(grid: usize, count: i32, channels: i32, out: usize): void {
  for (let part = 0; part <= channels; part++, out += 4 * count) {
    const lane = grid + 4 * ((part + 3) & 3);
    for (let cell = 0; cell < count; cell++) store<f32>(out + 4 * cell, load<f32>(lane + 16 * cell));
  }
}
