import { McurError } from '../errors.js';

/** The error for any argument that cannot work. */
export function mismatch(name: string, expected: string, got: unknown): McurError {
  return new McurError(`${name}: expected ${expected}, but got ${String(got)}`);
}

/** A misspelt option would otherwise give the default in silence. */
export function checkOptions(options: object, known: string[]): void {
  if (typeof options !== 'object' || options === null) throw mismatch('options', 'an object', options);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) throw mismatch('options', `any of ${known.join(', ')}`, unknown);
}

export function checkCount(name: string, value: number, most = Infinity): void {
  if (Number.isInteger(value) && value >= 1 && value <= most) return;
  throw mismatch(name, most === Infinity ? 'a positive whole number' : `a whole number from 1 to ${most}`, value);
}

export function checkIndices(name: string, indices: ArrayLike<number>, size: number): void {
  if (!(indices?.length > 0)) throw mismatch(name, 'a list of at least one index', JSON.stringify(indices));
  for (const index of Array.from(indices)) {
    if (!Number.isInteger(index) || index < 0 || index >= size) {
      throw mismatch(name, `indices from 0 to ${size - 1}`, index);
    }
  }
}

/** Both parts must hold `length` finite numbers. */
export function checkValues(
  name: string,
  { real, imaginary }: { real: ArrayLike<number>; imaginary?: ArrayLike<number> },
  length: number,
): void {
  for (const part of imaginary ? [real, imaginary] : [real]) {
    if (part?.length !== length) throw mismatch(name, `${length} values`, part?.length);
    for (let at = 0; at < length; at++) {
      if (Number.isFinite(part[at])) continue;
      const got = typeof part[at] === 'number' ? part[at] : JSON.stringify(part[at]);
      throw mismatch(name, 'finite values', `${got} at position ${at}`);
    }
  }
}
