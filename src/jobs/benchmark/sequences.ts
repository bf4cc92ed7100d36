// Finds the sequences of a data set in CDnet's or SBI's layout.
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { McurError } from '../../errors.js';
import { isImageName, listImages } from '../../media/sources/image-list.js';
import { type Folder, foldersUnder } from '../runs/tree.js';

export interface Sequence {
  name: string;
  /** The folders between the data set's and its own, with slashes. */
  category: string;
  folder: string;
  input: string;
  /** The true background, and the labels of the masks. It has at least one. */
  gt?: string;
  gtMasks?: string;
}

const INPUT = /^input(\.(?!txt$|json$|csv$)\w+)?$/i;
const TRUTH = /^(groundtruth|labels|gt)(\.(mkv|avi|mp4|npy|mat|tiff?))?$/i;
const BACKGROUND = /^gt([_-].*)?\.\w+$/i;
const LABELS = /^gt\d+\./i;

/** Folders come first, since a video beside one was probably made of it. */
function pathsIn({ path, files, folders }: Folder, pattern: RegExp): string[] {
  return [...folders, ...files].filter((name) => pattern.test(name)).map((name) => join(path, name));
}

/** SBI keeps the true background beside the frames' folder, or alone in a folder of its own. */
function truthIn(folder: Folder): Pick<Sequence, 'gt' | 'gtMasks'> {
  const still = folder.files.find((name) => BACKGROUND.test(name) && isImageName(name));
  let gt = still && join(folder.path, still);
  let gtMasks: string | undefined;
  for (const path of pathsIn(folder, TRUTH).filter((path) => path !== gt)) {
    const images = folder.folders.has(basename(path)) ? listImages(path).map((image) => image.path) : [];
    if (images.length === 1 && !LABELS.test(basename(images[0]))) gt ??= images[0];
    else gtMasks ??= path;
  }
  return { gt, gtMasks };
}

export function findSequences(dataset: string, warn?: (message: string) => void): Sequence[] {
  const sequences: Sequence[] = [];
  for (const folder of foldersUnder(dataset)) {
    const { path, error } = folder;
    if (error && path === dataset) throw error;
    if (error) warn?.(`${(error as Error).message}; any sequences there are left out`);
    const [input] = pathsIn(folder, INPUT);
    if (!input) continue;
    const truth = truthIn(folder);
    folder.folders.clear();
    const category = path === dataset ? '' : relative(dataset, dirname(path)).replaceAll(sep, '/');
    if (truth.gt ?? truth.gtMasks)
      sequences.push({ name: basename(resolve(path)), category, folder: path, input, ...truth });
    else warn?.(`${path} has neither groundtruth nor GT.png, so it is left out`);
  }
  if (sequences.length > 0) return sequences;
  throw new McurError(`${dataset} holds no sequence; each is a folder with input, and with groundtruth or GT.png`);
}
