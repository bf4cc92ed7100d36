import { closeSync, fstatSync, readSync } from 'node:fs';

/** Bytes in order, from a file or a pipe. One call at a time. */
export interface ByteReader {
  /** The coming bytes, without taking them: `count` or more, unless the end comes first. Valid until the next call. */
  peek(count: number): Promise<Buffer>;
  /** Takes bytes that `peek` has shown. */
  skip(count: number): void;
  /** Fills a view of the workspace, and gives the number of bytes, which is smaller only at the end. */
  read(into: Uint8Array): Promise<number>;
  close(): void;
}

/** The most that `peek` may be asked for. */
export const PEEK_LIMIT = 1 << 17;

export type RandomAccess = Pick<FileReader, 'size' | 'readAt'>;

export class FileReader implements ByteReader {
  readonly size: number;
  position = 0;
  private closed = false;
  private peeked: { position: number; bytes: Buffer } = { position: 0, bytes: Buffer.alloc(0) };

  constructor(readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
  }

  async peek(count: number): Promise<Buffer> {
    const { position, peeked } = this;
    const offset = position - peeked.position;
    if (offset >= 0 && offset + count <= peeked.bytes.length) return peeked.bytes.subarray(offset);
    const bytes = Buffer.allocUnsafe(Math.max(count, 256));
    this.peeked = { position, bytes: bytes.subarray(0, this.readAt(position, bytes)) };
    return this.peeked.bytes;
  }

  skip(count: number): void {
    this.position += count;
  }

  async read(into: Uint8Array): Promise<number> {
    const count = this.readAt(this.position, into);
    this.position += count;
    return count;
  }

  /** Synchronous, since a trip through the thread pool takes longer than a frame from the page cache. */
  readAt(position: number, into: Uint8Array): number {
    let filled = 0;
    for (let count = 1; count > 0 && filled < into.length && !this.closed; filled += count) {
      count = readSync(this.descriptor, into, filled, into.length - filled, position + filled);
    }
    return filled;
  }

  close(): void {
    if (!this.closed && this.descriptor > 2) closeSync(this.descriptor);
    this.closed = true;
  }
}

/** Bytes beyond the end come as zeros. */
export function bytesAt(file: RandomAccess, position: number, count: number): Buffer {
  const bytes = Buffer.alloc(count);
  file.readAt(position, bytes);
  return bytes;
}
