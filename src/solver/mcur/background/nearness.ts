// How near two modes of a cell must be to count as one.
import type { Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { planeAddress, type Planes } from '../image/planes.js';
import { quantile } from '../statistics.js';
import { clamp } from '../../../clamp.js';
import { cellDistances, courseOf, distancesFrom, type Choice, member, type Stack } from './samples.js';
import {
  CODEC_DRIFT,
  LEAST_TOLERANCE,
  MOST_OVER_ADJACENT,
  MOST_PAIRS,
  NOISE_TOLERANCE,
  QUIET_SHARE,
  UNUSUAL,
} from './tuning.js';

/** The sizes of differences in one video, in levels. */
export interface Scales {
  /** 1 in a well exposed picture, and less in a dark one. */
  exposure: number;
  /** How far two thumbnails of the empty scene may be apart in a cell. */
  tolerance: number;
}

export function exposureOf(heap: Heap, thumbnail: Planes): number {
  const pixels = heap.u8(planeAddress(thumbnail, thumbnail.channels >> 1), thumbnail.width * thumbnail.height);
  const counts = new Int32Array(256);
  for (let at = 0; at < pixels.length; at += 3) counts[pixels[at]] += 3;
  let level = 255;
  for (let above = counts[level]; above < 0.1 * pixels.length; above += counts[level]) level--;
  return clamp(level / 200, 0.1, 1);
}

/**
 * The usual distance between quiet cells of samples that are `gap(pair)` apart. A crowd leaves few cells empty in both
 * of two samples, so each cell is judged by the pairs that suit it best.
 */
function quietDistance(heap: Heap, grid: Grid, stack: Stack, gap: (pair: number) => number): number {
  const { cells } = grid;
  const pairs = Math.min(stack.count, MOST_PAIRS);
  return heap.scope(() => {
    const [distances, least] = [heap.temporary(4 * cells * pairs), heap.temporary(4 * cells)];
    for (let pair = 0; pair < pairs; pair++) {
      const first = Math.floor((pair * stack.count) / pairs);
      const second = (first + gap(pair)) % stack.count;
      cellDistances(heap, grid, member(stack, first), member(stack, second), distances + 4 * cells * pair);
    }
    heap.kernels.leastDistances(distances, cells, pairs, pairs >= 12 ? 2 : 0, least);
    return heap.kernels.lowQuantile(least, cells, QUIET_SHARE, heap.temporary(4096));
  });
}

export function measureScales(heap: Heap, grid: Grid, stack: Stack, typical: Planes): Scales {
  const exposure = exposureOf(heap, typical);
  const apart = quietDistance(
    heap,
    grid,
    stack,
    (pair) => Math.ceil(stack.count / 8) + (pair % 4) * (stack.count >> 4),
  );
  const adjacent = quietDistance(heap, grid, stack, () => 1);
  const quiet = Math.min(apart, Math.max(MOST_OVER_ADJACENT * adjacent, CODEC_DRIFT * exposure));
  return { exposure, tolerance: NOISE_TOLERANCE * quiet + LEAST_TOLERANCE * exposure };
}

export interface Nearness {
  slack: number;
  /** In tolerances. Where no sample comes this near, the guide is taken to be hidden throughout. */
  ceiling: number;
}

/** For the plate, where a few clean samples are better than many doubtful ones. */
export const ALIKE: Nearness = { slack: 1.5, ceiling: Infinity };
/** For the noise, which has to see a branch in every position. */
export const ROUGHLY_ALIKE: Nearness = { slack: 1.3, ceiling: 3 };

/**
 * Chooses, in each cell, the samples that look like `guide`: those within `slack` times the distance of the
 * third nearest, plus as many tolerances. Leaves and water keep every sample some way off, and widen the choice.
 */
export function chooseNear(
  heap: Heap,
  grid: Grid,
  stack: Stack,
  guide: Planes,
  scales: Scales,
  { slack, ceiling }: Nearness,
  choice = heap.temporary(stack.count * grid.cells),
): Choice {
  const { cells } = grid;
  const { count } = stack;
  heap.scope(() => {
    const distances = heap.temporary(4 * cells * count);
    for (let sample = 0; sample < count; sample++) {
      cellDistances(heap, grid, member(stack, sample), guide, distances + 4 * cells * sample);
    }
    const least = heap.temporary(4 * cells);
    heap.kernels.leastDistances(distances, cells, count, count >= 12 ? 2 : 0, least);
    heap.kernels.chooseNearest(
      distances,
      least,
      cells,
      count,
      slack,
      scales.tolerance,
      ceiling * scales.tolerance,
      choice,
    );
  });
  return choice;
}

/** Chooses anew in the cells that keep moving, where every sample is some way from the guide. */
export function chooseUsual(
  heap: Heap,
  grid: Grid,
  stack: Stack,
  guide: Planes,
  moving: number[],
  choice: Choice,
): void {
  if (moving.length === 0) return;
  heap.scope(() => {
    const distances = distancesFrom(heap, grid, stack, () => guide);
    const chosen = heap.u8(choice, distances.length);
    for (const cell of moving) {
      const limit = UNUSUAL * quantile(courseOf(grid, distances, cell), 0.5) + 1;
      for (let at = cell; at < distances.length; at += grid.cells) chosen[at] = distances[at] <= limit ? 255 : 0;
    }
  });
}
