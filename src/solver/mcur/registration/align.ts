// Finds the homography from a reference picture to a frame, coarse to fine.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import {
  allocatePlanes,
  copyPlanes,
  halvePlanes,
  halveTimes,
  inLayout,
  type Planes,
  type PlanesSize,
  sizeAfter,
  temporaryPlanes,
  warpPlanes,
} from '../image/planes.js';
import { distortion, halvedPose, inTurn, type Pose, poseDistance, project, STILL, translation } from '../image/pose.js';
import { quantile } from '../statistics.js';
import { fitHomography } from './homography.js';
import {
  byDirection,
  shareInPlace,
  chooseLandmarks,
  countInPlace,
  isInPlace,
  type Landmarks,
  type Match,
  matchPatches,
  misplacement,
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
  const marks = (size: PlanesSize): Landmarks => ({
    plane: allocatePlanes(memory, { ...size, channels: 1 }),
    corners: [],
    typicalDetail: 0,
  });
  return { coarse: marks(grid.thumbnail), fine: marks(sizeAfter(grid.full, fineHalvings(grid))) };
}

/** Makes a picture the reference, in the room of an earlier one. `luma` has the size of the grid's plate. */
export function takeReference(heap: Heap, grid: Grid, room: Reference, luma: Planes, thumbnail: Planes): Reference {
  return heap.scope(() => ({
    coarse: chooseLandmarks(heap, copyPlanes(heap, brightPlane(thumbnail), room.coarse.plane), tuning.COARSE_TILES),
    fine: chooseLandmarks(
      heap,
      copyPlanes(heap, halveTimes(heap, luma, fineHalvings(grid)), room.fine.plane),
      tuning.FINE_TILES,
    ),
  }));
}

/** `reference` without the patches that another picture, which `pose` leads to, shows to have moved or changed. */
export function withoutMovers(heap: Heap, grid: Grid, reference: Reference, other: Reference, pose: Pose): Reference {
  const kept = (marks: Landmarks, plane: Planes, halvings: number): Landmarks => {
    const matches = matchPatches(heap, marks, plane, halvedPose(pose, halvings));
    const movers = new Set(matches.flatMap((match) => (isInPlace(match, 2 * tuning.IN_PLACE) ? [] : [match.patch])));
    const corners = marks.corners.filter((corner) => !movers.has(corner));
    return corners.length >= 3 * tuning.FEWEST_PATCHES ? { ...marks, corners } : marks;
  };
  return {
    coarse: kept(reference.coarse, other.coarse.plane, grid.halvings),
    fine: kept(reference.fine, other.fine.plane, fineHalvings(grid)),
  };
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

type Refined = Alignment & { matches: Match[] };

function refine(heap: Heap, marks: Landmarks, plane: Planes, start: Pose, tolerance = tuning.IN_PLACE): Refined {
  let pose = start;
  for (let steps = 1; ; steps++) {
    const matches = matchPatches(heap, marks, plane, pose);
    const isHopeless =
      matches.filter(({ correlation }) => correlation > tuning.MATCHED / 2).length < tuning.FEWEST_PATCHES;
    if (isHopeless) return { pose, visible: matches.length, agreeing: 0, matches };
    const step = fitHomography(heap, matches, marks.plane);
    pose = inTurn(step, pose);
    if (steps === tuning.MOST_STEPS || poseDistance(step, STILL, marks.plane) < tuning.CONVERGED) {
      return { pose, visible: matches.length, agreeing: countInPlace(matches, tolerance), matches };
    }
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
  const finely = (pose: Pose, from: number): Refined =>
    refine(heap, fine, luma, halvedPose(pose, halvings - from), 2 * tuning.IN_PLACE);
  const coarsely = (pose: Pose): Refined => finely(refine(heap, coarse, plane, pose).pose, grid.halvings);
  const start = halvedPose(guess, grid.halvings);
  const attempts = [
    () => finely(guess, 0),
    () => coarsely(start),
    () => coarsely(searchWidely(heap, coarse.plane, plane, start)),
  ];
  const nearest = halvedPose(guess, halvings);
  let best: Refined = { pose: nearest, visible: 1, agreeing: 0, matches: [] };
  for (const attempt of attempts.slice(0, mayJump ? 3 : 1)) {
    const found = attempt();
    const isLikely =
      distortion(found.pose, nearest, fine.plane) < tuning.MOST_DISTORTION * Math.max(luma.width, luma.height);
    if (isLikely && found.agreeing > tuning.BETTER * best.agreeing) best = found;
    if (shareInPlace(best.matches, 2 * tuning.IN_PLACE) > tuning.GOOD_SHARE) break;
  }
  return { best, halvings };
}

function spreadOf(matches: Match[]): number {
  const mean = (of: (match: Match) => number): number =>
    matches.reduce((sum, match) => sum + of(match), 0) / matches.length;
  return Math.sqrt(mean(({ x, y }) => x * x + y * y) - mean(({ x }) => x) ** 2 - mean(({ y }) => y) ** 2);
}

function standsStill(matches: Match[], negligible: number): boolean {
  // An edge shows only the part of a move that crosses it, and a thumbnail shows no move under about 1/20 pixel.
  const limit = Math.max(0.05, tuning.STILL_PATCH * negligible);
  const [across, down] = byDirection(matches);
  const rests = (group: Match[], fewest: number): boolean => {
    const matched = countInPlace(group, Infinity);
    return matched >= fewest && countInPlace(group, limit) > tuning.STILL_SHARE * matched;
  };
  const isSeen = (group: Match[]): boolean => group.length >= tuning.FEWEST_PATCHES;
  return (
    rests(matches, tuning.FEWEST_PATCHES) &&
    [across, down].filter(isSeen).every((group) => rests(group, tuning.FEWEST_PATCHES / 2))
  );
}

/** Clouds, water or a lorry move some patches, and the camera moves them all. */
function isConvincing(fine: Match[], moved: Match[], resting: Match[]): boolean {
  const errorOf = (match?: Match): number =>
    match && match.correlation > tuning.MATCHED ? Math.min(misplacement(match), tuning.IN_PLACE) : tuning.IN_PLACE;
  const atRest = new Map(resting.map((match) => [match.patch, match]));
  const gains = moved.map((match) => errorOf(atRest.get(match.patch)) - errorOf(match));
  const [better, worse] = [1, -1].map((sign) => gains.filter((gain) => sign * gain > tuning.IN_PLACE / 4).length);
  const agreeing = fine.filter((match) => isInPlace(match, 2 * tuning.IN_PLACE));
  const isWide =
    agreeing.length >= Math.max(2 * tuning.FEWEST_PATCHES, tuning.LEAST_SHARE * fine.length) &&
    spreadOf(agreeing) > tuning.LEAST_SPREAD * spreadOf(fine);
  return isWide && better > tuning.MOVE_ADVANTAGE * worse;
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
  const plane = brightPlane(target.thumbnail);
  const resting = mayRest ? matchPatches(heap, reference.coarse, plane, STILL) : [];
  const atRest = { pose: mayRest ? STILL : guess, visible: resting.length, agreeing: countInPlace(resting) };
  if (reference.coarse.corners.length < tuning.FEWEST_PATCHES || standsStill(resting, negligible / 2 ** grid.halvings))
    return atRest;

  // Too few patches are seen to show a small move.
  if (!mayJump && countInPlace(resting, Infinity) < tuning.LEAST_SHARE * resting.length) return atRest;

  return heap.scope(() => {
    const { best, halvings } = search(heap, grid, reference, target, guess, mayJump);
    const moved = matchPatches(heap, reference.coarse, plane, halvedPose(best.pose, grid.halvings - halvings));
    if (!isConvincing(best.matches, moved, resting))
      return { ...atRest, visible: Math.max(atRest.visible, moved.length) };
    // The move is judged where patches vouch for it, and not where the fit only guesses.
    const moves = best.matches.flatMap(({ x, y, correlation }) => {
      const [across, down] = project(best.pose, x, y);
      return correlation > tuning.MATCHED ? Math.hypot(across - x, down - y) * 2 ** halvings : [];
    });
    const rests = mayRest && quantile(moves, 0.75) < Math.min(negligible, tuning.NEGLIGIBLE);
    return {
      visible: moved.length,
      agreeing: Math.max(countInPlace(moved), Math.round((best.agreeing / best.visible) * moved.length)),
      pose: rests ? STILL : halvedPose(best.pose, -halvings),
    };
  });
}
