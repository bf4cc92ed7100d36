// What the plate and the light leave of each frame in the tiles that move, without the pixels of objects.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { Scene } from '../background/scene.js';
import { relight, type Sample } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { boxExceeds, dilate, squareArea } from '../image/morphology.js';
import {
  halfSize,
  halvePlanes,
  halveTimes,
  inLayout,
  type Planes,
  planesAt,
  planesBytes,
  temporaryPlanes,
  warpPlanes,
  writeFrame,
} from '../image/planes.js';
import { enlargement, halvedPose, isStill } from '../image/pose.js';
import type { Residuals } from './fit.js';
import { planeOf, TILE_AREA, type TilePlace } from './tiles.js';
import { OBJECT_RADIUS, OBJECT_RIM } from './tuning.js';

/** Three pictures in `yuv420` or gray, at the working size: the plate, and each pixel's lowest and highest level. */
type Ranges = Record<'plate' | 'low' | 'high', Address>;

export interface Gathering {
  scene: Scene;
  samples: Sample[];
  places: TilePlace[];
  ranges: Ranges;
  residuals: Residuals;
}

function offsetOf(grid: Grid, plane: number): number {
  return Math.min(plane, 1) * planesBytes(planeOf(grid, 0)) + Math.max(0, plane - 1) * planesBytes(planeOf(grid, 1));
}

export function levelRanges(heap: Heap, memory: Allocator, { grid, working, unrest }: Scene): Ranges {
  const [plate, low, high] = [0, 1, 2].map(() => memory.allocate(offsetOf(grid, 3)));
  writeFrame(heap, working, 'yuv420', plate);
  for (let plane = 0; plane < working.channels; plane++) {
    const size = planeOf(grid, plane);
    [low, high].forEach((address, end) => {
      const cells = {
        width: grid.columns,
        height: grid.rows,
        channels: 1,
        address: unrest.address + (1 + 2 * plane + end) * grid.cells,
      };
      warpPlanes(
        heap,
        cells,
        enlargement(2 ** size.halvings / grid.cell),
        planesAt(size, address + offsetOf(grid, plane)),
      );
    });
  }
  return { plate, low, high };
}

/** One plane of a frame in `yuv420`, at its working size and in the plate's coordinates. */
function registeredPlane(heap: Heap, grid: Grid, frame: Address, plane: number, { pose }: Sample): Planes {
  const luma = { ...grid.full, channels: 1 };
  const own =
    plane === 0
      ? planesAt(luma, frame)
      : planesAt(halfSize(luma), frame + planesBytes(luma) + (plane - 1) * planesBytes(halfSize(luma)));
  const small = halveTimes(heap, own, grid.workingHalvings);
  return isStill(pose)
    ? small
    : warpPlanes(heap, small, halvedPose(pose, planeOf(grid, plane).halvings), temporaryPlanes(heap, small));
}

export const gatherResiduals = defineTask(import.meta.url, function gatherResiduals(heap, job: Gathering, index): void {
  const { scene, places, ranges } = job;
  const { grid, working } = scene;
  const sample = job.samples[index];
  const frame = inLayout(heap, grid.format, sample.frame, working.channels === 1 ? 'gray' : 'yuv420');
  const expected = heap.temporary(offsetOf(grid, 3));
  const lit = relight(
    heap,
    grid,
    { planes: working, firstRow: 0, cell: grid.cell >> grid.workingHalvings },
    sample.logGains,
    1,
  );
  writeFrame(heap, lit, 'yuv420', expected);
  const planes = Array.from({ length: working.channels }, (_, plane) => {
    const seen = registeredPlane(heap, grid, frame, plane, sample);
    const [residuals, outside] = [0, 1].map(() => temporaryPlanes(heap, seen));
    const [background, plate, low, high] = [expected, ranges.plate, ranges.low, ranges.high].map(
      (address) => address + offsetOf(grid, plane),
    );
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
  const [{ outside }, ...colours] = planes;
  const doubled = heap.temporary(planesBytes(outside));
  for (const colour of colours) {
    heap.kernels.doubleChroma(colour.outside.address, doubled, outside.width, outside.height);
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
