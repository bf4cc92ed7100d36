// Objects' templates, laid on a frame. A record is eight floats and then `side` × `side` cells. The floats are the
// middle (x, y), half of the grid's rows and half of its columns as vectors (x, y), and two spare. A cell is four
// floats: Y, Cb − 128, Cr − 128, and how often it is foreground.
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../luma';

const CELLS_OFFSET = 32;

/** `layout` is 0 for gray, 1 for 4:2:0, 2 for 4:4:4 and 3 for RGB. */
function colourAt(frame: usize, layout: i32, width: i32, height: i32, column: i32, row: i32): v128 {
  const at = row * width + column;
  if (layout == 3) {
    const red = f32(load<u8>(frame + 3 * at));
    const blue = f32(load<u8>(frame + 3 * at, 2));
    const luma = f32(RED_SHARE) * red + f32(GREEN_SHARE) * f32(load<u8>(frame + 3 * at, 1)) + f32(BLUE_SHARE) * blue;
    return f32x4(luma, (blue - luma) / f32(2 - 2 * BLUE_SHARE), (red - luma) / f32(2 - 2 * RED_SHARE), 0);
  }
  if (layout == 0) return f32x4(f32(load<u8>(frame + at)), 0, 0, 0);
  const shift = 2 - layout;
  const columns = (width + shift) >> shift;
  const cb = frame + width * height + (row >> shift) * columns + (column >> shift);
  const cr = cb + columns * ((height + shift) >> shift);
  return f32x4(f32(load<u8>(frame + at)), f32(load<u8>(cb)) - 128, f32(load<u8>(cr)) - 128, 0);
}

/** max(0, 1 − Σ weight · |difference|). */
function likeness(cell: usize, colour: v128, weights: v128): f32 {
  const parts = f32x4.mul(f32x4.abs(f32x4.sub(v128.load(cell), colour)), weights);
  const rest = f32(1) - f32x4.extract_lane(parts, 0) - f32x4.extract_lane(parts, 1) - f32x4.extract_lane(parts, 2);
  return rest > 0 ? rest : 0;
}

/** A point's place along the axis that is stored at `axis`, from 0 to 2 within the grid. */
function placeAlong(axis: usize, dx: f32, dy: f32): f32 {
  const x = load<f32>(axis);
  const y = load<f32>(axis, 4);
  return 1 + (dx * x + dy * y) / (x * x + y * y);
}

/**
 * Compares the first of `count` records with the frame, and writes four floats to `out`: the shares of its cells of at
 * least `faint` that lie on foreground, on foreground that the other records do not cover, on its colours beyond what
 * the others explain, and on background. Foreground counts only from `left` and `top` up to `right` and `bottom`.
 */
export function fitTemplate(
  records: usize,
  count: i32,
  side: i32,
  frame: usize,
  layout: i32,
  mask: usize,
  width: i32,
  height: i32,
  left: f32,
  top: f32,
  right: f32,
  bottom: f32,
  faint: f32,
  lumaWeight: f32,
  chromaWeight: f32,
  out: usize,
): void {
  const stride = CELLS_OFFSET + 16 * side * side;
  const weights = f32x4(lumaWeight, chromaWeight, chromaWeight, 0);
  const half = f32(side) / 2;
  let total: f32 = 1e-6;
  let seen: f32 = 0;
  let own: f32 = 0;
  let match: f32 = 0;
  let missing: f32 = 0;
  for (let line = 0, cell = records + CELLS_OFFSET; line < side; line++) {
    const across = (f32(line) + 0.5) / half - 1;
    for (let step = 0; step < side; step++, cell += 16) {
      const weight = load<f32>(cell, 12);
      if (weight < faint) continue;
      total += weight;
      const along = (f32(step) + 0.5) / half - 1;
      const x = load<f32>(records) + along * load<f32>(records, 8) + across * load<f32>(records, 16);
      const y = load<f32>(records, 4) + along * load<f32>(records, 12) + across * load<f32>(records, 20);
      if (!(x >= 0 && y >= 0 && x < f32(width) && y < f32(height))) continue;
      if (x < left || x >= right || y < top || y >= bottom || load<u8>(mask + i32(y) * width + i32(x)) == 0) {
        missing += weight;
        continue;
      }
      const colour = colourAt(frame, layout, width, height, i32(x), i32(y));
      let covered: f32 = 0;
      let explained: f32 = 0;
      for (let index = 1, other = records + stride; index < count; index++, other += stride) {
        const dx = x - load<f32>(other);
        const dy = y - load<f32>(other, 4);
        const column = half * placeAlong(other + 8, dx, dy);
        const row = half * placeAlong(other + 16, dx, dy);
        if (!(column >= 0 && row >= 0 && column < f32(side) && row < f32(side))) continue;
        const theirs = other + CELLS_OFFSET + 16 * (i32(row) * side + i32(column));
        const filled = load<f32>(theirs, 12);
        const fit = filled * likeness(theirs, colour, weights);
        if (filled > covered) covered = filled;
        if (fit > explained) explained = fit;
      }
      const gain = likeness(cell, colour, weights) - explained;
      seen += weight;
      own += weight * (1 - covered);
      if (gain > 0) match += weight * gain;
    }
  }
  v128.store(out, f32x4.div(f32x4(seen, own, match, missing), f32x4.splat(total)));
}
