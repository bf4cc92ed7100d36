// The directories of TIFF 6 and BigTIFF, which EXIF uses too. sharp shows too little of them: it ends a broken chain
// of pages without a word, fills a cut page with black, and hides the description that says what the pages are.
import { bytesAt, type RandomAccess } from '../byte-reader.js';

export const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripLengths: 279,
  planarConfiguration: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileLengths: 325,
  extraSamples: 338,
  sampleFormat: 339,
  metaMorphPlanes: 33629,
  zeissInfo: 34412,
  exifDirectory: 34665,
  timeTaken: 36867,
};

type Tag = keyof typeof TAGS;

const BIG_TIFF = 43;
/** The size of each type of value that is a whole number or a letter. */
const VALUE_BYTES: Record<number, number> = { 1: 1, 2: 1, 3: 2, 4: 4, 7: 1, 13: 4, 16: 8, 18: 8 };
const MAX_ENTRIES = 65_535;
const THUMBNAIL = 1;

export interface TiffDirectory {
  /** Where the next one is, or 0. */
  next: number;
  /** Empty if the tag is missing, or its values lie beyond the end of the file. */
  numbers(tag: Tag): number[];
  number(tag: Tag, otherwise: number): number;
  text(tag: Tag): string;
  bytes(tag: Tag): Buffer;
  /** How many values it has, of whatever type. */
  count(tag: Tag): number;
}

export function isTiff(start: Buffer): boolean {
  return ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].includes(start.toString('latin1', 0, 4));
}

export class TiffFile {
  readonly littleEndian: boolean;
  /** Where the first directory is. */
  readonly first: number;
  private readonly offsetBytes: number;

  constructor(readonly file: RandomAccess) {
    const header = bytesAt(file, 0, 16);
    this.littleEndian = header[0] === 'I'.charCodeAt(0);
    this.offsetBytes = this.unsigned(header, 2, 2) === BIG_TIFF ? 8 : 4;
    this.first = this.unsigned(header, this.offsetBytes, this.offsetBytes);
  }

  /** Undefined if the file ends within it. */
  directory(at: number): TiffDirectory | undefined {
    const { file, offsetBytes } = this;
    const [countBytes, entryBytes] = offsetBytes === 8 ? [8, 20] : [2, 12];
    if (at <= 0 || at + countBytes > file.size) return undefined;
    const count = this.unsigned(bytesAt(file, at, countBytes), 0, countBytes);
    const length = count * entryBytes;
    if (count > MAX_ENTRIES || at + countBytes + length + offsetBytes > file.size) return undefined;
    const entries = bytesAt(file, at + countBytes, length + offsetBytes);
    const entryOf = (tag: Tag): number => {
      let entry = 0;
      while (entry < length && this.unsigned(entries, entry, 2) !== TAGS[tag]) entry += entryBytes;
      return entry;
    };
    const countOf = (entry: number): number => (entry < length ? this.unsigned(entries, entry + 4, offsetBytes) : 0);
    const values = (tag: Tag, most = Infinity): [bytes: Buffer, size: number] => {
      const entry = entryOf(tag);
      const size = entry < length ? VALUE_BYTES[this.unsigned(entries, entry + 2, 2)] : undefined;
      if (!size) return [Buffer.alloc(0), 1];
      const [total, place] = [size * countOf(entry), entry + 4 + offsetBytes];
      // A list that fits in its entry is stored there.
      if (total <= offsetBytes) return [entries.subarray(place, place + total), size];
      const start = this.unsigned(entries, place, offsetBytes);
      return [start + total <= file.size ? bytesAt(file, start, Math.min(total, most * size)) : Buffer.alloc(0), size];
    };
    const numbers = (tag: Tag, most?: number): number[] => {
      const [bytes, size] = values(tag, most);
      return Array.from({ length: bytes.length / size }, (_, index) => this.unsigned(bytes, index * size, size));
    };
    return {
      next: this.unsigned(entries, length, offsetBytes),
      numbers,
      number: (tag, otherwise) => numbers(tag, 1)[0] ?? otherwise,
      text: (tag) => values(tag)[0].toString('utf8').split('\0')[0],
      bytes: (tag) => values(tag)[0],
      count: (tag) => countOf(entryOf(tag)),
    };
  }

  /** Each page's directory and its place in the chain, without thumbnails. `whole` is false if the chain breaks. */
  pages(): { pages: { at: number; place: number }[]; whole: boolean } {
    const [pages, seen] = [[] as { at: number; place: number }[], new Set<number>()];
    for (let at = this.first; at !== 0;) {
      const directory = seen.has(at) ? undefined : this.directory(at);
      if (!directory) return { pages, whole: false };
      if (seen.size === 0 || !(directory.number('subfileType', 0) & THUMBNAIL)) pages.push({ at, place: seen.size });
      seen.add(at);
      at = directory.next;
    }
    return { pages, whole: true };
  }

  private unsigned(bytes: Buffer, at: number, size: number): number {
    if (size === 8) return Number(this.littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return this.littleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}
