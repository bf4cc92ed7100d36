// The sums from which a small homography is fitted to the displacements of patches. All numbers are float64.
// A patch is eight of them: its place x and y, its displacement dx and dy, its gradients' moments xx, xy and yy, and
// its trust. Eight terms t move it by t₀x + t₁y + t₂ − x·k across and t₃x + t₄y + t₅ − y·k down, with k = t₆x + t₇y.

const TERMS = 8;

function valueAt(values: usize, index: i32): f64 {
  return load<f64>(values + 8 * index);
}

/** How far each patch is from where the terms put it, as far as its texture can tell. */
export function misplacements(patches: usize, count: i32, terms: usize, out: usize): void {
  for (let patch = patches; patch < patches + 64 * count; patch += 64, out += 8) {
    const x = valueAt(patch, 0);
    const y = valueAt(patch, 1);
    const tilt = valueAt(terms, 6) * x + valueAt(terms, 7) * y;
    const u = valueAt(patch, 2) - (valueAt(terms, 0) * x + valueAt(terms, 1) * y + valueAt(terms, 2) - x * tilt);
    const v = valueAt(patch, 3) - (valueAt(terms, 3) * x + valueAt(terms, 4) * y + valueAt(terms, 5) - y * tilt);
    store<f64>(
      out,
      sqrt(max(0, valueAt(patch, 4) * u * u + 2 * valueAt(patch, 5) * u * v + valueAt(patch, 6) * v * v)),
    );
  }
}

/**
 * The normal equations of the terms, as eight rows of ten of which the ninth is the right side. A patch weighs
 * trust / (1 + (error / scatter)²)². Gives the sum of the weights. `scratch` holds 160 bytes.
 */
export function homographySystem(
  patches: usize,
  count: i32,
  errors: usize,
  scatter: f64,
  system: usize,
  scratch: usize,
): f64 {
  const across = scratch;
  const down = scratch + 80;
  memory.fill(system, 0, 80 * TERMS);
  memory.fill(scratch, 0, 160);
  let total: f64 = 0;
  for (let index = 0, patch = patches; index < count; index++, patch += 64) {
    const x = valueAt(patch, 0);
    const y = valueAt(patch, 1);
    const error = valueAt(errors, index) / scatter;
    const weight = valueAt(patch, 7) / ((1 + error * error) * (1 + error * error));
    total += weight;
    v128.store(across, f64x2(x, y));
    v128.store(across, f64x2(1, 0), 16);
    v128.store(across, f64x2(-x * x, -x * y), 48);
    v128.store(across, f64x2(valueAt(patch, 2), 0), 64);
    v128.store(down, f64x2(0, x), 16);
    v128.store(down, f64x2(y, 1), 32);
    v128.store(down, f64x2(-x * y, -y * y), 48);
    v128.store(down, f64x2(valueAt(patch, 3), 0), 64);
    for (let row = 0; row < TERMS; row++) {
      const a = weight * valueAt(across, row);
      const d = weight * valueAt(down, row);
      const ofAcross = f64x2.splat(valueAt(patch, 4) * a + valueAt(patch, 5) * d);
      const ofDown = f64x2.splat(valueAt(patch, 5) * a + valueAt(patch, 6) * d);
      // Only the upper triangle is needed.
      for (let at = 16 * (row >> 1); at < 80; at += 16) {
        const term = f64x2.add(f64x2.mul(ofAcross, v128.load(across + at)), f64x2.mul(ofDown, v128.load(down + at)));
        v128.store(system + 80 * row + at, f64x2.add(v128.load(system + 80 * row + at), term));
      }
    }
  }
  return total;
}
