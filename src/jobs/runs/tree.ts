import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../../media/faults.js';
import { naturalOrder } from '../../media/sources/image-list.js';

/** What systems keep for themselves on a card or a disk. */
const PASSED_OVER = /^(\.|\$RECYCLE\.BIN$|System Volume Information$|lost\+found$|@eaDir$|__MACOSX$)/i;

export interface Folder {
  path: string;
  /** The names of its files, in natural order. */
  files: string[];
  /** The names of the folders in it that are still to be visited. The caller may take some out. */
  folders: Set<string>;
  /** Why it could not be listed. */
  error?: unknown;
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** A folder and all below it, in natural order. Links are followed, but to no folder twice. */
export function* foldersUnder(path: string, seen = new Set<string>()): Generator<Folder> {
  const folder: Folder = { path, files: [], folders: new Set() };
  try {
    const real = realpathSync(path);
    if (seen.has(real)) return;
    seen.add(real);
    const entries = new Map(readdirSync(path, { withFileTypes: true }).map((entry) => [entry.name, entry]));
    for (const name of naturalOrder([...entries.keys()].filter((name) => !PASSED_OVER.test(name)))) {
      if (!entries.get(name)!.isFile() && isFolder(join(path, name))) folder.folders.add(name);
      else folder.files.push(name);
    }
  } catch (error) {
    folder.error = fileError('read', path, error);
  }
  yield folder;
  for (const name of folder.folders) yield* foldersUnder(join(path, name), seen);
}
