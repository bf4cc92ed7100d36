// What the plate and the light leave of each frame in the tiles that move, without the pixels of objects.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { Scene } from '../background/scene.js';
import type { Sample } from '../illumination/light-map.js';
import { boxExceeds, dilate, squareArea } from '../image/morphology.js';
import {
  allocatePlanes,
  halvePlanes,
  planeAddress,
  type Planes,
  planesAt,
  planesBytes,
  temporaryPlanes,
  warpPlanes,
  writeFrame,
} from '../image/planes.js';
import { enlargement } from '../../../frames/pose.js';
import { drawOnPlate, registeredFrame, type Working } from '../draw.js';
import type { Residuals } from './fit.js';
import { planeOf, TILE_AREA, type TilePlace } from './tiles.js';
import { OBJECT_RADIUS, OBJECT_RIM } from './tuning.js';

/** For Y, Cb and Cr at their working sizes: the plate, and each pixel's lowest and highest level. */
type Ranges = Record<'plate' | 'low' | 'high', Address>[];

export interface Gathering {
  scene: Scene;
  samples: Sample[];
  places: TilePlace[];
  ranges: Ranges;
  residuals: Residuals;
}

export function levelRanges(heap: Heap, memory: Allocator, { grid, working, unrest }: Scene): Ranges {
  let next = memory.allocate(planesBytes(working));
  writeFrame(heap, working, 'yuv420', next);
  return Array.from({ length: working.channels }, (_, plane) => {
    const size = planeOf(grid, plane);
    const [low, high] = [1, 2].map((end) => {
      const cells = planesAt(
        { width: grid.columns, height: grid.rows, channels: 1 },
        unrest.address + (2 * plane + end) * grid.cells,
      );
      return warpPlanes(heap, cells, enlargement(2 ** size.halvings / grid.cell), allocatePlanes(memory, size)).address;
    });
    const plate = next;
    next += planesBytes(size);
    return { plate, low, high };
  });
}

/** Y, Cb or Cr. */
function onePlane({ luma, chroma }: Working, plane: number): Planes {
  return plane === 0 ? luma : planesAt({ ...chroma, channels: 1 }, planeAddress(chroma, plane - 1));
}

export const gatherResiduals = defineTask(import.meta.url, function gatherResiduals(heap, job: Gathering, index): void {
  const { scene, places, ranges } = job;
  const sample = job.samples[index];
  const frame = registeredFrame(heap, scene.grid, sample);
  const expected = drawOnPlate(heap, scene, { logGains: sample.logGains });
  const planes = ranges.map(({ plate, low, high }, plane) => {
    const seen = onePlane(frame, plane);
    const residuals = temporaryPlanes(heap, seen);
    const outside = temporaryPlanes(heap, seen);
    const background = onePlane(expected, plane).address;
    heap.kernels.motionResiduals(
      seen.address,
      background,
      plate,
      low,
      high,
      planesBytes(seen),
      residuals.address,
      outside.address,
    );
    return { residuals, outside };
  });

  // What is out of range in any plane is an object in all of them.
  const { outside } = planes[0];
  if (planes.length > 1) {
    const either = planes[1].outside;
    const doubled = heap.temporary(planesBytes(outside));
    heap.kernels.keepMost(either.address, planes[2].outside.address, planesBytes(either));
    heap.kernels.doubleChroma(either.address, doubled, outside.width, outside.height);
    heap.kernels.keepMost(outside.address, doubled, planesBytes(outside));
  }
  const dense = boxExceeds(heap, outside, 1, OBJECT_RADIUS, squareArea(OBJECT_RADIUS) >> 1);
  const hidden = planesAt(outside, dilate(heap, dense, OBJECT_RIM).address);
  const halved = boxExceeds(heap, halvePlanes(heap, hidden), 1, 0, 0);
  places.forEach(({ plane, left, top }, tile) => {
    const { address, width, height } = planes[plane].residuals;
    const into = job.residuals.address + index * job.residuals.step + tile * TILE_AREA;
    heap.kernels.gatherTile(address, (plane === 0 ? hidden : halved).address, width, height, left, top, into);
  });
});
