import { createWriteStream } from 'node:fs';
import { Readable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import type { NdArray } from '../frames/ndarray.js';
import { fileError } from './faults.js';
import { npyHeader, npyTypeOf } from './npy.js';

const CHUNK_BYTES = 1 << 20;
/** Floats barely compress. With no date of its own, the same model is the same file. */
const ENTRY_OPTIONS = { compress: false, mtime: new Date(1980, 0, 1), forceDosTimestamp: true };

/** Copies, because the caller may reuse its memory while they wait for the disk. */
function* chunksOf(header: Buffer, { buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Buffer> {
  yield header;
  for (let at = 0; at < byteLength; at += CHUNK_BYTES) {
    yield Buffer.from(new Uint8Array(buffer, byteOffset + at, Math.min(CHUNK_BYTES, byteLength - at)));
  }
}

/** Writes arrays one by one to a file that `numpy.load` opens. It turns to Zip64 past 4 GiB or 65,535 arrays. */
export class NpzWriter {
  private readonly zip = new ZipFile();
  private readonly stopped = new AbortController();
  private readonly written: Promise<void>;

  constructor(private readonly path: string) {
    const { signal } = this.stopped;
    this.written = pipeline(this.zip.outputStream, createWriteStream(path), { signal }).catch((error: unknown) =>
      this.stopped.abort(error),
    );
  }

  /** Settles once the data may be reused. */
  addArray(name: string, { shape, data }: NdArray): Promise<void> {
    if (shape.reduce((count, length) => count * length, 1) !== data.length) {
      throw new Error(`the array ${name} has ${data.length} values, but the shape (${shape.join(', ')})`);
    }
    return this.add(name, npyHeader(npyTypeOf(data), shape), data);
  }

  /** Stores text as NumPy does a string: one value of UTF-32. */
  addText(name: string, text: string): Promise<void> {
    const points = Uint32Array.from(text, (letter) => letter.codePointAt(0)!);
    return this.add(name, npyHeader(`U${points.length}`, []), points);
  }

  async close(): Promise<void> {
    this.zip.end();
    await this.written;
    this.throwIfStopped();
  }

  /** Stops at once, and leaves the file for the caller to remove. */
  async abort(): Promise<void> {
    this.stopped.abort();
    await this.written;
  }

  private async add(name: string, header: Buffer, data: ArrayBufferView): Promise<void> {
    // The zip keeps every entry's callback to the end, so the callback must let go of the stream.
    const waiting = [Readable.from(chunksOf(header, data), { objectMode: false })];
    const taken = finished(waiting[0], { signal: this.stopped.signal });
    const options = { ...ENTRY_OPTIONS, size: header.length + data.byteLength };
    this.zip.addReadStreamLazy(`${name}.npy`, options, (give) => give(null, waiting.pop()!));
    await taken.catch((error: unknown) => this.stopped.abort(error));
    this.throwIfStopped();
  }

  private throwIfStopped(): void {
    if (this.stopped.signal.aborted) throw fileError('write', this.path, this.stopped.signal.reason);
  }
}
