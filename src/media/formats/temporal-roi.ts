import { McurError } from '../../errors.js';
import { readText } from './text.js';

/** The first and last scored frame, both included, from CDnet's temporalROI.txt. */
export function readTemporalRoi(path: string): [first: number, last: number] {
  const text = readText(path).trim();
  const [first, last] = (/^(\d+)[\s,;]+(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (first <= last) return [first, last];
  const came = JSON.stringify(text.slice(0, 40));
  throw new McurError(`${path}: expected the first and last frame to score, such as "470 1700", got ${came}`);
}
