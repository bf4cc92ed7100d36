// The textured patches of a reference, and where another picture has them. The kernels keep a record for each.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { allocatePlanes, type Planes, type PlanesSize } from '../image/planes.js';
import { type Pose, STILL } from '../../../frames/pose.js';
import {
  FEWEST_PATCHES,
  IN_PLACE,
  LEAST_DETAIL,
  MATCHED,
  PATCH_SIDE as SIDE,
  SEES_DIRECTION,
  TRIES_PER_SIDE,
} from './tuning.js';

export const RECORD_BYTES = 128;

interface Tiles {
  across: number;
  down: number;
}

/** One plane of a picture, and its most detailed patches. */
export interface Landmarks {
  plane: Planes;
  tiles: Tiles;
  address: Address;
  count: number;
}

/** What another picture shows of each landmark, in their order. */
export interface Matches {
  address: Address;
  count: number;
}

export const NO_MATCHES: Matches = { address: 0, count: 0 };

/** Numbers of patches: inside the other picture, showing the same thing there, and doing so where the pose says. */
export interface Counts {
  visible: number;
  matched: number;
  inPlace: number;
}

export interface Tally extends Counts {
  /** Those that would show a move across, and those that would show one down. A road's edges see only one. */
  directions: Counts[];
}

export function allocateLandmarks(memory: Allocator, size: PlanesSize, tiles: Tiles): Landmarks {
  const address = memory.allocate(RECORD_BYTES * tiles.across * tiles.down);
  return { plane: allocatePlanes(memory, { ...size, channels: 1 }), tiles, address, count: 0 };
}

/** Chooses the patches anew, once the plane has changed. */
export function chooseLandmarks(heap: Heap, marks: Landmarks): Landmarks {
  const { address, width, height } = marks.plane;
  if (Math.min(width, height) < SIDE + 2) return marks;
  // Patches that overlap by more than half would count the same evidence again.
  const across = Math.min(marks.tiles.across, 1 + Math.floor((2 * (width - SIDE - 2)) / SIDE));
  const down = Math.min(marks.tiles.down, 1 + Math.floor((2 * (height - SIDE - 2)) / SIDE));
  const count = heap.scope(() =>
    heap.kernels.chooseLandmarks(
      address,
      width,
      height,
      across,
      down,
      TRIES_PER_SIDE,
      LEAST_DETAIL,
      marks.address,
      heap.temporary(32 + 8 * across * down),
    ),
  );
  return { ...marks, count };
}

/** Drops all landmarks but those with these indices, which must rise. */
export function keepLandmarks(heap: Heap, marks: Landmarks, indices: number[]): Landmarks {
  const recordAt = (index: number): Address => marks.address + RECORD_BYTES * index;
  indices.forEach((index, place) => heap.kernels.copyBytes(recordAt(place), recordAt(index), RECORD_BYTES));
  return { ...marks, count: indices.length };
}

/** A temporary copy of the landmarks, without those that `other` has in their very place. */
export function displacedLandmarks(heap: Heap, marks: Landmarks, other: Planes): Landmarks {
  const displaced: number[] = [];
  forEachMatch(heap, matchPatches(heap, marks, other, STILL), (misplacement, index) => {
    if (misplacement >= IN_PLACE) displaced.push(index);
  });
  const address = heap.temporary(RECORD_BYTES * marks.count);
  heap.kernels.copyBytes(address, marks.address, RECORD_BYTES * marks.count);
  return keepLandmarks(heap, { ...marks, address }, displaced);
}

/** Compares each patch with the place in `other` to which `pose` takes it. The result is a temporary. */
export function matchPatches(
  heap: Heap,
  { plane, address: landmarks, count }: Landmarks,
  other: Planes,
  pose: Pose,
): Matches {
  const address = heap.temporary(RECORD_BYTES * count);
  const scratch = heap.temporary(384 + 72);
  heap.f64(scratch + 384, 9).set(pose);
  heap.kernels.matchLandmarks(
    landmarks,
    count,
    plane.address,
    plane.width,
    other.address,
    other.width,
    other.height,
    scratch + 384,
    address,
    scratch,
  );
  return { address, count };
}

export function tally(heap: Heap, { address, count }: Matches, tolerance = IN_PLACE, matched = MATCHED): Tally {
  const counts = heap.i32(heap.temporary(48), 12);
  heap.kernels.tallyMatches(address, count, SEES_DIRECTION, matched, tolerance, counts.byteOffset);
  const across = { visible: counts[4], matched: counts[5], inPlace: counts[6] };
  const down = { visible: counts[8], matched: counts[9], inPlace: counts[10] };
  const directions = [across, down].filter(({ visible }) => visible >= FEWEST_PATCHES);
  return { visible: counts[0], matched: counts[1], inPlace: counts[2], directions };
}

/** The share of the patches that are in place, in the direction in which it is least. */
export function shareInPlace(all: Tally): number {
  return Math.min(...[all, ...all.directions].map(({ inPlace, visible }) => inPlace / Math.max(1, visible)));
}

/** Visits the patches that lie inside the other picture, with their centres. One that is not matched is misplaced by Infinity. */
export function forEachMatch(
  heap: Heap,
  { address, count }: Matches,
  visit: (misplacement: number, index: number, x: number, y: number) => void,
): void {
  const step = RECORD_BYTES / 8;
  const values = heap.f64(address, step * count);
  for (let index = 0, at = 0; index < count; index++, at += step) {
    const correlation = values[at + 2];
    if (correlation > -2) visit(correlation > MATCHED ? values[at + 3] : Infinity, index, values[at], values[at + 1]);
  }
}
