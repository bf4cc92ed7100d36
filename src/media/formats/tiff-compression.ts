import { inflateSync } from 'node:zlib';
import { FormatError, UndecodableError } from '../faults.js';
import { loadSharp } from '../sharp.js';
import { TAGS } from './tiff-directory.js';

export const UNCOMPRESSED = 1;
const [LZW, PACKBITS, ZSTD] = [5, 32773, 50000];
const DEFLATE = [8, 32946];
/** Those that only make sense of whole pictures, and that sharp has: CCITT, JPEG and WebP. */
const PICTURE_CODECS = [2, 3, 4, 7, 50001];
const NAMES: Record<number, string> = {
  6: 'old-style JPEG',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  34933: 'PNG',
  34934: 'JPEG XR',
  50002: 'JPEG XL',
};

/** Whether `decompress` undoes it. If not, sharp reads such a page. Throws if neither does. */
export function isByteCodec(compression: number): boolean {
  if ([UNCOMPRESSED, LZW, PACKBITS, ZSTD, ...DEFLATE].includes(compression)) return true;
  if (PICTURE_CODECS.includes(compression)) return false;
  const name = NAMES[compression] ?? `number ${compression}`;
  throw new FormatError(`its TIFF compression, ${name}, is not supported; save it with Deflate, LZW or none`);
}

/** A gray TIFF with these blocks as its strips, which makes libtiff a quick decoder of any kind of sample. */
function asGrayTiff(blocks: Buffer[], compression: number, rowBytes: number, blockRows: number, rows: number): Buffer {
  const lists = [TAGS.stripOffsets, TAGS.stripLengths];
  const tags = [
    [TAGS.width, rowBytes],
    [TAGS.height, rows],
    [TAGS.bitsPerSample, 8],
    [TAGS.compression, compression],
    [TAGS.photometric, 1],
    [TAGS.stripOffsets, 0],
    [TAGS.rowsPerStrip, blockRows],
    [TAGS.stripLengths, 0],
  ];
  const listsAt = 8 + 2 + 12 * tags.length + 4;
  const head = Buffer.alloc(listsAt + 8 * blocks.length);
  head.write('II*\0\x08\0\0\0', 'latin1');
  head.writeUInt16LE(tags.length, 8);
  let offset = head.length;
  for (const [index, { length }] of blocks.entries()) {
    head.writeUInt32LE(offset, listsAt + 4 * index);
    head.writeUInt32LE(length, listsAt + 4 * (blocks.length + index));
    offset += length;
  }
  for (const [index, [tag, value]] of tags.entries()) {
    const [entry, list] = [10 + 12 * index, lists.indexOf(tag)];
    const listAt = listsAt + 4 * list * blocks.length;
    head.writeUInt32LE(tag + (4 << 16), entry);
    head.writeUInt32LE(list < 0 ? 1 : blocks.length, entry + 4);
    head.writeUInt32LE(list < 0 ? value : blocks.length > 1 ? listAt : head.readUInt32LE(listAt), entry + 8);
  }
  return Buffer.concat([head, ...blocks]);
}

/** Stands at the end of a buffer, and shows by being gone that all of the buffer has been filled. */
const END_MARK = Buffer.from('9e3779b97f4a7c15', 'hex');

/** Given room, fzstd takes no more, whatever the data asks for. It does not tell how much of the room it has used. */
function unzstd(zstd: typeof import('fzstd'), block: Buffer, wanted: number, room: number): Buffer {
  const bytes = Buffer.alloc(room);
  const end = bytes.subarray(Math.max(0, wanted - END_MARK.length), wanted);
  END_MARK.copy(end);
  zstd.decompress(block, bytes);
  return end.equals(END_MARK) ? Buffer.alloc(0) : bytes;
}

/** `rows` rows, end to end in a buffer of their own, from blocks that have `blockRows` each. The last may be short. */
export async function decompress(
  blocks: Buffer[],
  compression: number,
  rowBytes: number,
  blockRows: number,
  rows: number,
): Promise<Buffer> {
  const result = Buffer.allocUnsafeSlow(rows * rowBytes);
  const blockBytes = blockRows * rowBytes;
  try {
    if (compression === LZW || compression === PACKBITS) {
      const sharp = await loadSharp();
      const image = sharp(asGrayTiff(blocks, compression, rowBytes, blockRows, rows), {
        failOn: 'error',
        limitInputPixels: false,
        unlimited: true,
      });
      (await image.toColourspace('b-w').raw().toBuffer()).copy(result);
      return result;
    }
    const zstd = compression === ZSTD ? await import('fzstd') : undefined;
    for (const [index, block] of blocks.entries()) {
      const wanted = Math.min(blockBytes, result.length - index * blockBytes);
      const bytes = zstd
        ? unzstd(zstd, block, wanted, blockBytes)
        : compression === UNCOMPRESSED
          ? block
          : inflateSync(block, { maxOutputLength: 2 * blockBytes });
      if (bytes.length < wanted) throw new Error('a strip is too short');
      result.set(bytes.subarray(0, wanted), index * blockBytes);
    }
    return result;
  } catch (error) {
    throw new UndecodableError(`its pixels are damaged (${(error as Error).message.split('\n')[0]}); save it again`);
  }
}
