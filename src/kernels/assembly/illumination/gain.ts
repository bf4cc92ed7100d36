// Puts light on a plane of bytes, or takes it off. Gains are given at the centres of square cells, times 2048.
import { clampIndex, storeUpTo } from '../lib/bytes';
import { expLanes } from '../lib/logarithm';
import { roundLanes } from '../lib/vectors';

/** gains[i] = 2048 exp(sign · logs[i]), rounded and kept under 2¹⁵, from float32 to 16-bit integers. */
export function gainsFromLogs(logs: usize, count: i32, sign: f32, gains: usize): void {
  for (let at = 0; at < count; at += 4) {
    const log = f32x4.mul(v128.load(logs + 4 * at), f32x4.splat(sign));
    const bounded = f32x4.pmax(f32x4.splat(-10), f32x4.pmin(f32x4.splat(3), log));
    const gain = roundLanes(f32x4.mul(expLanes(bounded), f32x4.splat(2048)));
    v128.store64_lane(gains + 2 * at, i16x8.narrow_i32x4_s(gain, gain), 0);
  }
}

/** Columns `first` to `last` of a row of cells, spread linearly between centres. `out` starts half a cell left of the picture. */
function spreadRow(gains: usize, columns: i32, cell: i32, first: i32, last: i32, out: usize): void {
  const unit = <i16>(16384 / cell);
  const firstFractions = i16x8.mul(i16x8(1, 3, 5, 7, 9, 11, 13, 15), i16x8.splat(unit));
  const advance = i16x8.splat(unit * 16);
  out += 2 * cell * first;
  for (let column = first; column <= last; column++, out += 2 * cell) {
    const left = v128.load16_splat(gains + 2 * max(column - 1, 0));
    const rise = i16x8.sub(v128.load16_splat(gains + 2 * min(column, columns - 1)), left);
    let fractions = firstFractions;
    for (let x = 0; x < cell; x += 8) {
      v128.store(out + 2 * x, i16x8.add(left, i16x8.q15mulr_sat_s(rise, fractions)));
      fractions = i16x8.add(fractions, advance);
    }
  }
}

function lightPixels(pixels: usize, above: usize, below: usize, down: v128, offset: v128, rounding: v128): v128 {
  const top = v128.load(above);
  const gain = i16x8.add(top, i16x8.q15mulr_sat_s(i16x8.sub(v128.load(below), top), down));
  const quarters = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.add(v128.load8x8_u(pixels), offset), 6), gain);
  return i16x8.shr_s(i16x8.add(quarters, rounding), 2);
}

/**
 * out = (source + offset) · gain − offset, with the gain bilinear between the centres of `columns` × `gridRows`
 * cells whose side, `cell`, is a power of two from 4. `source` and `out` hold `rows` rows, the first of which is row
 * `firstRow` of the picture. Only the columns from `left` up to `right` are written. `scratch` holds 4 · ((columns + 1) · cell + 16) bytes.
 */
export function applyGains(
  source: usize,
  width: i32,
  firstRow: i32,
  rows: i32,
  left: i32,
  right: i32,
  gains: usize,
  columns: i32,
  gridRows: i32,
  cell: i32,
  offset: i32,
  out: usize,
  scratch: usize,
): void {
  const offsets = i16x8.splat(<i16>offset);
  const rounding = i16x8.splat(<i16>(2 - 4 * offset));
  const first = (left + cell / 2) / cell;
  const last = (right - 1 + cell / 2) / cell;
  let above = scratch;
  let below = scratch + 2 * ((columns + 1) * cell + 16);
  for (let row = firstRow; row < firstRow + rows; row++, source += width, out += width) {
    const band = (row + cell / 2) / cell;
    const within = (row + cell / 2) % cell;
    if (row == firstRow)
      spreadRow(gains + 2 * columns * clampIndex(band - 1, gridRows), columns, cell, first, last, below);
    if (row == firstRow || within == 0) {
      const spare = above;
      above = below;
      below = spare;
      spreadRow(gains + 2 * columns * clampIndex(band, gridRows), columns, cell, first, last, below);
    }
    const down = i16x8.splat(<i16>(((2 * within + 1) * 16384) / cell));
    for (let x = left; x < right; x += 16) {
      const at = cell + 2 * x;
      const low = lightPixels(source + x, above + at, below + at, down, offsets, rounding);
      const high = lightPixels(source + x + 8, above + at + 16, below + at + 16, down, offsets, rounding);
      storeUpTo(out + x, i8x16.narrow_i16x8_u(low, high), right - x);
    }
  }
}
