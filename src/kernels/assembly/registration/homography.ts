// Fits a small homography to the displacements of patches, of which many may belong to objects. All numbers are
// float64. Eight terms t move the place (x, y) by t₀x + t₁y + t₂ − x·k across and t₃x + t₄y + t₅ − y·k down, with
// k = t₆x + t₇y.
import { Match, matchAt, seenLength, valueAt } from '../lib/patches';
import { selectQuantile } from '../lib/select';

const TERMS = 8;
/** Bytes in a row of the normal equations: the terms' factors, the right side and a spare. */
const ROW = 80;

/** How far a patch is from where the terms put it. */
function errorOf(match: Match, terms: usize): f64 {
  const x = match.x;
  const y = match.y;
  const tilt = valueAt(terms, 6) * x + valueAt(terms, 7) * y;
  const across = valueAt(terms, 0) * x + valueAt(terms, 1) * y + valueAt(terms, 2) - x * tilt;
  const down = valueAt(terms, 3) * x + valueAt(terms, 4) * y + valueAt(terms, 5) - y * tilt;
  return seenLength(match, match.dx - across, match.dy - down);
}

/** Adds a patch to the row of a term that moves it by `across` and `down`, from the pair of columns `first` on. */
function addToRow(row: usize, first: i32, match: Match, across: f64, down: f64): void {
  const ofAcross = match.xx * across + match.xy * down;
  const ofDown = match.xy * across + match.yy * down;
  const place = f64x2(match.x, match.y);
  if (first < 1) v128.store(row, f64x2.add(v128.load(row), f64x2.mul(f64x2.splat(ofAcross), place)));
  if (first < 2) v128.store(row, f64x2.add(v128.load(row, 16), f64x2(ofAcross, ofDown * match.x)), 16);
  if (first < 3) v128.store(row, f64x2.add(v128.load(row, 32), f64x2(ofDown * match.y, ofDown)), 32);
  v128.store(
    row,
    f64x2.sub(v128.load(row, 48), f64x2.mul(f64x2.splat(ofAcross * match.x + ofDown * match.y), place)),
    48,
  );
  store<f64>(row, load<f64>(row, 64) + ofAcross * match.dx + ofDown * match.dy, 64);
}

/** Only the upper triangle of the system is needed. */
function addPatch(system: usize, match: Match, weight: f64): void {
  const x = weight * match.x;
  const y = weight * match.y;
  addToRow(system, 0, match, x, 0);
  addToRow(system + ROW, 0, match, y, 0);
  addToRow(system + 2 * ROW, 1, match, weight, 0);
  addToRow(system + 3 * ROW, 1, match, 0, x);
  addToRow(system + 4 * ROW, 2, match, 0, y);
  addToRow(system + 5 * ROW, 2, match, 0, weight);
  addToRow(system + 6 * ROW, 3, match, -x * match.x, -x * match.y);
  addToRow(system + 7 * ROW, 3, match, -y * match.x, -y * match.y);
}

/** Gaussian elimination of a positive definite system. */
function solve(system: usize, terms: usize): void {
  for (let pivot = 0, above = system; pivot < TERMS; pivot++, above += ROW) {
    for (let row = pivot + 1, own = above + ROW; row < TERMS; row++, own += ROW) {
      const factor = valueAt(above, row) / valueAt(above, pivot);
      for (let at = row; at <= TERMS; at++) store<f64>(own + 8 * at, valueAt(own, at) - factor * valueAt(above, at));
    }
  }
  for (let row = TERMS - 1, own = system + row * ROW; row >= 0; row--, own -= ROW) {
    let rest = valueAt(own, TERMS);
    for (let at = row + 1; at < TERMS; at++) rest -= valueAt(own, at) * valueAt(terms, at);
    store<f64>(terms + 8 * row, rest / valueAt(own, row));
  }
}

/** The median shift down, or across, of the patches that would show one. */
function medianShift(matches: usize, count: i32, isDown: bool, sees: f64, scratch: usize): f64 {
  let seeing = 0;
  for (let index = 0; index < count; index++) {
    const match = matchAt(matches, index);
    if ((isDown ? match.yy : match.xx) > sees) store<f64>(scratch + 8 * seeing++, isDown ? match.dy : match.dx);
  }
  return seeing > 0 ? selectQuantile(scratch, seeing, 0.5) : 0;
}

/**
 * Writes the terms that suit most of the matches with a correlation above `leastCorrelation`, for places that are
 * counted from (centreX, centreY) in steps of `unit`. In each of the `rounds`, a patch weighs strength · correlation⁴ /
 * (1 + (error / scatter)²)². The scatter is three times the error that two fifths stay below, or `leastScatter`.
 * `damping` is eight rows of ten, which are added to the normal equations for each unit of weight. `scratch` holds
 * 640 bytes, and 144 for each match.
 */
export function fitHomography(
  all: usize,
  total: i32,
  centreX: f64,
  centreY: f64,
  unit: f64,
  leastCorrelation: f64,
  sees: f64,
  rounds: i32,
  leastScatter: f64,
  damping: usize,
  terms: usize,
  scratch: usize,
): void {
  const system = scratch;
  const errors = system + TERMS * ROW;
  const sorted = errors + 8 * total;
  const matches = sorted + 8 * total;
  let count = 0;
  for (let index = 0; index < total; index++) {
    const found = matchAt(all, index);
    if (found.correlation <= leastCorrelation) continue;
    const match = matchAt(matches, count++);
    match.x = (found.x - centreX) / unit;
    match.y = (found.y - centreY) / unit;
    match.dx = found.dx;
    match.dy = found.dy;
    match.xx = found.xx;
    match.xy = found.xy;
    match.yy = found.yy;
    match.strength = found.strength * (found.correlation * found.correlation) * (found.correlation * found.correlation);
  }
  memory.fill(terms, 0, 8 * TERMS);
  // The median shift is a start that no minority can pull away.
  store<f64>(terms, medianShift(matches, count, false, sees, sorted), 16);
  store<f64>(terms, medianShift(matches, count, true, sees, sorted), 40);
  for (let round = 0; round < rounds && count > 0; round++) {
    for (let index = 0; index < count; index++) store<f64>(errors + 8 * index, errorOf(matchAt(matches, index), terms));
    memory.copy(sorted, errors, 8 * count);
    const scatter = 3 * max(leastScatter, selectQuantile(sorted, count, 0.4));
    memory.fill(system, 0, TERMS * ROW);
    let weights = 1e-9;
    for (let index = 0; index < count; index++) {
      const error = valueAt(errors, index) / scatter;
      const weight = matchAt(matches, index).strength / ((1 + error * error) * (1 + error * error));
      addPatch(system, matchAt(matches, index), weight);
      weights += weight;
    }
    for (let at = 0; at < (TERMS * ROW) / 8; at++)
      store<f64>(system + 8 * at, valueAt(system, at) + weights * valueAt(damping, at));
    solve(system, terms);
  }
}
