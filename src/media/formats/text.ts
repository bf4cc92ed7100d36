import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';

/** Windows tools save text as UTF-16, with or without a byte-order mark. A Latin letter's other byte is 0 there. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const littleEndian = bytes[0] === 0xff || bytes[1] === 0;
  if (bigEndian || littleEndian) return new TextDecoder(bigEndian ? 'utf-16be' : 'utf-16le').decode(bytes);
  // Excel and Windows PowerShell save in the system's code page. Unless it streams, Node takes this one for Latin-1.
  return new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes, { stream: true });
}
