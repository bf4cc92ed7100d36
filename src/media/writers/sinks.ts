import { closeSync, fstatSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { ClosedPipeError, fileError, isClosedPipe, onFile } from '../faults.js';
import { send } from '../ffmpeg/process.js';

/** Where uncompressed frames go. */
export interface Sink {
  write(...pieces: Uint8Array[]): Promise<void>;
  close(): Promise<void>;
}

export interface FileSink extends Sink {
  rewriteStart(bytes: Uint8Array): Promise<void>;
}

function writeAll(descriptor: number, name: string, pieces: Uint8Array[]): Promise<void> {
  return onFile('write', name, () => pieces.forEach((piece) => writeFileSync(descriptor, piece)));
}

export async function fileSink(path: string): Promise<FileSink> {
  const descriptor = await onFile('write', path, () => openSync(path, 'w'));
  let closing: Promise<void> | undefined;
  return {
    write: (...pieces) => writeAll(descriptor, path, pieces),
    rewriteStart: (bytes) => onFile('write', path, () => void writeSync(descriptor, bytes, 0, bytes.length, 0)),
    close: () => (closing ??= onFile('write', path, () => closeSync(descriptor))),
  };
}

/** A failed write is reported to its callback. Without a listener, it would end the process as well. */
function ignoreError(): void {}

export function stdoutSink(signal?: AbortSignal): Sink {
  const close = async (): Promise<void> => {};
  // On a file, process.stdout takes a partial write for a whole one.
  if (fstatSync(1).isFile()) return { write: (...pieces) => writeAll(1, 'standard output', pieces), close };
  const { stdout } = process;
  stdout.off('error', ignoreError).on('error', ignoreError);
  return {
    async write(...pieces) {
      signal?.throwIfAborted();
      let onAbort = (): void => {};
      try {
        // A reader that has stopped reading must not keep an interrupted run waiting.
        await new Promise((resolve, reject) => {
          signal?.addEventListener('abort', (onAbort = () => reject(signal.reason)));
          send(stdout, ...pieces).then(resolve, reject);
        });
      } catch (error) {
        throw isClosedPipe(error)
          ? new ClosedPipeError('standard output was closed')
          : fileError('write', 'standard output', error);
      } finally {
        signal?.removeEventListener('abort', onAbort);
      }
    },
    close,
  };
}
