import { readFileSync } from 'node:fs';

/** Windows tools save text as UTF-16, with or without a byte-order mark. A Latin letter's other byte is 0 there. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const littleEndian = bytes[0] === 0xff || bytes[1] === 0;
  return new TextDecoder(bigEndian ? 'utf-16be' : littleEndian ? 'utf-16le' : 'utf-8').decode(bytes);
}
