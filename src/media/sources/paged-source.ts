import { openSync } from 'node:fs';
import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { FileReader } from '../byte-reader.js';
import { FormatError, UndecodableError } from '../faults.js';
import type { RawFrame, RawSource } from './raw-source.js';
import { inspect, samplesOf } from './still.js';
import { countTiffPages } from './tiff-pages.js';

/** Opening a TIFF walks all its pages, so they are decoded this many bytes at a time. */
const BATCH_BYTES = 1 << 24;

/** A TIFF with one frame a page. */
export async function openTiff(path: string): Promise<RawSource> {
  const file = new FileReader(openSync(path, 'r'));
  const { count, whole } = countTiffPages(file);
  file.close();
  // Otherwise a broken chain would fail every page.
  const failOn = whole ? 'error' : 'truncated';
  const { format } = await inspect(path);
  const bytes = rawBytes(format);
  let damage: string | undefined;
  let batch = { first: 0, pages: 0, data: Buffer.alloc(0) as Buffer };
  /** Pages before this one are decoded singly, since a batch of them has failed. */
  let singlyUntil = 0;

  async function decode(page: number, pages: number): Promise<void> {
    const found = await inspect(path, { page, pages, failOn });
    const describe = ({ width, height, layout, sample }: RawFormat): string => `${width}x${height} ${layout} ${sample}`;
    if (describe(found.format) !== describe(format)) {
      throw new FormatError(`page ${page} is ${describe(found.format)}, and page 0 is ${describe(format)}; remove it`);
    }
    batch = { first: page, pages, data: await samplesOf(found.image, format) };
  }

  async function load(page: number, into: Uint8Array): Promise<boolean> {
    const pages = page < singlyUntil ? 1 : Math.min(count - page, Math.ceil(BATCH_BYTES / bytes));
    try {
      if (page >= batch.first + batch.pages) await decode(page, pages);
    } catch (error) {
      if (!(error instanceof UndecodableError)) throw error;
      singlyUntil = Math.max(singlyUntil, page + pages);
      if (pages > 1) return load(page, into);
      damage ??= `page ${page} could not be read`;
      return false;
    }
    into.set(batch.data.subarray((page - batch.first) * bytes, (page - batch.first + 1) * bytes));
    return true;
  }

  async function* frames(): AsyncGenerator<RawFrame> {
    for (let index = 0; index < count; index++) yield { index, format, load: (into) => load(index, into) };
    if (!whole) damage ??= 'it is cut short';
  }

  return { format, count, frames: frames(), damage: () => damage, close: async () => {} };
}
