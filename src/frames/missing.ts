/** The pixels of a frame that are unknown: a bit for each, row by row, from the lowest bit of a byte up. */
export type MissingPixels = Uint8Array;

export const isMissing = (missing: MissingPixels, pixel: number): boolean =>
  ((missing[pixel >> 3] >> (pixel & 7)) & 1) === 1;

export function noneMissing(pixels: number): MissingPixels {
  return new Uint8Array(Math.ceil(pixels / 8));
}

export function setMissing(missing: MissingPixels, pixel: number): void {
  missing[pixel >> 3] |= 1 << (pixel & 7);
}

export function forEachMissing(missing: MissingPixels, visit: (pixel: number) => void): void {
  for (let byte = 0; byte < missing.length; byte++) {
    for (let bits = missing[byte]; bits !== 0; bits &= bits - 1) visit(8 * byte + 31 - Math.clz32(bits & -bits));
  }
}

export function countMissing(missing: MissingPixels): number {
  let count = 0;
  forEachMissing(missing, () => void count++);
  return count;
}
