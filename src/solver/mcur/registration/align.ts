// Finds the homography from a reference picture to a frame, coarse to fine.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import {
  copyPlanes,
  halvePlanes,
  halveTimes,
  inLayout,
  type Planes,
  sizeAfter,
  temporaryPlanes,
  warpPlanes,
} from '../image/planes.js';
import { distortion, halvedPose, inTurn, type Pose, moveAt, poseDistance, STILL, translation } from '../image/pose.js';
import { fitHomography } from './homography.js';
import {
  allocateLandmarks,
  chooseLandmarks,
  type Counts,
  forEachMatch,
  keepLandmarks,
  type Landmarks,
  type Matches,
  matchPatches,
  NO_MATCHES,
  shareInPlace,
  type Tally,
  tally,
} from './patches.js';
import * as tuning from './tuning.js';

/** A picture to register against: the landmarks of its thumbnail, and of a larger copy. */
export interface Reference {
  coarse: Landmarks;
  fine: Landmarks;
}

/** A frame, with its own thumbnail. */
export interface Target {
  address: Address;
  thumbnail: Planes;
  /** Its gray levels, if it is no frame of the input. */
  luma?: Planes;
}

export interface Expectation {
  /** The reference has the frame's size, and the camera may well be where it was. That is tried first, at little cost. */
  mayRest: boolean;
  /** The camera may be far from the guess. */
  mayJump: boolean;
  /** Pixels of the frame. A smaller move need not be measured. */
  negligible?: number;
}

export interface Alignment {
  pose: Pose;
  /** The reference's patches that lie inside the frame, and those of them that agree with the pose. */
  visible: number;
  agreeing: number;
}

function fineHalvings({ format, halvings }: Grid): number {
  const needed = Math.ceil(Math.log2((format.width * format.height) / tuning.MOST_FINE_PIXELS) / 2);
  return Math.max(0, Math.min(halvings - 1, needed));
}

/** Room for the planes of a reference. */
export function allocateReference(memory: Allocator, grid: Grid): Reference {
  return {
    coarse: allocateLandmarks(memory, grid.thumbnail, tuning.COARSE_TILES),
    fine: allocateLandmarks(memory, sizeAfter(grid.full, fineHalvings(grid)), tuning.FINE_TILES),
  };
}

/** Makes a picture the reference, in the room of an earlier one. `luma` has the size of the grid's plate. */
export function takeReference(heap: Heap, grid: Grid, room: Reference, luma: Planes, thumbnail: Planes): Reference {
  copyPlanes(heap, brightPlane(thumbnail), room.coarse.plane);
  heap.scope(() => copyPlanes(heap, halveTimes(heap, luma, fineHalvings(grid)), room.fine.plane));
  return { coarse: chooseLandmarks(heap, room.coarse), fine: chooseLandmarks(heap, room.fine) };
}

/** Takes out of `reference` the patches that another picture, which `pose` leads to, shows to have moved or changed. */
export function withoutMovers(heap: Heap, grid: Grid, reference: Reference, other: Reference, pose: Pose): Reference {
  const kept = (marks: Landmarks, plane: Planes, halvings: number): Landmarks => {
    const staying = new Set(Array(marks.count).keys());
    forEachMatch(heap, matchPatches(heap, marks, plane, halvedPose(pose, halvings)), (misplacement, index) => {
      if (misplacement >= 2 * tuning.IN_PLACE) staying.delete(index);
    });
    return staying.size >= 3 * tuning.FEWEST_PATCHES ? keepLandmarks(heap, marks, [...staying]) : marks;
  };
  return heap.scope(() => ({
    coarse: kept(reference.coarse, other.coarse.plane, grid.halvings),
    fine: kept(reference.fine, other.fine.plane, fineHalvings(grid)),
  }));
}

/** A frame's gray levels: its own, or a temporary. */
export function lumaOf(heap: Heap, { format }: Grid, frame: Address): Planes {
  return { width: format.width, height: format.height, channels: 1, address: inLayout(heap, format, frame, 'gray') };
}

/** Edges across, then down, of a plane halved. The last row has nothing below it, and the search leaves it out. */
function findEdges(heap: Heap, plane: Planes): Planes {
  const { address, width, height } = halvePlanes(heap, plane);
  const edges = temporaryPlanes(heap, { width, height, channels: 2 });
  heap.kernels.clampedEdges(address, width * (height - 1), 1, edges.address);
  heap.kernels.clampedEdges(address, width * (height - 1), width, edges.address + width * height);
  return edges;
}

/** `guess`, after the shift that best brings the edges of the two planes together. */
function searchWidely(heap: Heap, reference: Planes, plane: Planes, guess: Pose): Pose {
  const own = findEdges(heap, reference);
  const other = findEdges(heap, warpPlanes(heap, plane, guess, temporaryPlanes(heap, reference)));
  const { width, height } = own;
  const reach = Math.min(Math.ceil(tuning.REACH * Math.max(width, height)), height >> 2);
  const first = (reach + 1) * width;
  const count = (height - 2 * reach - 3) * width;
  let best = { cost: Infinity, x: 0, y: 0 };
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      // Of equal shifts, the shortest wins.
      let cost = Math.hypot(x, y) / (2 * reach);
      for (const start of [first, first + width * height]) {
        cost += heap.kernels.sumDifferences(own.address + start, other.address + start + y * width + x, count);
      }
      if (cost < best.cost) best = { cost, x, y };
    }
  }
  return inTurn(translation(2 * best.x, 2 * best.y), guess);
}

interface Refined {
  pose: Pose;
  /** As they were before the last step. */
  matches: Matches;
  counts: Tally;
}

function refine(heap: Heap, marks: Landmarks, plane: Planes, start: Pose): Refined {
  let pose = start;
  for (let steps = 1; ; steps++) {
    const matches = matchPatches(heap, marks, plane, pose);
    const isHopeless = tally(heap, matches, 0, tuning.MATCHED / 2).matched < tuning.FEWEST_PATCHES;
    if (isHopeless) return { pose, matches, counts: tally(heap, matches, 0) };
    const step = fitHomography(heap, matches, marks.plane);
    pose = inTurn(step, pose);
    if (steps === tuning.MOST_STEPS || poseDistance(step, STILL, marks.plane) < tuning.CONVERGED)
      return { pose, matches, counts: tally(heap, matches, 2 * tuning.IN_PLACE) };
  }
}

/** Tries the guess as it is, then from a coarser scale, then after a wide search, until the patches agree. */
function search(
  heap: Heap,
  grid: Grid,
  { coarse, fine }: Reference,
  target: Target,
  guess: Pose,
  mayJump: boolean,
): { best: Refined; halvings: number } {
  const plane = brightPlane(target.thumbnail);
  const halvings = fineHalvings(grid);
  const luma = halveTimes(heap, target.luma ?? lumaOf(heap, grid, target.address), halvings);
  const finely = (pose: Pose, from: number): Refined => refine(heap, fine, luma, halvedPose(pose, halvings - from));
  const coarsely = (pose: Pose): Refined => finely(refine(heap, coarse, plane, pose).pose, grid.halvings);
  const start = halvedPose(guess, grid.halvings);
  const attempts = [
    () => finely(guess, 0),
    () => coarsely(start),
    () => coarsely(searchWidely(heap, coarse.plane, plane, start)),
  ];
  const nearest = halvedPose(guess, halvings);
  let best: Refined = { pose: nearest, matches: NO_MATCHES, counts: tally(heap, NO_MATCHES) };
  for (const attempt of attempts.slice(0, mayJump ? 3 : 1)) {
    const found = attempt();
    const isLikely =
      distortion(found.pose, nearest, fine.plane) < tuning.MOST_DISTORTION * Math.max(luma.width, luma.height);
    if (isLikely && found.counts.inPlace > tuning.BETTER * best.counts.inPlace) best = found;
    if (shareInPlace(best.counts) > tuning.GOOD_SHARE) break;
  }
  return { best, halvings };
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
  { mayRest, mayJump, negligible = tuning.NEGLIGIBLE }: Expectation,
): Alignment {
  const { coarse } = reference;
  const plane = brightPlane(target.thumbnail);
  return heap.scope(() => {
    const resting = mayRest ? matchPatches(heap, coarse, plane, STILL) : NO_MATCHES;
    const { visible, matched, inPlace } = tally(heap, resting);
    const atRest = { pose: mayRest ? STILL : guess, visible, agreeing: inPlace };
    if (coarse.count < tuning.FEWEST_PATCHES || standsStill(heap, resting, negligible / 2 ** grid.halvings))
      return atRest;
    // Too few patches are seen to show a small move.
    if (!mayJump && matched < tuning.LEAST_SHARE * visible) return atRest;

    const { best, halvings } = search(heap, grid, reference, target, guess, mayJump);
    const moved = matchPatches(heap, coarse, plane, halvedPose(best.pose, grid.halvings - halvings));
    const counts = tally(heap, moved);
    if (!isConvincing(heap, best, moved, resting)) return { ...atRest, visible: Math.max(visible, counts.visible) };
    const rests = mayRest && movesLessThan(heap, best, Math.min(negligible, tuning.NEGLIGIBLE) / 2 ** halvings);
    return {
      visible: counts.visible,
      agreeing: Math.max(counts.inPlace, Math.round((best.counts.inPlace / best.counts.visible) * counts.visible)),
      pose: rests ? STILL : halvedPose(best.pose, -halvings),
    };
  });
}
