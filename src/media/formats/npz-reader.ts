import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { crc32 } from '../crc32.js';
import { FormatError } from '../faults.js';
import { NPY_HEADER_LIMIT, type NpyHeader, npyHeaderLength, parseNpyHeader } from './npy.js';

const MAX_ENTRIES = 2 ** 22;
/** Enough for three float32 planes of the largest frame. */
const MAX_ENTRY_BYTES = 2 ** 30;
const MAX_TEXT_BYTES = 1024;

/** A system error stays as it is. Anything else that the zip or inflate code throws is the file's fault. */
function blameFile(error: unknown, subject: string): unknown {
  if ((error as NodeJS.ErrnoException).syscall || error instanceof FormatError) return error;
  return new FormatError(`${subject} (${(error as Error).message.split(/[.\n]/)[0]})`);
}

/** Reads the arrays of a file from `numpy.savez` or `savez_compressed`, one at a time. Faults are FormatErrors. */
export class NpzReader {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(path: string): Promise<NpzReader> {
    let zip: ZipFile | undefined;
    try {
      zip = await openPromise(path, { autoClose: false });
      if (zip.entryCount > MAX_ENTRIES) throw new FormatError(`it lists ${zip.entryCount} arrays, over ${MAX_ENTRIES}`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.replace(/\.npy$/, ''), entry);
      return new NpzReader(zip, entries);
    } catch (error) {
      zip?.close();
      throw blameFile(error, 'it is no whole .npz file');
    }
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** Checks every array against its checksum, a chunk at a time. */
  async verify(signal?: AbortSignal): Promise<void> {
    for (const name of this.entries.keys()) {
      signal?.throwIfAborted();
      await this.scan(name, () => {});
    }
  }

  /** `check` may refuse the header before any memory is taken for the data. */
  async readArray(name: string, check: (header: NpyHeader) => void): Promise<{ header: NpyHeader; bytes: Uint8Array }> {
    const header = parseNpyHeader(await this.readStart(name, NPY_HEADER_LIMIT));
    const stored = this.entryOf(name).uncompressedSize - header.dataOffset;
    if (stored !== header.dataBytes) {
      throw new FormatError(`the shape of ${name} needs ${header.dataBytes} bytes, and it has ${stored}`);
    }
    check(header);
    const bytes = new Uint8Array(header.dataBytes);
    await this.scan(name, (chunk, at) => {
      const skipped = Math.max(0, header.dataOffset - at);
      if (skipped < chunk.length) bytes.set(chunk.subarray(skipped), at + skipped - header.dataOffset);
    });
    return { header, bytes };
  }

  /** A short string, as NumPy stores one. */
  async readText(name: string): Promise<string> {
    const bytes = await this.readStart(name, MAX_TEXT_BYTES);
    const start = npyHeaderLength(bytes);
    if (!/'<U\d+'/.test(bytes.toString('latin1', 0, start))) throw new FormatError(`expected ${name} to be text`);
    return bytes.toString('utf16le', start).replaceAll('\0', '');
  }

  close(): void {
    this.zip.close();
  }

  private entryOf(name: string): Entry {
    const entry = this.entries.get(name);
    if (!entry) throw new FormatError(`it has no array ${name}`);
    if (entry.uncompressedSize > MAX_ENTRY_BYTES) {
      throw new FormatError(`${name} has ${entry.uncompressedSize} bytes, and the limit is ${MAX_ENTRY_BYTES}`);
    }
    return entry;
  }

  private async *chunks(name: string): AsyncGenerator<Buffer> {
    try {
      yield* await this.zip.openReadStreamPromise(this.entryOf(name));
    } catch (error) {
      throw blameFile(error, `${name} cannot be unpacked`);
    }
  }

  private async readStart(name: string, length: number): Promise<Buffer> {
    let start = Buffer.alloc(0);
    for await (const chunk of this.chunks(name)) {
      start = Buffer.concat([start, chunk]);
      if (start.length >= length) break;
    }
    return start.subarray(0, length);
  }

  private async scan(name: string, take: (chunk: Buffer, at: number) => void): Promise<void> {
    let [at, checksum] = [0, 0];
    for await (const chunk of this.chunks(name)) {
      take(chunk, at);
      checksum = crc32(chunk, checksum);
      at += chunk.length;
    }
    if (checksum !== this.entryOf(name).crc32) throw new FormatError(`${name} does not match its checksum`);
  }
}
