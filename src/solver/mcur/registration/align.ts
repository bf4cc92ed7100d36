// Decides whether the camera has moved against a reference, and where to.
import type { Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { halvedPose, type Pose, moveAt, STILL } from '../../../frames/pose.js';
import { type Counts, forEachMatch, type Matches, matchPatches, NO_MATCHES, tally } from './patches.js';
import { type Reference, type Target } from './reference.js';
import { type Refined, search } from './search.js';
import * as tuning from './tuning.js';

export interface Expectation {
  /** The reference has the frame's size, and the camera may well be where it was. That is tried first, at little cost. */
  mayRest: boolean;
  /** The camera may be far from the guess. */
  mayJump: boolean;
  /** Pixels of the frame. A smaller move counts as none. */
  negligible?: number;
  /** A move may be missed up to this size, which spares the search. It is `negligible` unless given. */
  unnoticed?: number;
}

export interface Alignment {
  pose: Pose;
  /** The reference's patches that lie inside the frame, and those of them that agree with the pose. */
  visible: number;
  agreeing: number;
}

/** How widely the patches lie that are misplaced by no more than `tolerance`. */
function spreadOf(heap: Heap, matches: Matches, tolerance: number): number {
  const sums = { count: 0, x: 0, y: 0, squares: 0 };
  forEachMatch(heap, matches, (misplacement, _, x, y) => {
    if (misplacement > tolerance) return;
    sums.count++;
    sums.x += x;
    sums.y += y;
    sums.squares += x * x + y * y;
  });
  return Math.sqrt(sums.count * sums.squares - sums.x ** 2 - sums.y ** 2) / sums.count;
}

function standsStill(heap: Heap, matches: Matches, negligible: number): boolean {
  // An edge shows only the part of a move that crosses it, and a thumbnail shows no move under about 1/20 pixel.
  const all = tally(heap, matches, Math.max(0.05, tuning.STILL_PATCH * negligible));
  const rests = ({ matched, inPlace }: Counts, fewest: number): boolean =>
    matched >= fewest && inPlace > tuning.STILL_SHARE * matched;
  return rests(all, tuning.FEWEST_PATCHES) && all.directions.every((group) => rests(group, tuning.FEWEST_PATCHES / 2));
}

/** Clouds, water or a lorry move some patches, and the camera moves them all. */
function isConvincing(heap: Heap, { matches, counts }: Refined, moved: Matches, resting: Matches): boolean {
  const { IN_PLACE } = tuning;
  const atRest = new Array<number>(moved.count).fill(IN_PLACE);
  forEachMatch(heap, resting, (misplacement, index) => (atRest[index] = Math.min(misplacement, IN_PLACE)));
  let [better, worse] = [0, 0];
  forEachMatch(heap, moved, (misplacement, index) => {
    const gain = atRest[index] - Math.min(misplacement, IN_PLACE);
    if (gain > IN_PLACE / 4) better++;
    if (gain < -IN_PLACE / 4) worse++;
  });
  return (
    better > tuning.MOVE_ADVANTAGE * worse &&
    counts.inPlace >= Math.max(2 * tuning.FEWEST_PATCHES, tuning.LEAST_SHARE * counts.visible) &&
    spreadOf(heap, matches, 2 * IN_PLACE) > tuning.LEAST_SPREAD * spreadOf(heap, matches, Infinity)
  );
}

/** Whether a pose moves most patches by less than `limit`. It is judged where they vouch for it, and not where it only guesses. */
function movesLessThan(heap: Heap, { pose, matches, counts }: Refined, limit: number): boolean {
  let within = 0;
  forEachMatch(heap, matches, (misplacement, _, x, y) => {
    if (misplacement < Infinity && moveAt(pose, STILL, x, y) < limit) within++;
  });
  return within > Math.floor(0.75 * counts.matched);
}

/** Registers a frame, starting from `guess`. A camera at rest gets exactly `STILL`. */
export function align(
  heap: Heap,
  grid: Grid,
  reference: Reference,
  target: Target,
  guess: Pose,
  { mayRest, mayJump, negligible = tuning.NEGLIGIBLE, unnoticed = negligible }: Expectation,
): Alignment {
  const { coarse } = reference;
  const plane = brightPlane(target.thumbnail);
  return heap.scope(() => {
    const resting = mayRest ? matchPatches(heap, coarse, plane, STILL) : NO_MATCHES;
    const { visible, matched, inPlace } = tally(heap, resting);
    const atRest = { pose: mayRest ? STILL : guess, visible, agreeing: inPlace };
    if (coarse.count < tuning.FEWEST_PATCHES || standsStill(heap, resting, unnoticed / 2 ** grid.halvings))
      return atRest;
    // Too few patches are seen to show a small move.
    if (!mayJump && matched < tuning.LEAST_SHARE * visible) return atRest;

    const { best, halvings } = search(heap, grid, reference, target, guess, mayJump);
    const moved = matchPatches(heap, coarse, plane, halvedPose(best.pose, grid.halvings - halvings));
    const counts = tally(heap, moved);
    if (!isConvincing(heap, best, moved, resting)) return { ...atRest, visible: Math.max(visible, counts.visible) };
    const rests = mayRest && movesLessThan(heap, best, negligible / 2 ** halvings);
    return {
      visible: counts.visible,
      agreeing: Math.max(counts.inPlace, Math.round((best.counts.inPlace / best.counts.visible) * counts.visible)),
      pose: rests ? STILL : halvedPose(best.pose, -halvings),
    };
  });
}
