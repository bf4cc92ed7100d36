/** A number in [0, 1) that depends only on three integers. */
export function hash(x, y, seed) {
  let bits = Math.imul(x, 0x27d4eb2d) ^ Math.imul(y, 0x165667b1) ^ Math.imul(seed + 1, 0x9e3779b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Close to a standard normal number: the sum of three uniform ones. */
export function gaussian(x, y, seed) {
  return 2 * (hash(x, y, 3 * seed) + hash(x, y, 3 * seed + 1) + hash(x, y, 3 * seed + 2) - 1.5);
}

/** Smooth noise in −1..1, with features about one unit wide. */
export function smoothNoise(x, y, seed) {
  const [column, row] = [Math.floor(x), Math.floor(y)];
  const ease = (share) => share * share * (3 - 2 * share);
  const mix = (a, b, share) => a + (b - a) * ease(share);
  const along = (line) => mix(hash(column, line, seed), hash(column + 1, line, seed), x - column);
  return 2 * mix(along(row), along(row + 1), y - row) - 1;
}
