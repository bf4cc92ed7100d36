// Closed arenas, such as the wells of a plate: a grid, painted patches, or those that a picture shows.
import { type Box, boxArea, heightOf, widthOf } from '../frames/geometry.js';
import type { Picture } from '../frames/picture.js';
import type { Size } from '../frames/pose.js';
import type { Heap } from '../kernels/heap.js';
import type { Blob, Blobs } from '../solver/blobs.js';
import { blobsOfMask, levelAt } from './mask-blobs.js';

/** In reading order. */
export interface Arenas {
  /** Each pixel's arena from 1, or 0. */
  labels: Uint16Array;
  boxes: Box[];
  areas: number[];
}

/** An arena that is found fills this share of its box, as a disc with an animal at its wall does. */
const LEAST_FILL = 0.65;
/** Together such arenas cover this share of the picture, and their areas are within this factor of the usual one. */
const LEAST_COVER = 0.1;
const ALIKE = 1.5;
const LEVEL_STEP = 8;

export function gridOfArenas(columns: number, rows: number, box: Box, { width, height }: Size): Arenas {
  const labels = new Uint16Array(width * height);
  const boxes = Array.from({ length: columns * rows }, (_, index): Box => {
    const across = (line: number): number => Math.round(box.left + (line * widthOf(box)) / columns);
    const down = (line: number): number => Math.round(box.top + (line * heightOf(box)) / rows);
    const [column, row] = [index % columns, Math.floor(index / columns)];
    const cell = { left: across(column), top: down(row), right: across(column + 1), bottom: down(row + 1) };
    for (let y = cell.top; y < cell.bottom; y++) labels.fill(index + 1, y * width + cell.left, y * width + cell.right);
    return cell;
  });
  return { labels, boxes, areas: boxes.map(boxArea) };
}

/** Row by row. A row is what begins above the middle of its highest box, so a plate may lie a little askew. */
function inReadingOrder(blobs: Blob[]): Blob[] {
  const rows: Blob[][] = [];
  for (const blob of blobs.toSorted((a, b) => a.top - b.top)) {
    const last = rows.at(-1)?.at(-1);
    if (last && blob.top < (last.top + last.bottom) / 2) rows.at(-1)!.push(blob);
    else rows.push([blob]);
  }
  return rows.flatMap((row) => row.sort((a, b) => a.left - b.left));
}

/** With `isFilled`, each row of an arena is filled from end to end, which takes in its animals. */
export function arenasOfBlobs(
  { blobs, runs }: Blobs,
  chosen: Blob[],
  { width, height }: Size,
  isFilled = false,
): Arenas {
  const boxes = inReadingOrder(chosen);
  const numbers = new Map(boxes.map((blob, index) => [blob, index + 1]));
  const labels = new Uint16Array(width * height);
  const starts = new Map<number, number>();
  for (let at = 0; at < runs.length; at += 4) {
    const [row, number] = [runs[at] * width, numbers.get(blobs[runs[at + 3]])];
    if (!number) continue;
    if (!isFilled || (starts.get(number) ?? -1) < row) starts.set(number, row + runs[at + 1]);
    labels.fill(number, starts.get(number), row + runs[at + 2]);
  }
  return {
    labels,
    boxes: boxes.map(({ left, top, right, bottom }) => ({ left, top, right, bottom })),
    areas: boxes.map(({ area }) => area),
  };
}

/** Of compact blobs, those of the size that covers most of the picture. */
function mostAlike(blobs: Blob[], pixels: number): Blob[] {
  const compact = blobs.filter(
    (blob) =>
      blob.area > pixels / 5000 &&
      blob.area < pixels / 2 &&
      blob.area >= LEAST_FILL * Math.max(boxArea(blob), Math.max(widthOf(blob), heightOf(blob)) ** 2 / 8),
  );
  const kinds = compact.map(({ area }) =>
    compact.filter((other) => other.area < ALIKE * area && area < ALIKE * other.area),
  );
  return kinds.reduce((best, kind) => (kind.length > 1 && coverOf(kind) > coverOf(best) ? kind : best), []);
}

const coverOf = (blobs: Blob[]): number => blobs.reduce((sum, { area }) => sum + area, 0);

/** The most patches of one size that any level sets apart, as lighter or as darker. Undefined if there are none. */
export function findArenas(heap: Heap, picture: Picture, roi?: Uint8Array): Arenas | undefined {
  const pixels = picture.width * picture.height;
  const mask = new Uint8Array(pixels);
  const searched = roi?.reduce((sum, level) => sum + (level & 1), 0) ?? pixels;
  let best = { found: undefined as Blobs | undefined, chosen: [] as Blob[] };
  for (let level = LEVEL_STEP; level < 256; level += LEVEL_STEP) {
    for (const isLight of [true, false]) {
      for (let at = 0; at < pixels; at++) mask[at] = levelAt(picture, at) >= level === isLight ? (roi?.[at] ?? 255) : 0;
      const found = blobsOfMask(heap, mask, picture);
      const chosen = mostAlike(found.blobs, pixels);
      const gain = chosen.length - best.chosen.length || coverOf(chosen) - coverOf(best.chosen);
      if (gain > 0 && coverOf(chosen) >= LEAST_COVER * searched) best = { found, chosen };
    }
  }
  return best.found && arenasOfBlobs(best.found, best.chosen, picture, true);
}
