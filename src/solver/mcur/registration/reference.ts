// What frames are registered against.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { copyPlanes, halveTimes, inLayout, type Planes, sizeAfter } from '../image/planes.js';
import { halvedPose, type Pose } from '../../../frames/pose.js';
import {
  allocateLandmarks,
  chooseLandmarks,
  forEachMatch,
  keepLandmarks,
  type Landmarks,
  matchPatches,
} from './patches.js';
import * as tuning from './tuning.js';

/** A picture to register against: the landmarks of its thumbnail, and of a larger copy. */
export interface Reference {
  coarse: Landmarks;
  fine: Landmarks;
}

/** A frame, with its own thumbnail. */
export interface Target {
  address: Address;
  thumbnail: Planes;
  /** Its gray levels, if it is no frame of the input. */
  luma?: Planes;
}

/** From the full size to that of the fine landmarks. */
export function fineHalvings({ format, halvings }: Grid): number {
  const needed = Math.ceil(Math.log2((format.width * format.height) / tuning.MOST_FINE_PIXELS) / 2);
  return Math.max(0, Math.min(halvings - 1, needed));
}

/** Room for the planes of a reference. */
export function allocateReference(memory: Allocator, grid: Grid): Reference {
  return {
    coarse: allocateLandmarks(memory, grid.thumbnail, tuning.COARSE_TILES),
    fine: allocateLandmarks(memory, sizeAfter(grid.full, fineHalvings(grid)), tuning.FINE_TILES),
  };
}

/** Makes a picture the reference, in the room of an earlier one. `luma` has the size of the grid's plate. */
export function takeReference(heap: Heap, grid: Grid, room: Reference, luma: Planes, thumbnail: Planes): Reference {
  copyPlanes(heap, brightPlane(thumbnail), room.coarse.plane);
  heap.scope(() => copyPlanes(heap, halveTimes(heap, luma, fineHalvings(grid)), room.fine.plane));
  return { coarse: chooseLandmarks(heap, room.coarse), fine: chooseLandmarks(heap, room.fine) };
}

/** Takes out of `reference` the patches that another picture, which `pose` leads to, shows to have moved or changed. */
export function withoutMovers(heap: Heap, grid: Grid, reference: Reference, other: Reference, pose: Pose): Reference {
  const kept = (marks: Landmarks, plane: Planes, halvings: number): Landmarks => {
    const staying = new Set(Array(marks.count).keys());
    forEachMatch(heap, matchPatches(heap, marks, plane, halvedPose(pose, halvings)), (misplacement, index) => {
      if (misplacement >= 2 * tuning.IN_PLACE) staying.delete(index);
    });
    return staying.size >= 3 * tuning.FEWEST_PATCHES ? keepLandmarks(heap, marks, [...staying]) : marks;
  };
  return heap.scope(() => ({
    coarse: kept(reference.coarse, other.coarse.plane, grid.halvings),
    fine: kept(reference.fine, other.fine.plane, fineHalvings(grid)),
  }));
}

/** A frame's gray levels: its own, or a temporary. */
export function lumaOf(heap: Heap, { format }: Grid, frame: Address): Planes {
  return { width: format.width, height: format.height, channels: 1, address: inLayout(heap, format, frame, 'gray') };
}
