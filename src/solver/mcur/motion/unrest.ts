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
import { quantile, spreadOver } from '../statistics.js';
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

/** One cell's distances, sample by sample, in units of the distance within which two samples match. */
interface Courses {
  /** From the plate, with only the mean light divided out, and with all of it. */
  fromPlate: Float32Array;
  inAnyLight: Float32Array;
  /** From the sample before. */
  steps: Float32Array;
}

function countWhere(course: Float32Array, holds: (distance: number, before: number) => boolean): number {
  let count = 0;
  for (let sample = 0; sample < course.length; sample++) count += Number(holds(course[sample], course[sample - 1]));
  return count;
}

const restsOf = (course: Float32Array): number => countWhere(course, (now, before) => now <= 1 && before <= 1);

/** Leaves and water never rest, and a sky changes a little all the time without coming back. */
function stirs({ fromPlate, inAnyLight, steps }: Courses): boolean {
  const count = steps.length;
  const [rests, litRests] = [fromPlate, inAnyLight].map(restsOf);
  const neverRests = Math.max(rests, litRests) <= tuning.MOST_RESTS * count && quantile(steps, tuning.QUIETEST_STEP) > 1;
  const step = quantile(steps, 0.75);
  const drifts = step < tuning.DRIFT_STEP * quantile(fromPlate, 0.6) && quantile(steps, 0.25) > tuning.EVEN_DRIFT * step;
  if (!neverRests && !drifts) return false;
  // Changing light makes every cell drift, also one in which someone stands for a while.
  const isLight = litRests > tuning.LIT_RESTS.light * count;
  const isVisited = litRests > tuning.LIT_RESTS.visit * count && quantile(inAnyLight, 0.75) > tuning.FARTHEST;
  // What stands before the scene is either there or not. What moves in it passes through all stages between.
  const halfway = quantile(fromPlate, 0.75) / 2;
  const between = countWhere(fromPlate, (distance) => distance > 1 && distance < halfway);
  return !isLight && !isVisited && between >= tuning.STAGES * rests && (rests === 0 || halfway < tuning.FARTHEST);
}

/** Whether it leaves the plate again and again, whatever the light. So does a road. */
function alternates({ fromPlate, inAnyLight }: Courses): boolean {
  const departures = (course: Float32Array): number => countWhere(course, (now, before) => now > 1 && before <= 1);
  const isLight = countWhere(inAnyLight, (distance) => distance <= 1) > tuning.RIM_MATCHES * inAnyLight.length;
  return !isLight && departures(fromPlate) >= tuning.REPEATS.departures * fromPlate.length;
}

/** Of `cells`, those in which what differs from the plate is seen again at other times, as a fan's blade is, and no car. */
function repeating(heap: Heap, grid: Grid, stack: Stack, cells: number[], fromPlate: Float32Array, limit: number): number[] {
  if (cells.length <= tuning.FEWEST_CELLS) return [];
  const [away, seenAgain] = [0, 1].map(() => new Uint8Array(grid.cells));
  for (const probe of spreadOver([...Array(stack.count).keys()], tuning.REPEATS.probes)) {
    heap.scope(() => {
      const fromProbe = distancesFrom(heap, grid, stack, () => member(stack, probe));
      for (const cell of cells) {
        const own = fromPlate[probe * grid.cells + cell];
        if (own <= 2 * limit) continue;
        const near = Math.max(limit, tuning.REPEATS.nearness * own);
        const returns = countWhere(courseOf(grid, fromProbe, cell), (now, before) => now <= near && before > near);
        away[cell]++;
        seenAgain[cell] += Number(returns >= tuning.REPEATS.returns);
      }
    });
  }
  return cells.filter((cell) => away[cell] > 1 && seenAgain[cell] >= tuning.REPEATS.share * away[cell]);
}

/**
 * The cells that keep moving. Behind traffic or a crowd, the scene stands still whenever it is seen. The stacks hold
 * registered thumbnails: `even` with all the light divided out, and `whole` with only its mean.
 */
export function movingCells(
  heap: Heap,
  grid: Grid,
  { even, whole }: Record<'even' | 'whole', Stack>,
  plate: Planes,
  tolerance: number,
): number[] {
  const { cells } = grid;
  const { count } = whole;
  if (grid.isCanvas || count < tuning.FEWEST_SAMPLES) return [];
  return heap.scope(() => {
    const limit = tuning.AT_REST_TOLERANCES * tolerance;
    const fromPlate = distancesFrom(heap, grid, whole, () => plate);
    const matches = new Uint8Array(cells);
    for (let at = 0; at < fromPlate.length; at++) if (fromPlate[at] <= limit) matches[at % cells]++;
    const restless = [...matches.keys()].filter((cell) => matches[cell] < tuning.MOST_MATCHES * count);
    if (restless.length === 0) return [];

    const inAnyLight = distancesFrom(heap, grid, even, () => plate);
    const steps = distancesFrom(heap, grid, whole, (sample) => member(whole, Math.max(0, sample - 1)));
    const [moving, alternating] = [new Set<number>(), [] as number[]];
    for (const cell of restless) {
      const own = (distances: Float32Array): Float32Array => courseOf(grid, distances, cell).map((each) => each / limit);
      const courses = { fromPlate: own(fromPlate), inAnyLight: own(inAnyLight), steps: own(steps) };
      if (stirs(courses)) moving.add(cell);
      else if (alternates(courses)) alternating.push(cell);
    }
    for (const cell of repeating(heap, grid, whole, alternating, fromPlate, limit)) moving.add(cell);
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
