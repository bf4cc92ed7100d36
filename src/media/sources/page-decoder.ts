import { rawBytes, type RawFormat } from '../../frames/raw.js';
import { UndecodableError } from '../faults.js';
import { inspect, samplesOf } from './sharp-image.js';

/** Opening a file walks all its pages, so they are decoded this many bytes at a time. */
const BATCH_BYTES = 1 << 24;

export interface DecodedPage {
  format: RawFormat;
  data: Uint8Array;
}

/** Decodes the pages of a file with sharp, in rising order. They come as they are stored, not turned upright. */
export class PageDecoder {
  private batch?: DecodedPage & { first: number; pages: number };
  /** Pages before this one are decoded singly, since a batch of them has failed. */
  private singlyUntil = 0;

  constructor(
    private readonly path: string,
    private readonly count: number,
    private readonly isWhole = true,
  ) {}

  async decode(page: number): Promise<DecodedPage> {
    let { batch } = this;
    if (!batch || page < batch.first || page >= batch.first + batch.pages) {
      const most = batch && page >= this.singlyUntil ? Math.ceil(BATCH_BYTES / rawBytes(batch.format)) : 1;
      const pages = Math.min(this.count - page, most);
      try {
        // Otherwise a broken chain of pages would fail every one.
        const { image, format } = await inspect(this.path, {
          page,
          pages,
          failOn: this.isWhole ? 'error' : 'truncated',
        });
        batch = this.batch = { format, first: page, pages, data: await samplesOf(image, format) };
      } catch (error) {
        if (!(error instanceof UndecodableError) || pages === 1) throw error;
        this.singlyUntil = page + pages;
        return this.decode(page);
      }
    }
    const bytes = rawBytes(batch.format);
    return {
      format: batch.format,
      data: batch.data.subarray((page - batch.first) * bytes, (page - batch.first + 1) * bytes),
    };
  }
}
