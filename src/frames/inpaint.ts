import type { Size } from './resize.js';

/** The means of the known values in each square of 2 × 2, with the gaps filled in. */
function coarsen(values: Float32Array, known: Uint8Array, { width, height }: Size, half: Size): Float32Array {
  const means = new Float32Array(half.width * half.height);
  const counts = new Uint8Array(means.length);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0, row = (y >> 1) * half.width; x < width; x++, at++) {
      if (known[at] === 0) continue;
      means[row + (x >> 1)] += values[at];
      counts[row + (x >> 1)]++;
    }
  }
  for (let at = 0; at < means.length; at++) if (counts[at] > 1) means[at] /= counts[at];
  inpaint(means, counts, half);
  return means;
}

/** The coarse sample that is second nearest to a fine one. */
const beside = (place: number, length: number): number =>
  Math.max(0, Math.min(length - 1, (place >> 1) + (place & 1 ? 1 : -1)));

/**
 * Fills in the values at which `known` is 0: with the mean of the known ones beside them, or else from the picture at
 * half the size, which is filled in likewise. Only the `spreading` values enter that. If none is known, all become 0.
 */
export function inpaint(values: Float32Array, known: Uint8Array, size: Size, spreading = known): void {
  const { width, height } = size;
  if (!known.includes(0)) return;
  if (width * height === 1) return void (values[0] = 0);
  const half = { width: (width + 1) >> 1, height: (height + 1) >> 1 };
  const means = coarsen(values, spreading, size, half);
  for (let y = 0, at = 0; y < height; y++) {
    const [near, far] = [(y >> 1) * half.width, beside(y, half.height) * half.width];
    for (let x = 0; x < width; x++, at++) {
      if (known[at] !== 0) continue;
      let sum = 0;
      let count = 0;
      for (let side = 0; side < 4; side++) {
        const isInside = side === 0 ? x > 0 : side === 1 ? x < width - 1 : side === 2 ? y > 0 : y < height - 1;
        const next = at + (side & 1 ? 1 : -1) * (side < 2 ? 1 : width);
        if (!isInside || known[next] === 0) continue;
        sum += values[next];
        count++;
      }
      const own = x >> 1;
      const other = beside(x, half.width);
      values[at] = count
        ? sum / count
        : (9 * means[near + own] + 3 * (means[near + other] + means[far + own]) + means[far + other]) / 16;
    }
  }
}
