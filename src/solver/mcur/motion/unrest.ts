// Finds where a view keeps moving while no object is there, and the levels between which it moves.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import {
  chooseAll,
  courseOf,
  distancesFrom,
  medianThumbnail,
  member,
  quantileThumbnail,
  type Stack,
} from '../background/samples.js';
import { chooseUsual } from '../background/nearness.js';
import { type Grid, neighbours, THUMBNAIL_CELL } from '../image/grid.js';
import { type Planes, planesBytes, temporaryPlanes, writeFrame } from '../image/planes.js';
import { quantile } from '../statistics.js';
import * as tuning from './tuning.js';

/** Bytes by cell: whether it keeps moving, and then its lowest and its highest level in each of Y, Cb and Cr. */
export interface Unrest {
  address: Address;
  isAnywhere: boolean;
}

/** Log gains that are each channel's typical one everywhere, as a temporary. A fan or a sky passes for light in part. */
export function withMeanLight(heap: Heap, { cells, full }: Grid, logGains: Address): Address {
  const flat = heap.f32(heap.temporary(4 * cells * full.channels), cells * full.channels);
  for (let first = 0; first < flat.length; first += cells) {
    const own = heap.f32(logGains + 4 * first, cells);
    flat.fill(
      quantile(
        Array.from({ length: 97 }, (_, at) => own[Math.floor((at * cells) / 97)]),
        0.5,
      ),
      first,
      first + cells,
    );
  }
  return flat.byteOffset;
}

export function allocateUnrest(memory: Allocator, { cells }: Grid): Unrest {
  return { address: memory.allocate(7 * cells), isAnywhere: false };
}

/**
 * The cells that keep moving. Behind traffic or a crowd, the scene stands still whenever it is seen. A fan never does,
 * and a sky changes a little all the time without coming back. `stack` holds registered thumbnails in even light.
 */
export function movingCells(
  heap: Heap,
  grid: Grid,
  { even, whole: stack }: Record<'even' | 'whole', Stack>,
  plate: Planes,
  tolerance: number,
): number[] {
  const { cells } = grid;
  const { count } = stack;
  if (grid.isCanvas || count < tuning.FEWEST_SAMPLES) return [];
  return heap.scope(() => {
    const limit = tuning.AT_REST_TOLERANCES * tolerance;
    const fromPlate = distancesFrom(heap, grid, stack, () => plate);
    const [matches, rests] = [new Uint8Array(cells), new Uint8Array(cells)];
    for (let at = 0; at < fromPlate.length; at++) {
      if (fromPlate[at] <= limit) matches[at % cells]++;
      if (Math.max(fromPlate[at], fromPlate[at - cells]) <= limit) rests[at % cells]++;
    }
    const restless = [...matches.keys()].filter((cell) => matches[cell] < tuning.MOST_MATCHES * count);
    if (restless.length === 0) return [];

    const inAnyLight = distancesFrom(heap, grid, even, () => plate);
    const steps = distancesFrom(heap, grid, stack, (sample) => member(stack, Math.max(0, sample - 1)));
    const moving = new Set(
      restless.filter((cell) => {
        const own = courseOf(grid, steps, cell);
        const litRests = courseOf(grid, inAnyLight, cell).filter(
          (distance, sample, all) => Math.max(distance, all[sample - 1]) <= limit,
        ).length;
        const neverRests =
          Math.max(rests[cell], litRests) <= tuning.MOST_RESTS * count && quantile(own, tuning.QUIETEST_STEP) > limit;
        const drifts =
          quantile(own, 0.75) < tuning.DRIFT_STEP * quantile(courseOf(grid, fromPlate, cell), 0.6) &&
          quantile(own, 0.25) > tuning.EVEN_DRIFT * quantile(own, 0.75);
        // What stands before the scene is either there or not. What moves in it passes through all stages between.
        const distances = courseOf(grid, fromPlate, cell);
        const halfway = quantile(distances, 0.75) / 2;
        const between = distances.filter((distance) => distance > limit && distance < halfway).length;
        return (
          (neverRests || drifts) &&
          between >= tuning.STAGES * rests[cell] &&
          (rests[cell] === 0 || halfway < tuning.FARTHEST * limit)
        );
      }),
    );
    const sure = [...moving].filter(
      (cell) => neighbours(grid, cell).filter((next) => moving.has(next)).length >= tuning.FEWEST_CELLS,
    );
    // The rim of a place that moves is too faint to be found, but moves as well.
    return [
      ...new Set(
        sure.flatMap((cell) => [
          cell,
          ...neighbours(grid, cell).filter((next) => matches[next] < tuning.RIM_MATCHES * count),
        ]),
      ),
    ];
  });
}

/** What moves in one cell sooner or later shows in those around it. A few of them may have had an object in range. */
function shareRanges(grid: Grid, moving: number[], bytes: Uint8Array): void {
  const own = bytes.slice();
  for (const cell of moving) {
    const around = [...new Set(neighbours(grid, cell).flatMap((next) => neighbours(grid, next)))].filter(
      (near) => own[near],
    );
    for (let end = 0; end < 2 * grid.full.channels && around.length > 0; end++) {
      const first = (1 + end) * grid.cells;
      const theirs = quantile(
        around.map((near) => own[first + near]),
        end % 2 ? 1 - tuning.SHARED_RANGE : tuning.SHARED_RANGE,
      );
      bytes[first + cell] = (end % 2 ? Math.max : Math.min)(own[first + cell], theirs);
    }
  }
}

export function describeUnrest(heap: Heap, grid: Grid, stack: Stack, moving: number[], { address }: Unrest): Unrest {
  const { cells, columns, thumbnail } = grid;
  return heap.scope(() => {
    const bytes = heap.u8(address, 7 * cells).fill(0);
    for (const cell of moving) bytes[cell] = 1;
    if (moving.length === 0) return { address, isAnywhere: false };

    const converted = {
      ...stack,
      first: { ...thumbnail, address: heap.temporary(stack.count * planesBytes(thumbnail)) },
    };
    for (let sample = 0; sample < stack.count; sample++)
      writeFrame(heap, member(stack, sample), 'yuv444', member(converted, sample).address);
    const all = chooseAll(heap, grid, stack.count);
    chooseUsual(
      heap,
      grid,
      stack,
      medianThumbnail(heap, grid, stack, all, temporaryPlanes(heap, thumbnail)),
      [...Array(cells).keys()],
      all,
    );
    const [lows, highs] = [tuning.RANGE_SHARE, 1 - tuning.RANGE_SHARE].map((share) =>
      heap.u8(
        quantileThumbnail(heap, grid, converted, all, share, temporaryPlanes(heap, thumbnail)).address,
        planesBytes(thumbnail),
      ),
    );
    for (let plane = 0; plane < thumbnail.channels; plane++) {
      for (let cell = 0; cell < cells; cell++) {
        const first =
          plane * thumbnail.width * thumbnail.height +
          THUMBNAIL_CELL * (THUMBNAIL_CELL * (cell - (cell % columns)) + (cell % columns));
        let [low, high, range] = [255, 0, 0];
        for (let pixel = 0; pixel < THUMBNAIL_CELL ** 2; pixel++) {
          const at = first + (pixel >> 2) * thumbnail.width + (pixel & 3);
          low = Math.min(low, lows[at]);
          high = Math.max(high, highs[at]);
          range = Math.max(range, highs[at] - lows[at]);
        }
        const widening = tuning.RANGE_WIDENING.share * (high - low) + tuning.RANGE_WIDENING.levels;
        bytes[(1 + 2 * plane) * cells + cell] = Math.max(0, low - widening);
        bytes[(2 + 2 * plane) * cells + cell] = Math.min(255, high + widening);
        if (plane > 0 && bytes[cell] && range > tuning.LEAST_COLOUR_RANGE) bytes[cell] |= 1 << plane;
      }
    }
    shareRanges(grid, moving, bytes);
    return { address, isAnywhere: true };
  });
}
