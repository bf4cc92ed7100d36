// From the classifier's last map to each pixel's evidence at the frame's full size.
import { addLanes, clampIndex, firstBytes, storeUpTo } from '../lib/bytes';
import { sumQuads } from '../lib/cells';
import { logLevels, pixelAt } from '../lib/feature-maps';

/** Of the last map, whose first three channels count. */
const CHANNELS = 8;
/** A tile of that map has 8 × 8 pixels, and one more all round is needed to enlarge it. */
const WINDOW = 10;

/** `share` is in 32768ths. */
function between(from: v128, to: v128, share: v128): v128 {
  return i16x8.add_sat_s(from, i16x8.q15mulr_sat_s(i16x8.sub_sat_s(to, from), share));
}

function termBetween(above: usize, term: i32, share: v128): v128 {
  return between(v128.load(above + 16 * term), v128.load(above + 16 * term, 48), share);
}

/** In 16ths. */
function timesLog(factor: v128, levels: v128): v128 {
  return i16x8.q15mulr_sat_s(factor, i16x8.shl(logLevels(i16x8.shl(levels, 2)), 3));
}

/**
 * Enlarges the map's channels a, b and c bilinearly, by 2 << `halvings`. A pixel's log-odds are then
 * a + b · logLevels(frame − background) + c · logLevels(background − frame), where a negative difference counts as 0.
 * Where they exceed `decision`, in 16ths, out = 128 + the excess in 8ths, up to 255, and elsewhere in the tiles out = 0.
 * The three planes have `width` × `height` bytes. `scratch` holds 1,536 bytes.
 */
export function weighPixels(
  map: usize,
  columns: i32,
  rows: i32,
  tiles: usize,
  count: i32,
  halvings: i32,
  frame: usize,
  background: usize,
  width: i32,
  height: i32,
  decision: i16,
  out: usize,
  scratch: usize,
): void {
  const side = 16 << halvings;
  // Pixel x of a tile lies at (2x + centre) / 2 ** bits in its window.
  const bits = halvings + 2;
  const centre = (2 << halvings) + 1;
  const strip = scratch + 96 * WINDOW;
  for (let tile = tiles; tile < tiles + 4 * count; tile += 4) {
    const column = <i32>load<u16>(tile);
    const row = <i32>load<u16>(tile, 2);
    for (let y = 0; y < WINDOW; y++) {
      const line = pixelAt(map, 8 * columns, CHANNELS, 0, clampIndex(8 * row + y - 1, 8 * rows));
      for (let x = 0, into = scratch + 96 * y; x < WINDOW; x++, into += 2) {
        const terms = load<u64>(line + 2 * CHANNELS * clampIndex(8 * column + x - 1, 8 * columns));
        store<u16>(into, <u16>terms);
        store<u16>(into, <u16>(terms >> 16), 32);
        store<u16>(into, <u16>(terms >> 32), 64);
      }
    }
    const across = min(side, width - side * column);
    const down = min(side, height - side * row);
    for (let x = 0; x < across; x += 8) {
      const first = (2 * x + centre) >> bits;
      const places = i16x8.add(i16x8.splat(<i16>(2 * x + centre - (first << bits))), i16x8(0, 2, 4, 6, 8, 10, 12, 14));
      const lanes = i16x8.add(i16x8.mul(i16x8.shr_u(places, bits), i16x8.splat(0x202)), i16x8.splat(0x100));
      const shares = i16x8.shr_u(i16x8.shl(places, 16 - bits), 1);
      for (let line = 0; line < 3 * WINDOW; line++) {
        const values = scratch + 32 * line + 2 * first;
        v128.store(
          strip + 16 * line,
          between(i8x16.swizzle(v128.load(values), lanes), i8x16.swizzle(v128.load(values, 2), lanes), shares),
        );
      }
      for (let y = 0, at = side * (row * width + column) + x; y < down; y++, at += width) {
        const above = strip + 48 * ((2 * y + centre) >> bits);
        const share = i16x8.splat(<i16>(((2 * y + centre) << (15 - bits)) & 0x7fff));
        const seen = v128.load8x8_u(frame + at);
        const expected = v128.load8x8_u(background + at);
        const factor = v128.bitselect(
          termBetween(above, 1, share),
          termBetween(above, 2, share),
          i16x8.gt_s(seen, expected),
        );
        const odds = i16x8.add(
          i16x8.shr_s(termBetween(above, 0, share), 4),
          timesLog(factor, i16x8.abs(i16x8.sub(seen, expected))),
        );
        const excess = i16x8.sub(odds, i16x8.splat(decision));
        const evidence = v128.and(
          i16x8.add(i16x8.shr_s(excess, 1), i16x8.splat(128)),
          i16x8.gt_s(excess, i16x8.splat(0)),
        );
        storeUpTo(out + at, i8x16.narrow_i16x8_u(evidence, evidence), min(8, across - x));
      }
    }
  }
}

/** Three 64-bit floats for each region of `labelRuns`, added to `sums`: Σ evidence − 128, Σ residual and Σ |residual|. */
export function blobSums(
  runs: usize,
  runCount: i32,
  evidence: usize,
  frame: usize,
  background: usize,
  width: i32,
  sums: usize,
): void {
  for (let run = runs; run < runs + 16 * runCount; run += 16) {
    const row = load<i32>(run) * width;
    const start = row + load<i32>(run, 4);
    const length = row + load<i32>(run, 8) - start;
    let odds = i32x4.splat(0);
    let rise = odds;
    let fall = odds;
    for (let at = start; at < start + length; at += 16) {
      const inside = firstBytes(start + length - at);
      const seen = v128.and(v128.load(frame + at), inside);
      const expected = v128.and(v128.load(background + at), inside);
      odds = i32x4.add(odds, sumQuads(v128.and(v128.load(evidence + at), inside)));
      rise = i32x4.add(rise, sumQuads(i8x16.sub_sat_u(seen, expected)));
      fall = i32x4.add(fall, sumQuads(i8x16.sub_sat_u(expected, seen)));
    }
    const own = sums + 24 * load<i32>(run, 12);
    store<f64>(own, load<f64>(own) + addLanes(odds) - 128 * length);
    store<f64>(own, load<f64>(own, 8) + addLanes(i32x4.sub(rise, fall)), 8);
    store<f64>(own, load<f64>(own, 16) + addLanes(i32x4.add(rise, fall)), 16);
  }
}
