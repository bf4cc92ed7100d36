// The decoder ends a broken chain of pages without a word, and fills a cut page with black, so damage is found here.
import { bytesAt, type RandomAccess } from '../byte-reader.js';

const BIG_TIFF = 43;
/** The tags that list where a page's strips or tiles start, and how long they are. */
const EXTENT_TAGS = [273, 279, 324, 325];
const VALUE_BYTES: Record<number, number> = { 3: 2, 4: 4, 16: 8 };

/** Counts the pages that are stored in full. `whole` is false if there should be more. */
export function countTiffPages(file: RandomAccess): { count: number; whole: boolean } {
  const little = bytesAt(file, 0, 1).toString() === 'I';
  const read = (at: number, size: number): number => {
    if (!(at + size <= file.size)) return NaN;
    const bytes = bytesAt(file, at, size);
    return (little ? bytes.reverse() : bytes).reduce((value, byte) => 256 * value + byte, 0);
  };
  const [offsetBytes, countBytes, entryBytes] = read(2, 2) === BIG_TIFF ? [8, 8, 20] : [4, 2, 12];
  const entriesEnd = (page: number): number => page + countBytes + entryBytes * read(page, countBytes);

  /** A list that fits in its entry is stored there. */
  const lastValue = (entry: number): number => {
    const [size, count] = [VALUE_BYTES[read(entry + 2, 2)], read(entry + 4, offsetBytes)];
    const place = entry + 4 + offsetBytes;
    return count > 0
      ? read((size * count > offsetBytes ? read(place, offsetBytes) : place) + size * (count - 1), size)
      : 0;
  };
  const samplesEnd = (page: number): number => {
    let end = 0;
    for (let entry = page + countBytes, stop = entriesEnd(page); entry < stop; entry += entryBytes) {
      if (EXTENT_TAGS.includes(read(entry, 2))) end += lastValue(entry);
    }
    return end;
  };

  const pages = new Set<number>();
  for (let page = read(offsetBytes, offsetBytes); page !== 0;) {
    const next = read(entriesEnd(page), offsetBytes);
    if (Number.isNaN(next) || pages.has(page)) {
      return { count: [...pages].findLastIndex((known) => samplesEnd(known) <= file.size) + 1, whole: false };
    }
    pages.add(page);
    page = next;
  }
  return { count: pages.size, whole: true };
}
