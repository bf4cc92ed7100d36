import { mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { McurError } from '../../errors.js';
import { startTime } from './claim.js';
import { realPath } from './earlier-run.js';
import { explainWriteFailure } from './faults.js';

const remove = (path: string): void => rmSync(path, { recursive: true, force: true });
let started = 0;

/** Hidden, beside `target`. What killed processes left there is cleared away. */
function partialPath(target: string): string {
  const [folder, prefix] = [dirname(target), `.${basename(target)}.partial-`];
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) {
    if (name.startsWith(prefix) && startTime(parseInt(name.slice(prefix.length))) === undefined)
      remove(join(folder, name));
  }
  return join(folder, `${prefix}${process.pid}-${started++}`);
}

/**
 * Has `write` make a file, or a folder of frames, that takes the place of `path` only once it is whole. A device or a
 * pipe is written to directly. The caller makes sure that a folder may be replaced.
 */
export async function replaceFile<Result>(
  path: string,
  write: (partial: string) => Promise<Result>,
  kind: 'file' | 'folder' = 'file',
): Promise<Result> {
  let partial: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && existing.isDirectory() !== (kind === 'folder')) {
      throw new McurError(`cannot write to ${path}: it is not a ${kind}; choose another name`);
    }
    if (kind === 'file' && existing?.isFile() === false) return await write(path);
    const target = realPath(path);
    const result = await write((partial = partialPath(target)));
    if (kind === 'folder') remove(target);
    renameSync(partial, target);
    return result;
  } catch (error) {
    if (partial && error instanceof McurError) error.message = error.message.replace(partial, () => path);
    throw explainWriteFailure(error, path);
  } finally {
    if (partial) remove(partial);
  }
}
