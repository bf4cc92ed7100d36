// An animal that never moves is part of the background. It is found as a spot that looks like the other animals.
import { boxArea, overlap, padded } from '../frames/geometry.js';
import type { Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { Blob, Blobs } from '../solver/blobs.js';
import { blobsOfMask, levelAt, MASK_EVIDENCE } from './mask-blobs.js';
import { type Ellipse, ellipseOf, partsOf } from './parts.js';
import type { Subject } from './subject.js';
import { JITTER, TUNING } from './tuning.js';

interface Spot {
  blob: Blob;
  /** Three numbers for each run: its row, its first column and the column after its last. */
  runs: number[];
}

/** 255 where a pixel is at least `brighter` levels above the mean within `radius` of it, or below if that is negative. */
function standingOut(picture: Picture, radius: number, brighter: number): Uint8Array {
  const { width, height } = picture;
  const mask = new Uint8Array(width * height);
  const columns = new Int32Array(width);
  const add = (row: number, sign: number): void => {
    if (row >= 0 && row < height)
      for (let x = 0; x < width; x++) columns[x] += sign * levelAt(picture, row * width + x);
  };
  for (let y = -radius; y < height; y++) {
    add(y + radius, 1);
    add(y - radius - 1, -1);
    const rows = Math.min(height - 1, y + radius) - Math.max(0, y - radius) + 1;
    for (let x = -radius, sum = 0; x < width && y >= 0; x++) {
      sum += (x + radius < width ? columns[x + radius] : 0) - (x > radius ? columns[x - radius - 1] : 0);
      if (x < 0) continue;
      const mean = sum / (rows * (Math.min(width - 1, x + radius) - Math.max(0, x - radius) + 1));
      if ((levelAt(picture, y * width + x) - mean) / brighter >= 1) mask[y * width + x] = 255;
    }
  }
  return mask;
}

/** How far a spot stands out from nearly all the pixels around it, which the corner of a wall does not. */
function contrastOf(picture: Picture, { blob, runs }: Spot, sign: number): number {
  const { left, top, right, bottom } = padded(blob, JITTER);
  if (left < 0 || top < 0 || right >= picture.width || bottom >= picture.height) return 0;
  const level = (x: number, y: number): number => sign * levelAt(picture, y * picture.width + x);
  const around: number[] = [];
  for (let x = left; x <= right; x++) around.push(level(x, top), level(x, bottom));
  for (let y = top; y <= bottom; y++) around.push(level(left, y), level(right, y));
  let sum = 0;
  for (let at = 0; at < runs.length; at += 3)
    for (let x = runs[at + 1]; x < runs[at + 2]; x++) sum += level(x, runs[at]);
  return sum / blob.area - around.sort((a, b) => a - b)[Math.floor((1 - TUNING.stirring) * around.length)];
}

export class StillAnimals {
  private spots: Spot[] = [];
  private brighter = 0;

  search(heap: Heap, picture: Picture, typical: Subject): void {
    const along = Math.exp(typical.looks[1]);
    this.brighter = typical.merit.mean.brighter;
    if (Math.abs(this.brighter) < typical.merit.mean.contrast / 2 || this.brighter === 0) return;
    const found = blobsOfMask(heap, standingOut(picture, Math.ceil(4 * along), this.brighter / 2), picture);
    const isAlike = (area: number, ellipse: Ellipse): boolean =>
      Math.abs(Math.log(area / typical.area)) < 2 * TUNING.growth &&
      Math.abs(Math.log(ellipse.along / along)) < TUNING.growth;
    const spots = partsOf(found).map((part, index): Spot | undefined =>
      isAlike(part.area, ellipseOf(part)) ? { blob: found.blobs[index], runs: [] } : undefined,
    );
    for (let at = 0; at < found.runs.length; at += 4)
      spots[found.runs[at + 3]]?.runs.push(...found.runs.subarray(at, at + 3));
    this.spots = spots.filter((spot) => spot !== undefined);
  }

  /** The blobs of a frame, and the spots that are still there and that no blob stands for. */
  addTo(found: Blobs, picture: Picture): Blobs {
    const { brighter } = this;
    this.spots = this.spots.filter((spot) => contrastOf(picture, spot, Math.sign(brighter)) > Math.abs(brighter) / 2);
    const missed = this.spots.filter(
      ({ blob }) => !found.blobs.some((other) => 2 * overlap(blob, other) > boxArea(blob)),
    );
    if (missed.length === 0) return found;
    const [blobs, runs] = [[...found.blobs], [...found.runs]];
    for (const spot of missed) {
      for (let at = 0; at < spot.runs.length; at += 3) runs.push(...spot.runs.slice(at, at + 3), blobs.length);
      blobs.push({ ...spot.blob, brighter, contrast: Math.abs(brighter), evidence: MASK_EVIDENCE });
    }
    return { blobs, runs: Int32Array.from(runs) };
  }
}
