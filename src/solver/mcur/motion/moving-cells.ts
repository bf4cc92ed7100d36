// Tells the cells in which the background itself moves from those that objects pass through.
import type { Heap } from '../../../kernels/heap.js';
import { courseOf, distancesFrom, member, type Stack } from '../background/samples.js';
import { type Grid, neighbours } from '../image/grid.js';
import type { Planes } from '../image/planes.js';
import { quantile, spreadOver } from '../statistics.js';
import * as tuning from './tuning.js';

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
  const neverRests =
    Math.max(rests, litRests) <= tuning.MOST_RESTS * count && quantile(steps, tuning.QUIETEST_STEP) > 1;
  const step = quantile(steps, 0.75);
  const drifts =
    step < tuning.DRIFT_STEP * quantile(fromPlate, 0.6) && quantile(steps, 0.25) > tuning.EVEN_DRIFT * step;
  if (!neverRests && !drifts) return false;
  // Changing light makes every cell drift, also one in which someone stands for a while.
  const isLight = litRests > tuning.LIT_RESTS.light * count;
  const isVisited = litRests > tuning.LIT_RESTS.visit * count && quantile(inAnyLight, 0.75) > tuning.LIT_RESTS.far;
  // In a jam the road is hardly ever seen, and no two cars are alike.
  const isCrowded = quantile(inAnyLight, tuning.QUIETEST_STEP) > tuning.FARTHEST;
  // What stands before the scene is either there or not. What moves in it passes through all stages between.
  const halfway = quantile(fromPlate, 0.75) / 2;
  const matches = countWhere(fromPlate, (distance) => distance <= 1);
  const between = countWhere(fromPlate, (distance) => distance > 1 && distance < halfway);
  return (
    !isLight &&
    !isVisited &&
    !isCrowded &&
    between >= tuning.STAGES * matches &&
    (rests === 0 || halfway < tuning.FARTHEST)
  );
}

/** Whether it leaves the plate again and again, whatever the light. So does a road. */
function alternates({ fromPlate, inAnyLight }: Courses): boolean {
  const departures = (course: Float32Array): number => countWhere(course, (now, before) => now > 1 && before <= 1);
  return Math.min(departures(fromPlate), departures(inAnyLight)) >= tuning.REPEATS.departures * fromPlate.length;
}

/** Of `cells`, those in which what differs from the plate is seen again at other times, as a fan's blade is, and no car. */
function repeating(
  heap: Heap,
  grid: Grid,
  stack: Stack,
  cells: number[],
  fromPlate: Float32Array,
  limit: number,
): number[] {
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
        seenAgain[cell] += Number(returns >= Math.max(2, tuning.REPEATS.returns * stack.count));
      }
    });
  }
  return cells.filter((cell) => away[cell] > 1 && seenAgain[cell] >= tuning.REPEATS.share * away[cell]);
}

/** The `candidates` among which enough are `moving` nearby. One cell's verdict is often wrong either way. */
function byVote(grid: Grid, moving: Set<number>, candidates: Set<number>): number[] {
  const { columns, rows } = grid;
  const { reach, share } = tuning.VOTE;
  return [...candidates].filter((cell) => {
    if (neighbours(grid, cell).filter((next) => moving.has(next)).length < tuning.FEWEST_CELLS) return false;
    const [column, row] = [cell % columns, Math.floor(cell / columns)];
    let [ayes, all] = [0, 0];
    for (let y = Math.max(0, row - reach); y < Math.min(rows, row + reach + 1); y++) {
      for (let x = Math.max(0, column - reach); x < Math.min(columns, column + reach + 1); x++) {
        ayes += Number(moving.has(y * columns + x));
        all += Number(candidates.has(y * columns + x));
      }
    }
    return ayes >= share * all;
  });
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
    const restless = [...matches.keys()].filter((cell) => matches[cell] < tuning.RIM_MATCHES * count);
    if (restless.length === 0) return [];

    const inAnyLight = distancesFrom(heap, grid, even, () => plate);
    const steps = distancesFrom(heap, grid, whole, (sample) => member(whole, Math.max(0, sample - 1)));
    const [moving, alternating] = [new Set<number>(), [] as number[]];
    for (const cell of restless) {
      const own = (distances: Float32Array): Float32Array =>
        courseOf(grid, distances, cell).map((each) => each / limit);
      const courses = { fromPlate: own(fromPlate), inAnyLight: own(inAnyLight), steps: own(steps) };
      if (matches[cell] < tuning.MOST_MATCHES * count && stirs(courses)) moving.add(cell);
      else if (alternates(courses)) alternating.push(cell);
    }
    for (const cell of repeating(heap, grid, whole, alternating, fromPlate, limit)) moving.add(cell);
    const sure = byVote(grid, moving, new Set([...moving, ...alternating]));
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
