import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { FormatError } from './faults.js';
import type { MatVariable } from './formats/mat.js';
import type { NpyHeader } from './formats/npy.js';

/** This module is in dist/media, or bundled in dist/bundle. */
const WORKER = new URL('../media/arrays/hdf5-worker.js', import.meta.url);

export type Hdf5Variable = MatVariable & Partial<Pick<NpyHeader, 'type' | 'littleEndian'>>;

export interface Hdf5Request {
  path: string;
  /** Write this variable's items to an open file, in place of listing the variables. */
  copying?: { name: string; descriptor: number };
}

export async function askHdf5({ path, copying }: Hdf5Request, signal?: AbortSignal): Promise<Hdf5Variable[]> {
  const workerData = { path: realpathSync(path), copying };
  // The library prints a stack of its own for a damaged file.
  const worker = new Worker(WORKER, { workerData, execArgv: [], stderr: true });
  try {
    return (await once(worker, 'message', { signal }))[0];
  } catch (error) {
    signal?.throwIfAborted();
    const { syscall, code } = Object(error) as NodeJS.ErrnoException;
    if (syscall || code === 'ERR_MODULE_NOT_FOUND') throw error;
    throw new FormatError('it is a damaged MAT-file of version 7.3; save it again', { cause: error });
  } finally {
    await worker.terminate();
  }
}
