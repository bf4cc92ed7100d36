// Finds the homography that suits most patches, coarse to fine.
import type { Heap } from '../../../kernels/heap.js';
import { type Grid } from '../image/grid.js';
import { halvePlanes, type Planes, temporaryPlanes, warpPlanes } from '../image/planes.js';
import { distortion, halvedPose, inTurn, type Pose, poseDistance, STILL, translation } from '../../../frames/pose.js';
import { fitHomography } from './homography.js';
import {
  displacedLandmarks,
  type Landmarks,
  type Matches,
  matchPatches,
  NO_MATCHES,
  shareInPlace,
  type Tally,
  tally,
} from './patches.js';
import { fineHalvings, type Reference } from './reference.js';
import * as tuning from './tuning.js';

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

export interface Refined {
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

/**
 * Tries the guess as it is, then from a coarser scale, then after a wide search, until the patches agree. Where
 * the picture `hasChanged`, those that keep their place have no say, since they would pull the fit towards themselves.
 */
export function search(
  heap: Heap,
  grid: Grid,
  reference: Reference,
  { plane, luma }: { plane: Planes; luma: Planes },
  guess: Pose,
  { mayJump, hasChanged }: { mayJump: boolean; hasChanged?: boolean },
): Refined {
  const halvings = fineHalvings(grid);
  const coarse = hasChanged ? displacedLandmarks(heap, reference.coarse, plane) : reference.coarse;
  const fine = hasChanged ? displacedLandmarks(heap, reference.fine, luma) : reference.fine;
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
  if (!hasChanged) return best;
  const matches = matchPatches(heap, reference.fine, luma, best.pose);
  return { pose: best.pose, matches, counts: tally(heap, matches, 2 * tuning.IN_PLACE) };
}
