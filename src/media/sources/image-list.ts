import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { fileError } from '../faults.js';
import { findWrap } from './photo-order.js';

export interface ImageFile {
  path: string;
  /** The number in its name, or its place from 0 if the names have no rising numbers. */
  number: number;
}

export interface ImageList {
  files: ImageFile[];
  /** Whether the numbers come from the names. */
  numbered: boolean;
  /** Images with no number in their names, among many that have one. */
  unnumbered: string[];
  /** The name after which a camera's counter started again. Later numbers count on from it. */
  wrapsAfter?: string;
}

const IMAGE_NAME = /\.(png|jpe?g|jpe|jfif|bmp|tiff?|tf[28]|btf|lsm|stk|webp|avif|gif|p[bgpn]m|tga|jp2|dpx|exr)$/i;
const WILDCARD = /(%%|%\d*d|\*)/;
const MAX_NUMBER = 2 ** 31 - 1;

export function isImageName(name: string): boolean {
  return IMAGE_NAME.test(name);
}

export function isPattern(path: string): boolean {
  return /%\d*d|\*/.test(basename(path).replaceAll('%%', ''));
}

/** Sorts as text does, with each run of digits taken as a number and letter case ignored. */
export function naturalOrder(names: string[]): string[] {
  const keyOf = (name: string): string =>
    parse(name)
      .name.toLowerCase()
      .replace(/\d+/g, (run) => run.padStart(24, '0'));
  const keys = new Map(names.map((name) => [name, `${keyOf(name)}\0${name}`]));
  return names.toSorted((a, b) => (keys.get(a)! < keys.get(b)! ? -1 : 1));
}

/** The last run of digits that rises from each name to the next, so `cam2_0007_v1` is 7. */
function risingNumbers(names: string[]): number[] | undefined {
  const runs = names.map((name) => (parse(name).name.match(/\d+/g) ?? []).map(Number));
  for (let back = 1; back <= (runs[0]?.length ?? 0); back++) {
    const numbers = runs.map((run) => run.at(-back) ?? NaN);
    if (numbers.every((number, index) => number <= MAX_NUMBER && number > (numbers[index - 1] ?? -1))) return numbers;
  }
  return undefined;
}

function list(folder: string, accepts: (name: string) => boolean): ImageList {
  const names = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith('.') && accepts(entry.name))
    .filter(
      (entry) => entry.isFile() || statSync(join(folder, entry.name), { throwIfNoEntry: false })?.isFile() !== false,
    )
    .map((entry) => entry.name);
  const hasNumber = (name: string): boolean => /\d/.test(parse(name).name);
  const withNumbers = names.filter(hasNumber);
  const isSeries = 2 * withNumbers.length > names.length;
  const sorted = naturalOrder(isSeries ? withNumbers : names);
  const numbers = risingNumbers(sorted);
  const files = sorted.map((name, index) => ({ path: join(folder, name), number: numbers?.[index] ?? index }));
  const wrap =
    numbers &&
    findWrap(
      files.map(({ path }) => path),
      numbers,
    );
  const later = wrap ? files.splice(0, wrap.start).map((file) => ({ ...file, number: file.number + wrap.period })) : [];
  return {
    files: files.concat(later),
    wrapsAfter: wrap && sorted.at(-1),
    numbered: numbers !== undefined,
    unnumbered: isSeries ? names.filter((name) => !hasNumber(name)).sort() : [],
  };
}

export function listFolder(folder: string): ImageList {
  return list(folder, isImageName);
}

/** The folder itself, or the `input` of a benchmark's sequence, which has beside it no image but its region. */
export function framesFolder(folder: string): string {
  const input = join(folder, 'input');
  if (!statSync(input, { throwIfNoEntry: false })?.isDirectory()) return folder;
  const hasFrames = (path: string): boolean =>
    readdirSync(path).some((name) => isImageName(name) && !/^(\.|ROI\.)/i.test(name));
  return !hasFrames(folder) && hasFrames(input) ? input : folder;
}

/** The files that match a name with `%d`, `%06d` or `*` in it. Gaps in the numbers do not end the list. */
export function listPattern(pattern: string): ImageList {
  const pieces = basename(pattern)
    .split(WILDCARD)
    .map((piece, index) => {
      if (index % 2 === 0) return piece.replace(/[^\w]/g, '\\$&');
      return piece === '%%' ? '%' : piece === '*' ? '.*' : `\\d{${Number(piece.slice(1, -1)) || 1},}`;
    });
  const expression = new RegExp(`^${pieces.join('')}$`);
  return list(dirname(pattern), (name) => expression.test(name) && isImageName(name));
}

/** A folder's images in natural order. Hidden files and other files are left out. */
export function listImages(folder: string): ImageFile[] {
  try {
    return listFolder(folder).files;
  } catch (error) {
    throw fileError('read', folder, error);
  }
}
