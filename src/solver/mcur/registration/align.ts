// Decides whether the camera has moved against a reference, and where to.
import type { Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { halveTimes } from '../image/planes.js';
import { halvedPose, type Point, type Pose, type Size, moveAt, STILL } from '../../../frames/pose.js';
import { type Counts, forEachMatch, type Matches, matchPatches, NO_MATCHES, tally } from './patches.js';
import { fineHalvings, lumaOf, type Reference, type Target } from './reference.js';
import { type Refined, search } from './search.js';
import * as tuning from './tuning.js';

export interface Expectation {
  /** The reference has the frame's size, and the camera may well be where it was. That is tried first, at little cost. */
  mayRest: boolean;
  /** The camera may be far from the guess. */
  mayJump: boolean;
  /** Most of the picture differs, so patches that keep their place may show only a logo or a followed subject. */
  hasChanged?: boolean;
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
  /** All that has moved could be one object on a plain ground. */
  mayBeObject?: boolean;
}

/** The root mean square distance of places from their middle. */
function spreadOf(places: Point[]): number {
  let [across, down, squares] = [0, 0, 0];
  for (const [x, y] of places) [across, down, squares] = [across + x, down + y, squares + x * x + y * y];
  return Math.sqrt(places.length * squares - across ** 2 - down ** 2) / places.length;
}

/** Whether the patches that are misplaced by less than `tolerance` lie too far apart to be those of one object. */
function isWidespread(heap: Heap, matches: Matches, tolerance: number): boolean {
  const [all, inPlace]: Point[][] = [[], []];
  forEachMatch(heap, matches, (misplacement, _, x, y) => {
    all.push([x, y]);
    if (misplacement < tolerance) inPlace.push([x, y]);
  });
  return spreadOf(inPlace) > tuning.LEAST_SPREAD * spreadOf(all);
}

function standsStill(heap: Heap, matches: Matches, negligible: number): boolean {
  // An edge shows only the part of a move that crosses it, and a thumbnail shows no move under about 1/20 pixel.
  const all = tally(heap, matches, Math.max(0.05, tuning.STILL_PATCH * negligible));
  const rests = ({ matched, inPlace }: Counts, fewest: number): boolean =>
    matched >= fewest && inPlace > tuning.STILL_SHARE * matched;
  return rests(all, tuning.FEWEST_PATCHES) && all.directions.every((group) => rests(group, tuning.FEWEST_PATCHES / 2));
}

/** How many patches a move brings nearer to their places, and how many it takes away from them. */
function weigh(heap: Heap, moved: Matches, resting: Matches): { better: number; worse: number } {
  const { IN_PLACE } = tuning;
  const atRest = new Array<number>(moved.count).fill(IN_PLACE);
  forEachMatch(heap, resting, (misplacement, index) => (atRest[index] = Math.min(misplacement, IN_PLACE)));
  let [better, worse] = [0, 0];
  forEachMatch(heap, moved, (misplacement, index) => {
    const gain = atRest[index] - Math.min(misplacement, IN_PLACE);
    if (gain > IN_PLACE / 4) better++;
    if (gain < -IN_PLACE / 4) worse++;
  });
  return { better, worse };
}

/** Clouds, water or a lorry move some patches, and the camera moves them all. */
function isConvincing(heap: Heap, { matches, counts }: Refined, moved: Matches, resting: Matches): boolean {
  const { better, worse } = weigh(heap, moved, resting);
  return (
    better > tuning.MOVE_ADVANTAGE * worse &&
    counts.inPlace >= Math.max(2 * tuning.FEWEST_PATCHES, tuning.LEAST_SHARE * counts.visible) &&
    isWidespread(heap, matches, 2 * tuning.IN_PLACE)
  );
}

/** Whether the patches that are in place are too many for a logo and a clock, and too far apart for one subject. */
function isScene(heap: Heap, matches: Matches): boolean {
  const { inPlace, visible } = tally(heap, matches);
  return inPlace > tuning.LEAST_SHARE * visible && isWidespread(heap, matches, tuning.IN_PLACE);
}

/** Whether the scene has moved as one, behind something that keeps its place in the frame. */
function movesBehind(heap: Heap, { matches, counts }: Refined, unmoved: Matches): boolean {
  const { better } = weigh(heap, matches, unmoved);
  return better > tuning.GOOD_SHARE * counts.visible && isScene(heap, matches) && !isScene(heap, unmoved);
}

/** Whether the patches that agree span only part of what both pictures show. Even a bare scene has a horizon across it. */
function isNarrow(heap: Heap, { pose, matches }: Refined, { width, height }: Size): boolean {
  const places: number[] = [];
  forEachMatch(heap, matches, (misplacement, _, x) => misplacement < 2 * tuning.IN_PLACE && places.push(x));
  const shared = width - moveAt(pose, STILL, width / 2, height / 2) - tuning.PATCH_SIDE;
  return Math.max(...places) - Math.min(...places) < tuning.SCENE_SPAN * shared;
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
  { mayRest, mayJump, hasChanged, negligible = tuning.NEGLIGIBLE, unnoticed = negligible }: Expectation,
): Alignment {
  const { coarse } = reference;
  const plane = brightPlane(target.thumbnail);
  return heap.scope(() => {
    const resting = mayRest ? matchPatches(heap, coarse, plane, STILL) : NO_MATCHES;
    const { visible, matched, inPlace } = tally(heap, resting);
    const atRest = { pose: mayRest ? STILL : guess, visible, agreeing: inPlace };
    if (coarse.count < tuning.FEWEST_PATCHES) return atRest;
    const seemsStill = standsStill(heap, resting, unnoticed / 2 ** grid.halvings);
    if (seemsStill && !(hasChanged && mayJump)) return atRest;
    // Too few patches are seen to show a small move.
    if (!mayJump && matched < tuning.LEAST_SHARE * visible) return atRest;

    const halvings = fineHalvings(grid);
    const luma = halveTimes(heap, target.luma ?? lumaOf(heap, grid, target.address), halvings);
    // A thumbnail's patches are so large that one subject can hold most of them, so the fine ones judge.
    const unmoved = hasChanged ? matchPatches(heap, reference.fine, luma, STILL) : NO_MATCHES;
    if (seemsStill && isScene(heap, unmoved)) return atRest;

    const best = search(heap, grid, reference, { plane, luma }, guess, { mayJump, hasChanged });
    const moved = matchPatches(heap, coarse, plane, halvedPose(best.pose, grid.halvings - halvings));
    const counts = tally(heap, moved);
    const hasMoved =
      (!seemsStill && isConvincing(heap, best, moved, resting)) || (hasChanged && movesBehind(heap, best, unmoved));
    if (!hasMoved) return { ...atRest, visible: Math.max(visible, counts.visible) };
    const rests = mayRest && movesLessThan(heap, best, negligible / 2 ** halvings);
    return {
      visible: counts.visible,
      agreeing: Math.max(counts.inPlace, Math.round((best.counts.inPlace / best.counts.visible) * counts.visible)),
      mayBeObject: isNarrow(heap, best, luma),
      pose: rests ? STILL : halvedPose(best.pose, -halvings),
    };
  });
}
