import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { type Grid, planesThumbnail } from '../image/grid.js';
import { allocatePlanes, copyPlanes, halfSize, type Planes, writeFrame } from '../image/planes.js';
import { allocateMargins, halveTimes } from '../segmentation/margins.js';
import type { MaskScene } from '../segmentation/mask.js';
import { edgeBytes, type ShiftReference, shiftReference } from '../registration/shift.js';
import type { NoiseMaps } from './compose.js';
import { exposureOf, type Scales } from './nearness.js';

/** The empty scene in registered coordinates and even light, with all that is derived from it. */
export interface Scene {
  plate: Planes;
  thumbnail: Planes;
  luma: Address;
  landmarks: ShiftReference;
  scales: Scales;
  /** Only kept when masks are wanted. */
  masking?: MaskScene & { noise: NoiseMaps };
}

export function allocateNoise(heap: Allocator, { full }: Grid): NoiseMaps {
  return {
    luma: allocatePlanes(heap, { ...full, channels: 1 }),
    chroma: full.channels === 1 ? undefined : allocatePlanes(heap, halfSize({ ...full, channels: 2 })),
  };
}

/** Derives the rest of a scene from its plate. Given the scene as it was before the plate changed, reuses its memory. */
export function describePlate(
  heap: Heap,
  arena: Allocator,
  grid: Grid,
  plate: Planes,
  tolerance: number,
  before?: Scene,
): Scene {
  const thumbnail = planesThumbnail(heap, grid, plate, before?.thumbnail ?? allocatePlanes(arena, grid.thumbnail));
  const luma = before?.luma ?? arena.allocate(plate.width * plate.height);
  writeFrame(heap, plate, 'gray', luma);
  const landmarks = shiftReference(
    heap,
    grid,
    luma,
    thumbnail,
    before?.landmarks.edges ?? arena.allocate(edgeBytes(grid)),
  );
  const scene = { plate, thumbnail, luma, landmarks, scales: { tolerance, exposure: exposureOf(heap, thumbnail) } };
  return before?.masking ? withMasking(heap, arena, grid, scene, before.masking.noise, before.masking) : scene;
}

/** Adds what masks need. The margins are left to be set from `noise`, or as they were `before`. */
export function withMasking(
  heap: Heap,
  arena: Allocator,
  grid: Grid,
  scene: Scene,
  noise: NoiseMaps,
  before?: MaskScene,
): Required<Scene> {
  const margins = before?.margins ?? allocateMargins(arena, grid);
  const working = before?.plate.working ?? allocatePlanes(arena, { ...margins.working, channels: grid.full.channels });
  heap.scope(() => copyPlanes(heap, halveTimes(heap, scene.plate, margins.halvings), working));
  const plate = { luma: { ...margins.full, address: scene.luma }, working };
  return { ...scene, masking: { plate, margins, noise, exposure: scene.scales.exposure } };
}
