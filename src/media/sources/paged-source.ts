import { openSync } from 'node:fs';
import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { FileReader } from '../byte-reader.js';
import { CUT_SHORT, FormatError, UndecodableError } from '../faults.js';
import type { RawFrame, RawSource } from './raw-source.js';
import { inspect, samplesOf } from './still.js';
import { countTiffPages } from '../formats/tiff-pages.js';

/** Opening a file walks all its pages, so they are decoded this many bytes at a time. */
const BATCH_BYTES = 1 << 24;

interface Pages {
  count: number;
  whole: boolean;
  /** Seconds from the first page to each, and to the end. */
  times?: number[];
}

/** A TIFF with one frame a page. */
export function openTiff(path: string): Promise<RawSource> {
  const file = new FileReader(openSync(path, 'r'));
  const pages = countTiffPages(file);
  file.close();
  return openPages(path, pages);
}

/** A WebP, which ffmpeg cannot read if it is animated. */
export async function openWebp(path: string): Promise<RawSource> {
  const { pages = 1, delay = [] } = await (await inspect(path)).image.metadata();
  let elapsed = 0;
  const times = [0, ...delay.map((milliseconds) => (elapsed += milliseconds) / 1000)];
  const isTimed = delay.length === pages && !delay.includes(0);
  return openPages(path, { count: pages, whole: true, times: isTimed ? times : undefined });
}

async function openPages(path: string, { count, whole, times }: Pages): Promise<RawSource> {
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
    for (let index = 0; index < count; index++) {
      yield { index, time: times?.[index], format, load: (into) => load(index, into) };
    }
    if (!whole) damage ??= CUT_SHORT;
  }

  const fps = times && count / times[count];
  return { format, count, fps, frames: frames(), damage: () => damage, close: async () => {} };
}
