import { readFileSync } from 'node:fs';
import { McurError } from '../../errors.js';

/** Windows tools save text as UTF-16, with or without a byte-order mark. A digit's other byte is 0 there. */
function decodeText(bytes: Uint8Array): string {
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const littleEndian = bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(bigEndian ? 'utf-16be' : littleEndian ? 'utf-16le' : 'utf-8').decode(bytes);
}

/** The first and last scored frame, both included, from CDnet's temporalROI.txt. */
export function readTemporalRoi(path: string): [first: number, last: number] {
  const text = decodeText(readFileSync(path)).trim();
  const [first, last] = (/^(\d+)[\s,;]+(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (first <= last) return [first, last];
  const came = JSON.stringify(text.slice(0, 40));
  throw new McurError(`${path}: expected the first and last frame to score, such as "470 1700", got ${came}`);
}
