import { closeSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { type ByteReader, FileReader } from './byte-reader.js';
import { onFile } from './faults.js';
import { openNameless } from './temporary.js';

export async function drain(reader: ByteReader, write: (bytes: Buffer) => Promise<void>): Promise<void> {
  for (let bytes; (bytes = Buffer.from(await reader.peek(1))).length > 0;) {
    reader.skip(bytes.length);
    await write(bytes);
  }
}

/** Copies the rest of a pipe to the disk. The caller closes the descriptor. */
export async function spool(reader: ByteReader): Promise<number> {
  const name = `a copy of the piped video in ${tmpdir()}`;
  const copy = await onFile('write', name, openNameless);
  let size = 0;
  // Writing by position leaves the descriptor at the start, where ffmpeg on macOS and Windows takes it over.
  const append = (bytes: Buffer): void => {
    for (let done = 0, count; done < bytes.length; done += count, size += count) {
      count = writeSync(copy, bytes, done, bytes.length - done, size);
    }
  };
  try {
    await drain(reader, (bytes) => onFile('write', name, () => append(bytes)));
    return copy;
  } catch (error) {
    closeSync(copy);
    throw error;
  }
}

/** A file as it is, or else a copy of the pipe, which is then closed. */
export async function asFile(reader: ByteReader): Promise<FileReader> {
  if (reader instanceof FileReader) return reader;
  const file = new FileReader(await spool(reader));
  reader.close();
  return file;
}
