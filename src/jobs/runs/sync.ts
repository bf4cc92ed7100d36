import { closeSync, fsyncSync, openSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** What systems answer that cannot sync a folder, as Windows, or cannot sync at all, as some network mounts. */
const UNSUPPORTED = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM', 'EISDIR', 'EACCES'];

/** Waits until a file, or the list of a folder's names, is on the disk. */
export function syncEntry(path: string): void {
  let descriptor: number | undefined;
  try {
    // Windows syncs only what is open for writing.
    descriptor = openSync(path, statSync(path).isDirectory() ? 'r' : 'r+');
    fsyncSync(descriptor);
  } catch (error) {
    if (!UNSUPPORTED.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The files of an output, which may be a folder of frames, and last the output itself. */
export function entriesOf(path: string): string[] {
  return [...(statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : []), path];
}
