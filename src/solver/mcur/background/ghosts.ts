// Where a place has had two lasting modes, time cannot say which is the empty scene, but the outline can: an object
// differs from its surroundings all along its edge, and the scene behind it continues them.
import type { Heap } from '../../../kernels/heap.js';
import { findRegions, type Regions, sumOverRegions } from '../../regions.js';
import { type Grid, THUMBNAIL_CELL } from '../image/grid.js';
import { close } from '../image/morphology.js';
import { planeAddress, type Planes } from '../image/planes.js';
import type { Scales } from './nearness.js';
import { CHANGE_TOLERANCES, DRIFT_PER_LIGHT_CHANGE, MOST_DRIFT, SHORTEST_OUTLINE, STILLNESS } from './tuning.js';

/** What a candidate mode must show to unseat the plate. */
export interface GhostTest {
  /** In a bright picture. Fewer take in more of an object that is close to the scene in colour, and of its shadow. */
  levels: number;
  /** The radius by which the pieces of an object are joined. */
  joining: number;
  /** The outline must be margin + chance / √n times clearer in the plate, where it has n steps. */
  margin: number;
  chance: number;
  /** The largest ghost, as a share of the picture. A damaged frame's flat gray has no outline either. */
  mostArea: number;
  /** How much the pattern of the light has changed between the candidate's two pictures, in logarithms. */
  lightChange: number;
}

export const GHOST_TESTS = {
  /** For a candidate that held still only briefly. */
  brief: { levels: 8, joining: 0, margin: 1.5, chance: 8, mostArea: 0.15 },
  /** For one that held still so long that it is as likely to be the scene as the plate is. */
  lasting: { levels: 2, joining: 1, margin: 1.1, chance: 4, mostArea: 0.4 },
  /** Against a plate that has served for a while. */
  late: { levels: 8, joining: 1, margin: 1.8, chance: 12, mostArea: 0.4 },
} satisfies Record<string, Omit<GhostTest, 'lightChange'>>;

/** Pixels. Each has four sides, so fewer cannot have an outline that is long enough. */
const SMALLEST_GHOST = Math.ceil(SHORTEST_OUTLINE / 4);

export interface Ghosts {
  regions: Regions;
  /** The regions in which the plate holds an object and the candidate does not. */
  found: Set<number>;
}

/** Σ |a − b| over each region, in green. */
function differenceSums(heap: Heap, regions: Regions, a: Planes, b: Planes): Int32Array {
  const differences = heap.temporary(a.width * a.height);
  heap.kernels.differences(
    planeAddress(a, a.channels >> 1),
    planeAddress(b, a.channels >> 1),
    a.width * a.height,
    differences,
  );
  return sumOverRegions(heap, regions, differences);
}

/** Compares the plate with `candidate`, where that has not changed since `earlier`. All three are thumbnails. */
export function findGhosts(
  heap: Heap,
  plate: Planes,
  candidate: Planes,
  earlier: Planes,
  scales: Scales,
  test: GhostTest,
): Ghosts {
  const { kernels } = heap;
  const { width, height, channels } = plate;
  const pixels = width * height;
  const limit = (levels: number): number =>
    Math.min(254, Math.round(CHANGE_TOLERANCES * scales.tolerance + levels * scales.exposure));
  const [pieces, stable, moving] = [0, 1, 2].map(() => heap.temporary(pixels));
  kernels.markChanges(plate.address, candidate.address, pixels, channels, limit(test.levels), pieces);
  kernels.markChanges(earlier.address, candidate.address, pixels, channels, limit(GHOST_TESTS.brief.levels), moving);
  const changed = test.joining ? close(heap, { address: pieces, width, height }, test.joining).address : pieces;
  kernels.copyBytes(stable, changed, pixels);
  kernels.clearWhere(stable, moving, pixels);

  const regions = findRegions(heap, { address: stable, width, height }, 255, SMALLEST_GHOST);
  const { count } = regions;
  const address = heap.zeros(16 * count);
  kernels.outlineContrasts(
    regions.runs,
    regions.runCount,
    stable,
    changed,
    plate.address,
    candidate.address,
    width,
    height,
    channels,
    address,
  );
  const sums = heap.i32(address, 4 * count);
  const [unrests, contrasts] = [earlier, plate].map((other) => differenceSums(heap, regions, candidate, other));
  const drift = Math.min(MOST_DRIFT, DRIFT_PER_LIGHT_CHANGE * test.lightChange);
  const found = new Set<number>();
  for (let region = 0; region < count; region++) {
    const seen = sums[4 * region + 2];
    if (regions.areas[region] > test.mostArea * pixels) continue;
    if (seen < SHORTEST_OUTLINE || seen < sums[4 * region + 3]) continue;
    // A plain coat that passes over a busy shelf has the fainter outline too, but it is never quite still.
    if (unrests[region] > Math.max(STILLNESS * scales.tolerance * regions.areas[region], drift * contrasts[region]))
      continue;
    const margin = test.margin + test.chance / Math.sqrt(seen);
    if (sums[4 * region] > margin * sums[4 * region + 1]) found.add(region);
  }
  return { regions, found };
}

/** Calls `visit` for each run of a ghost, widened by a pixel all round to take in its faint edge. */
function forEachGhostRun(
  heap: Heap,
  { regions, found }: Ghosts,
  visit: (row: number, start: number, end: number) => void,
): void {
  if (found.size === 0) return;
  const { mask } = regions;
  const runs = heap.i32(regions.runs, 4 * regions.runCount);
  for (let at = 0; at < runs.length; at += 4) {
    if (!found.has(runs[at + 3])) continue;
    for (let row = Math.max(0, runs[at] - 1); row < Math.min(mask.height, runs[at] + 2); row++) {
      visit(row, Math.max(0, runs[at + 1] - 1), Math.min(mask.width, runs[at + 2] + 1));
    }
  }
}

/** Paints the candidate into the plate where `judged` has ghosts, and says whether there were any. */
export function removeGhosts(
  heap: Heap,
  plate: Planes,
  judged: Planes,
  candidate: Planes,
  earlier: Planes,
  scales: Scales,
  test: GhostTest,
): boolean {
  return heap.scope(() => {
    const ghosts = findGhosts(heap, judged, candidate, earlier, scales, test);
    forEachGhostRun(heap, ghosts, (row, start, end) => {
      for (let channel = 0; channel < plate.channels; channel++) {
        const at = row * plate.width + start;
        heap.kernels.copyBytes(planeAddress(plate, channel) + at, planeAddress(candidate, channel) + at, end - start);
      }
    });
    return ghosts.found.size > 0;
  });
}

/** The cells that a ghost touches. */
export function ghostCells(heap: Heap, { columns }: Grid, ghosts: Ghosts): number[] {
  const cells = new Set<number>();
  forEachGhostRun(heap, ghosts, (row, start, end) => {
    const first = Math.floor(row / THUMBNAIL_CELL) * columns;
    for (let column = Math.floor(start / THUMBNAIL_CELL); column * THUMBNAIL_CELL < end; column++)
      cells.add(first + column);
  });
  return [...cells];
}
