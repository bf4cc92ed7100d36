// Finds what the pages of a stack stand for, as each program notes it in the first page or in the file's header.
import { bytesAt } from '../byte-reader.js';
import type { TiffDirectory, TiffFile } from './tiff-directory.js';
import { omeAxes } from './tiff-ome.js';
import {
  type Axis,
  FILM,
  inOrder,
  orderFrom,
  type Plane,
  product,
  sizeFrom,
  type StackAxes,
  toSeconds,
} from './tiff-planes.js';

/** The numbers by which Micro-Manager marks the place of its index, the index, and a file of its NDTiff format. */
const MICRO_MANAGER = { indexPlace: 54_773_648, index: 3_453_623, ndTiff: 483_729 };
const SCIFIO_AXES: Record<string, string> = { X: '', Y: '', Channel: 'C', Z: 'Z' };

/** ImageJ's lines, which Bio-Formats and SCIFIO write too. */
function imageJAxes(description: string, samplesPerPixel: number, pages: number): StackAxes | undefined {
  if (!/^(ImageJ|SCIFIO)=/.test(description)) return undefined;
  const field = (key: string): string | undefined => new RegExp(`^${key}=(.*)$`, 'm').exec(description)?.[1].trim();
  const sizes = { C: sizeFrom(field('channels')), Z: sizeFrom(field('slices')), T: sizeFrom(field('frames')) };
  // Bio-Formats counts the colours of an RGB page as channels.
  const colours = sizes.C % samplesPerPixel === 0 && pages < product(sizes) ? samplesPerPixel : 1;
  sizes.C /= colours;
  const [names, scales, units] = ['axes', 'scales', 'units'].map((key) => field(key)?.split(',') ?? []);
  const order = orderFrom(
    field('order')?.replace('default', '') ?? names.map((name) => SCIFIO_AXES[name] ?? 'T').join(''),
  );
  const time = names.indexOf('Time');
  const interval =
    toSeconds(field('finterval'), field('tunit')) ??
    toSeconds(`${1 / Number(field('fps'))}`) ??
    (/^(null)?$/.test(units[time] ?? '') ? undefined : toSeconds(scales[time], units[time]));
  return {
    promised: colours > 1 ? product(sizes) : sizeFrom(field('images')),
    planes: inOrder(order, sizes),
    interval,
  };
}

/** tifffile notes the shape of the array, and the names of its axes if it was told them. */
function arrayAxes(description: string, samplesPerPixel: number): StackAxes | undefined {
  const shape = /"shape": *\[([\d, ]+)\]/.exec(description)?.[1].split(',').map(Number);
  if (!shape) return undefined;
  const ofPages = shape.slice(0, samplesPerPixel > 1 || shape.at(-1) === 1 ? -3 : -2);
  const names = /"axes": *"(\w+)"/.exec(description)?.[1] ?? ['T', 'TC', 'TZC'][ofPages.length - 1] ?? '';
  const axes = ofPages.map((_, index) => (/[CZ]/.test(names[index]) ? names[index] : 'T') as Axis);
  const sizes = { C: 1, Z: 1, T: 1 };
  for (const [index, axis] of axes.entries()) sizes[axis] *= Math.max(1, ofPages[index]);
  // Without names, the longest axis is time.
  if (!description.includes('"axes"') && axes.join('') === 'TC' && sizes.C > sizes.T) {
    [sizes.C, sizes.T] = [sizes.T, sizes.C];
    axes.reverse();
  }
  const order = orderFrom(axes.reverse().join(''));
  const planes = (count: number): Plane[] => {
    // Arrays that were appended to the first come after it in time.
    const later = Math.ceil(count / product(sizes));
    return inOrder(order, { ...sizes, T: sizes.T * later })(count);
  };
  return { promised: /"truncated": *true/.test(description) ? product(sizes) : undefined, planes };
}

/** Zeiss has a record with the sizes, and MetaMorph an entry for each of the planes that follow its one directory. */
function microscopeAxes(tags: TiffDirectory): StackAxes | undefined {
  const zeiss = tags.bytes('zeissInfo');
  if (zeiss.length >= 28) {
    const [Z, T] = [16, 24].map((at) => Math.max(1, zeiss.readInt32LE(at)));
    return { planes: inOrder(orderFrom(), { C: 1, Z, T }) };
  }
  return tags.count('metaMorphPlanes') > 0 ? { ...FILM, promised: tags.count('metaMorphPlanes') } : undefined;
}

/** Micro-Manager stores pages as they were taken, and lists each with its channel, slice, time and stage position. */
function microManagerAxes({ file, littleEndian }: TiffFile, directories: number[]): Partial<StackAxes> | undefined {
  const words = (at: number, count: number): number[] => {
    const bytes = bytesAt(file, Math.min(at, file.size), 4 * count);
    return Array.from({ length: count }, (_, index) =>
      bytes[littleEndian ? 'readUInt32LE' : 'readUInt32BE'](4 * index),
    );
  };
  const [mark, indexAt] = words(8, 2);
  if (mark === MICRO_MANAGER.ndTiff) return { describedIn: 'NDTiff.index' };
  const [indexMark, count] = mark === MICRO_MANAGER.indexPlace ? words(indexAt, 2) : [];
  if (indexMark !== MICRO_MANAGER.index || indexAt + 20 * count > file.size) return undefined;
  const pageAt = new Map(directories.map((at, page) => [at, page]));
  const planes: (Plane & { position: number })[] = [];
  for (let entry = 0; entry < count; entry++) {
    const [C, Z, T, position, at] = words(indexAt + 8 + 20 * entry, 5);
    if (pageAt.has(at)) planes.push({ page: pageAt.get(at)!, C, Z, T, position });
    pageAt.delete(at);
  }
  // A recording that was broken off may have an index that ends too soon.
  if (pageAt.size > 0) return undefined;
  return {
    planes: () => planes.filter(({ position }) => position === planes[0].position),
    series: new Set(planes.map(({ position }) => position)).size,
    describedIn: undefined,
  };
}

/** `directories` are the places of the pages in the file that is called `fileName`. */
export function readStackAxes(tiff: TiffFile, directories: number[], fileName: string): StackAxes {
  const tags = tiff.directory(directories[0])!;
  const [description, samplesPerPixel] = [tags.text('description'), tags.number('samplesPerPixel', 1)];
  const described =
    imageJAxes(description, samplesPerPixel, directories.length) ??
    omeAxes(description, fileName) ??
    arrayAxes(description, samplesPerPixel) ??
    microscopeAxes(tags);
  return { ...(described ?? FILM), ...microManagerAxes(tiff, directories) };
}
