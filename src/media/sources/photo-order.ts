// A camera's counter starts again after 9999, which puts its later photos first in the order of names.
import { openSync } from 'node:fs';
import { parse } from 'node:path';
import { bytesAt, FileReader } from '../byte-reader.js';
import { timeTaken } from '../formats/exif.js';

/** EXIF lies within this many bytes of a file's start. */
const HEAD_BYTES = 1 << 17;
const LEAST_DIGITS = 3;

function takenAt(path: string): string | undefined {
  let file: FileReader | undefined;
  try {
    file = new FileReader(openSync(path, 'r'));
    return timeTaken(bytesAt(file, 0, HEAD_BYTES));
  } catch {
    // It is reported when its turn comes.
    return undefined;
  } finally {
    file?.close();
  }
}

/**
 * Where a series with these rising numbers really starts, and the period of its counter. Undefined if it starts with
 * its first name. The times in the photos decide, and without them the numbers must run on across the counter's end.
 */
export function findWrap(paths: string[], numbers: number[]): { start: number; period: number } | undefined {
  const digits = String(numbers.at(-1)).length;
  const padded = (index: number): boolean =>
    parse(paths[index]).name.includes(String(numbers[index]).padStart(digits, '0'));
  if (paths.length < 2 || digits < LEAST_DIGITS || !padded(0)) return undefined;
  const period = 10 ** digits;
  const gaps = numbers.map((number, index) => number - (numbers[index - 1] ?? number));
  const start = gaps.reduce((widest, gap, index) => (gap > gaps[widest] ? index : widest), 0);
  if (gaps[start] <= 1) return undefined;
  const [first, before, after, last] = [0, start - 1, start, paths.length - 1].map((index) => takenAt(paths[index]));
  if (first && before && after && last && after !== before) {
    return last <= first && after < before ? { start, period } : undefined;
  }
  const usualGap = gaps.reduce((widest, gap, index) => (index === start ? widest : Math.max(widest, gap)), 1);
  const acrossEnd = period - numbers.at(-1)! + numbers[0];
  // Most cameras leave out the number 0, and people delete photos.
  const runsOn = acrossEnd <= Math.max(usualGap + 1, period / 100);
  return runsOn && gaps[start] > period / 2 ? { start, period } : undefined;
}
