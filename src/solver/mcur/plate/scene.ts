import type { Address, Heap } from '../../../kernels/heap.js';
import { type Grid, planesThumbnail } from '../image/grid.js';
import { allocatePlanes, halfSize, type Planes, writeFrame } from '../image/planes.js';
import type { Margins } from '../mask/margins.js';
import { edgeBytes, type ShiftReference, shiftReference } from '../shake/shift.js';
import type { NoiseMaps } from './compose.js';
import { exposureOf, type Scales } from './nearness.js';

/** The empty scene in steady coordinates and even light, with all that is derived from it. */
export interface Scene {
  plate: Planes;
  thumbnail: Planes;
  luma: Address;
  landmarks: ShiftReference;
  scales: Scales;
  /** Only kept when masks are wanted. */
  noise?: { maps: NoiseMaps; margins: Margins };
}

export function allocateNoise(heap: Heap, { full }: Grid): NoiseMaps {
  return {
    luma: allocatePlanes(heap, { ...full, channels: 1 }),
    chroma: full.channels === 1 ? undefined : allocatePlanes(heap, halfSize({ ...full, channels: 2 })),
  };
}

/** Derives the rest of a scene from its plate. Given the scene as it was before the plate changed, reuses its memory. */
export function describePlate(heap: Heap, grid: Grid, plate: Planes, tolerance: number, before?: Scene): Scene {
  const thumbnail = planesThumbnail(heap, grid, plate, before?.thumbnail ?? allocatePlanes(heap, grid.thumbnail));
  const luma = before?.luma ?? heap.allocate(plate.width * plate.height);
  writeFrame(heap, plate, 'gray', luma);
  const landmarks = shiftReference(
    heap,
    grid,
    luma,
    thumbnail,
    before?.landmarks.edges ?? heap.allocate(edgeBytes(grid)),
  );
  return {
    plate,
    thumbnail,
    luma,
    landmarks,
    scales: { tolerance, exposure: exposureOf(heap, thumbnail) },
    noise: before?.noise,
  };
}
