import type { RandomAccess } from '../byte-reader.js';
import { TiffFile, isTiff } from './tiff-directory.js';

const EXIF_MARKER = 0xe1;
const START_OF_SCAN = 0xda;

function inMemory(bytes: Buffer): RandomAccess {
  return { size: bytes.length, readAt: (at, into) => (at < bytes.length ? bytes.copy(into, 0, at) : 0) };
}

/** The tags of a JPEG or a TIFF, from the start of its file. */
function tagsOf(bytes: Buffer): TiffFile | undefined {
  if (isTiff(bytes)) return new TiffFile(inMemory(bytes));
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === 0xff && bytes[at + 1] !== START_OF_SCAN;) {
    const isExif = bytes[at + 1] === EXIF_MARKER && bytes.toString('latin1', at + 4, at + 8) === 'Exif';
    if (isExif) return new TiffFile(inMemory(bytes.subarray(at + 10)));
    at += 2 + bytes.readUInt16BE(at + 2);
  }
  return undefined;
}

/** Whether a photo is stored on its side, upside down or mirrored. */
export function isTurned(bytes: Buffer): boolean {
  const tags = tagsOf(bytes);
  return (tags?.directory(tags.first)?.number('orientation', 1) ?? 1) > 1;
}

/** When a photo was taken, as text that sorts by time. */
export function timeTaken(bytes: Buffer): string | undefined {
  const tags = tagsOf(bytes);
  const time = tags?.directory(tags.directory(tags.first)?.number('exifDirectory', 0) ?? 0)?.text('timeTaken');
  return time && /^[12]\d{3}:/.test(time) ? time : undefined;
}
