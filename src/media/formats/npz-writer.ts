// An uncompressed Zip64 file. A model is many small arrays, and a zip library's streams take longer over them than
// the rest of a short run does.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { NdArray } from '../../frames/ndarray.js';
import { crc32 } from '../crc32.js';
import { onFile } from '../faults.js';
import { npyHeader, npyTypeOf } from './npy.js';

const SIGNATURES = { entry: 0x04034b50, listing: 0x02014b50, end64: 0x06064b50, locator: 0x07064b50, end: 0x06054b50 };
const ZIP64_VERSION = 45;
/** 1 January 1980. With no date of its own, the same model is the same file. */
const DATE = 0x21;
/** Stands in a 32-bit field whose value is in a Zip64 record. */
const ELSEWHERE = 0xffffffff;

/** Little-endian fields. Each digit of `widths` is the number of bytes of one value. */
function record(widths: string, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(8 * values.length);
  let at = 0;
  for (const [index, value] of values.entries()) {
    bytes.writeUIntLE(value, at, Math.min(+widths[index], 6));
    at += +widths[index];
  }
  return bytes.subarray(0, at);
}

/** Writes arrays one by one, straight from their memory, to a file that `numpy.load` opens. */
export class NpzWriter {
  private descriptor?: number;
  private position = 0;
  /** As text, since a small Buffer would keep the whole of Node's pool that it was cut from. */
  private readonly listings: string[] = [];

  constructor(private readonly path: string) {}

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
    const directory = Buffer.from(this.listings.join(''), 'latin1');
    const [count, size, start] = [this.listings.length, directory.length, this.position];
    const end = Buffer.concat([
      record('4822448888', SIGNATURES.end64, 44, ZIP64_VERSION, ZIP64_VERSION, 0, 0, count, count, size, start),
      record('4484', SIGNATURES.locator, 0, start + size, 1),
      record('42222442', SIGNATURES.end, 0, 0, 0xffff, 0xffff, ELSEWHERE, ELSEWHERE, 0),
    ]);
    await this.write(directory, end);
    await onFile('write', this.path, () => this.release());
  }

  /** Leaves the file for the caller to remove. */
  async abort(): Promise<void> {
    await onFile('write', this.path, () => this.release()).catch(() => {});
  }

  private add(name: string, header: Buffer, data: ArrayBufferView): Promise<void> {
    const fileName = Buffer.from(`${name}.npy`);
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    const size = header.length + bytes.length;
    const checksum = crc32(bytes, crc32(header, 0));
    // The zeros are the flags, the method and the time.
    const facts = record('222224442', ZIP64_VERSION, 0, 0, 0, DATE, checksum, size, size, fileName.length);
    const place = record('228', 1, 8, this.position);
    const listing = [record('42', SIGNATURES.listing, ZIP64_VERSION), facts];
    this.listings.push(
      Buffer.concat([...listing, record('222244', place.length, 0, 0, 0, 0, ELSEWHERE), fileName, place]).toString(
        'latin1',
      ),
    );
    return this.write(Buffer.concat([record('4', SIGNATURES.entry), facts, record('2', 0), fileName, header]), bytes);
  }

  private write(...pieces: Uint8Array[]): Promise<void> {
    return onFile('write', this.path, () => {
      if (this.position === 0) this.descriptor ??= openSync(this.path, 'w');
      for (const piece of pieces) {
        writeFileSync(this.descriptor!, piece);
        this.position += piece.length;
      }
    });
  }

  private release(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
