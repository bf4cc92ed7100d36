import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { type Grid, planesThumbnail } from '../image/grid.js';
import { allocatePlanes, copyPlanes, halveTimes, type Planes, sizeAfter, writeFrame } from '../image/planes.js';
import { allocateReference, type Reference, takeReference } from '../registration/reference.js';
import { allocateUnrest, type Unrest } from '../motion/unrest.js';
import { noiseSize } from '../image/noise.js';
import { exposureOf, type Scales } from './nearness.js';

/** The empty scene in its own coordinates and even light, with all that is derived from it. It is plain data. */
export interface Scene {
  grid: Grid;
  plate: Planes;
  thumbnail: Planes;
  /** The plate's gray levels, and all its channels at the size at which objects are found. */
  luma: Planes;
  working: Planes;
  reference: Reference;
  scales: Scales;
  /** As `noiseSize` has it. */
  noise: Planes;
  unrest: Unrest;
  /** The share of cells that the plate explained in the better of its samples. Water and crowds lower it. */
  explained?: number;
  /** The plate is the user's own. */
  isGiven?: boolean;
  /** For a moving camera: one byte a cell, the number of samples that saw it. */
  sightings?: Address;
}

function allocateScene(memory: Allocator, grid: Grid): Omit<Scene, 'grid' | 'plate' | 'scales'> {
  return {
    thumbnail: allocatePlanes(memory, grid.thumbnail),
    luma: allocatePlanes(memory, { ...grid.full, channels: 1 }),
    working: allocatePlanes(memory, sizeAfter(grid.full, grid.workingHalvings)),
    reference: allocateReference(memory, grid),
    noise: allocatePlanes(memory, noiseSize(grid)),
    unrest: allocateUnrest(memory, grid),
  };
}

/** Derives the rest of a scene from its plate. Given the scene as it was before, keeps its memory and its noise. */
export function describePlate(
  heap: Heap,
  memory: Allocator,
  grid: Grid,
  plate: Planes,
  tolerance: number,
  before?: Scene,
): Scene {
  const room = before ?? allocateScene(memory, grid);
  const { thumbnail, luma } = room;
  planesThumbnail(heap, grid, plate, thumbnail);
  writeFrame(heap, plate, 'gray', luma.address);
  heap.scope(() => copyPlanes(heap, halveTimes(heap, plate, grid.workingHalvings), room.working));
  const reference = takeReference(heap, grid, room.reference, luma, thumbnail);
  return { ...room, grid, plate, reference, scales: { tolerance, exposure: exposureOf(heap, thumbnail) } };
}
