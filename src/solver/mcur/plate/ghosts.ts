// Where a place has had two lasting looks, time cannot say which is the empty scene, but the outline can: an object
// differs from its surroundings all along its edge, and the scene behind it continues them.
import type { Heap } from '../../../kernels/heap.js';
import { findRegions, type Regions } from '../../regions.js';
import { planeAddress, type Planes } from '../image/planes.js';
import type { Scales } from './consensus.js';

/** A pixel shows something else when it is off by this many tolerances, plus these levels in a bright picture. */
const CHANGE_TOLERANCES = 2;
const CHANGE_LEVELS = 8;
/** An outline of n steps can favour either side by chance, so its margin rises by this over √n. */
const CHANCE = 8;
/** The fewest steps across an outline that make a verdict. */
const SHORTEST_OUTLINE = 16;

/** How many times clearer the outline must be in the plate. One that has served for a while is harder to unseat. */
const MARGINS = { even: 1.25, strict: 1.8 };

export interface Ghosts {
  regions: Regions;
  /** The regions in which the plate holds an object and the rival does not. */
  found: Set<number>;
}

function changeLimit({ tolerance, exposure }: Scales): number {
  return Math.min(254, Math.round(CHANGE_TOLERANCES * tolerance + CHANGE_LEVELS * exposure));
}

/** Compares the plate with `rival`, where that has not changed since `earlier`. All three are thumbnails. */
export function findGhosts(
  heap: Heap,
  plate: Planes,
  rival: Planes,
  earlier: Planes,
  scales: Scales,
  rigour: keyof typeof MARGINS,
): Ghosts {
  const { kernels } = heap;
  const { width, height, channels } = plate;
  const pixels = width * height;
  const [changed, stable, moving] = [0, 1, 2].map(() => heap.temporary(pixels));
  kernels.markChanges(plate.address, rival.address, pixels, channels, changeLimit(scales), changed);
  kernels.markChanges(earlier.address, rival.address, pixels, channels, changeLimit(scales), moving);
  kernels.copyBytes(stable, changed, pixels);
  kernels.clearWhere(stable, moving, pixels);

  const regions = findRegions(heap, { address: stable, width, height }, 255);
  const { runs, count } = regions;
  const address = heap.temporary(16 * count);
  kernels.fillBytes(address, 0, 16 * count);
  kernels.outlineContrasts(
    runs.byteOffset,
    count,
    stable,
    changed,
    plate.address,
    rival.address,
    width,
    height,
    channels,
    address,
  );
  const sums = heap.i32(address, 4 * count);
  const found = new Set<number>();
  for (let region = 0; region < count; region++) {
    const seen = sums[4 * region + 2];
    if (seen < SHORTEST_OUTLINE || seen < sums[4 * region + 3]) continue;
    const margin = MARGINS[rigour] + CHANCE / Math.sqrt(seen);
    if (sums[4 * region] > margin * sums[4 * region + 1]) found.add(region);
  }
  return { regions, found };
}

/** Calls `visit` for each run of a ghost, widened by a pixel all round to take in its faint edge. */
export function forEachGhostRun(
  { regions, found }: Ghosts,
  visit: (row: number, start: number, end: number) => void,
): void {
  if (found.size === 0) return;
  const { runs, mask } = regions;
  for (let at = 0; at < runs.length; at += 4) {
    if (!found.has(runs[at + 3])) continue;
    for (let row = Math.max(0, runs[at] - 1); row < Math.min(mask.height, runs[at] + 2); row++) {
      visit(row, Math.max(0, runs[at + 1] - 1), Math.min(mask.width, runs[at + 2] + 1));
    }
  }
}

/** Paints the rival over the plate's ghosts, and says whether there were any. */
export function removeGhosts(heap: Heap, plate: Planes, rival: Planes, earlier: Planes, scales: Scales): boolean {
  return heap.scope(() => {
    const ghosts = findGhosts(heap, plate, rival, earlier, scales, 'even');
    forEachGhostRun(ghosts, (row, start, end) => {
      for (let channel = 0; channel < plate.channels; channel++) {
        const at = row * plate.width + start;
        heap.kernels.copyBytes(planeAddress(plate, channel) + at, planeAddress(rival, channel) + at, end - start);
      }
    });
    return ghosts.found.size > 0;
  });
}
