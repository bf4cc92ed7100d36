import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import {
  halfSize,
  halvePlanes,
  inLayout,
  isStill,
  planeAddress,
  scaleShift,
  type Planes,
  type Shift,
  shiftPlanes,
  STILL,
} from '../image/planes.js';
import { clamp } from '../statistics.js';
import { chooseLandmarks, comparePatches, type Landmarks, MATCHED } from './patches.js';

/** Shifts under this many sixteenths of a pixel cost more in blur than they gain. */
const NEGLIGIBLE = 6;
/** The largest shift searched for, as a share of the longer side. */
const REACH = 0.08;
const FEWEST_LANDMARKS = 10;
const MOST_STEPS = 6;

/** The registered picture against which shifts are measured, at three scales. */
export interface ShiftReference {
  full: Landmarks;
  thumbnail: Landmarks;
  /** Edges across, then down, of the thumbnail halved once more. */
  edges: Address;
}

/** Green stands in for brightness. */
function brightPlane(thumbnail: Planes): Planes {
  return { ...thumbnail, address: planeAddress(thumbnail, thumbnail.channels >> 1), channels: 1 };
}

export function edgeBytes(grid: Grid): number {
  const { width, height } = halfSize(grid.thumbnail);
  return 2 * width * height;
}

function findEdges(heap: Heap, thumbnail: Planes, into: Address): Address {
  const { address, width, height } = halvePlanes(heap, brightPlane(thumbnail));
  // The last row has nothing below it. The search leaves it out.
  heap.kernels.clampedEdges(address, width * (height - 1), 1, into);
  heap.kernels.clampedEdges(address, width * (height - 1), width, into + width * height);
  return into;
}

/** `luma` and `thumbnail` must outlive the reference. `edges` has room for `edgeBytes`. */
export function shiftReference(
  heap: Heap,
  grid: Grid,
  luma: Address,
  thumbnail: Planes,
  edges: Address,
): ShiftReference {
  return heap.scope(() => ({
    full: chooseLandmarks(heap, luma, grid.full.width, grid.full.height),
    thumbnail: chooseLandmarks(heap, brightPlane(thumbnail).address, thumbnail.width, thumbnail.height),
    edges: findEdges(heap, thumbnail, edges),
  }));
}

/** The best shift by whole pixels of the halved thumbnail, in the thumbnail's units. */
function searchWidely(heap: Heap, reference: ShiftReference, thumbnail: Planes): Shift {
  const { width, height } = halfSize(thumbnail);
  const edges = findEdges(heap, thumbnail, heap.temporary(2 * width * height));
  const reach = Math.min(Math.ceil(REACH * Math.max(width, height)), height >> 2);
  const first = (reach + 1) * width;
  const count = (height - 2 * reach - 3) * width;
  let best = { cost: Infinity, x: 0, y: 0 };
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      // Of equal shifts, the shortest wins.
      let cost = Math.hypot(x, y) / (2 * reach);
      for (const start of [first, first + width * height]) {
        cost += heap.kernels.sumDifferences(reference.edges + start, edges + start + y * width + x, count);
      }
      if (cost < best.cost) best = { cost, x, y };
    }
  }
  return { x: 32 * best.x, y: 32 * best.y };
}

function refine(heap: Heap, marks: Landmarks, plane: Address, start: Shift): { shift: Shift; correlations: number[] } {
  let shift = start;
  for (let steps = 1; ; steps++) {
    const { step, correlations } = comparePatches(heap, marks, plane, shift);
    shift = { x: Math.round(shift.x + clamp(step.x, -24, 24)), y: Math.round(shift.y + clamp(step.y, -24, 24)) };
    if (steps === MOST_STEPS || Math.hypot(step.x, step.y) < 1.5) return { shift, correlations };
  }
}

/** A large object moves some patches, and the camera moves them all. */
function mostlyBetter(shifted: number[], unshifted: number[]): boolean {
  let [better, worse] = [0, 0];
  shifted.forEach((correlation, patch) => {
    if (Math.max(correlation, unshifted[patch]) < MATCHED) return;
    if (correlation > unshifted[patch]) better++;
    else worse++;
  });
  return better >= 2 * worse && 4 * better >= shifted.length;
}

/** How far the camera has moved. A still frame costs one look at a few dozen patches of its thumbnail. */
export function measureShift(
  heap: Heap,
  grid: Grid,
  reference: ShiftReference,
  frame: Address,
  thumbnail: Planes,
): Shift {
  if (reference.thumbnail.corners.length < FEWEST_LANDMARKS) return STILL;
  const scale = 2 ** grid.halvings;
  const plane = brightPlane(thumbnail).address;
  const atRest = comparePatches(heap, reference.thumbnail, plane, STILL);
  const inPlace = 2 * atRest.correlations.filter((value) => value > MATCHED).length > atRest.correlations.length;
  const drift = Math.hypot(atRest.step.x, atRest.step.y);
  if (inPlace && drift * scale < NEGLIGIBLE) return STILL;

  return heap.scope(() => {
    const start = inPlace && drift < 4 ? STILL : searchWidely(heap, reference, thumbnail);
    const coarse = refine(heap, reference.thumbnail, plane, start);
    if (!mostlyBetter(coarse.correlations, atRest.correlations)) return STILL;
    const luma = inLayout(heap, grid.format, frame, 'gray');
    const { shift } = refine(heap, reference.full, luma, scaleShift(coarse.shift, scale));
    return Math.hypot(shift.x, shift.y) < NEGLIGIBLE ? STILL : shift;
  });
}

/** A frame's thumbnail in the plate's coordinates. */
export function registeredThumbnail(heap: Heap, grid: Grid, thumbnail: Planes, shift: Shift): Planes {
  const small = scaleShift(shift, 2 ** -grid.halvings);
  return isStill(small) ? thumbnail : shiftPlanes(heap, thumbnail, small);
}
