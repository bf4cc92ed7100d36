import type { Address, Heap } from '../../../kernels/heap.js';
import { type Planes, warpPlanes } from '../image/planes.js';
import { isStill, type Point, type Pose, project } from '../image/pose.js';
import { quantile } from '../statistics.js';
import {
  FEWEST_PATCHES,
  SEES_DIRECTION,
  IN_PLACE,
  LEAST_DETAIL,
  MATCHED,
  PATCH_SIDE as SIDE,
  TRIES_PER_SIDE,
} from './tuning.js';

const AREA = SIDE * SIDE;

/** One plane of a picture, and the top left corners of its most detailed patches. */
export interface Landmarks {
  plane: Planes;
  corners: Point[];
  typicalDetail: number;
}

/** What one Lucas–Kanade step says of a patch, with a gain and an offset of its own. */
export interface Match {
  /** Its corner among the landmarks', and its centre. */
  patch: Point;
  x: number;
  y: number;
  /** 1 is a perfect match under some light. */
  correlation: number;
  /** How far the other picture has it from where the pose says. */
  dx: number;
  dy: number;
  /** Its gradients' moments, scaled to a sum of 1 on the diagonal: an edge says nothing of a move along it. */
  xx: number;
  xy: number;
  yy: number;
  /** From 0 to 1, by its detail. */
  strength: number;
}

/** Leaves the kernel's 14 sums at `scratch`. */
function takeMoments(
  heap: Heap,
  own: Planes,
  other: Planes,
  [x, y]: Point,
  pose: Pose | undefined,
  scratch: Address,
): void {
  const patch = scratch + 64;
  if (!pose) heap.kernels.shiftPlane(other.address, other.width, other.height, 16 * x, 16 * y, patch, SIDE, SIDE);
  else warpPlanes(heap, other, pose, { address: patch, width: SIDE, height: SIDE, channels: 1 }, { left: x, top: y });
  heap.kernels.patchMoments(patch, own.address + y * own.width + x, own.width, scratch);
}

export function chooseLandmarks(heap: Heap, plane: Planes, tiles: { across: number; down: number }): Landmarks {
  const marks: Landmarks = { plane, corners: [], typicalDetail: 0 };
  const [roomAcross, roomDown] = [plane.width - SIDE - 2, plane.height - SIDE - 2];
  if (roomAcross < 0 || roomDown < 0) return marks;
  // Patches that overlap by more than half would count the same evidence again.
  const across = Math.min(tiles.across, 1 + Math.floor((2 * roomAcross) / SIDE));
  const down = Math.min(tiles.down, 1 + Math.floor((2 * roomDown) / SIDE));
  return heap.scope(() => {
    const scratch = heap.temporary(64 + AREA);
    const moments = heap.i32(scratch, 14);
    const details: number[] = [];
    for (let tile = 0; tile < across * down; tile++) {
      let best = { corner: [0, 0] as Point, detail: 0, worth: -1 };
      for (let attempt = 0; attempt < TRIES_PER_SIDE ** 2; attempt++) {
        const column = (tile % across) + ((attempt % TRIES_PER_SIDE) + 0.5) / TRIES_PER_SIDE;
        const row = Math.floor(tile / across) + (Math.floor(attempt / TRIES_PER_SIDE) + 0.5) / TRIES_PER_SIDE;
        const corner: Point = [1 + Math.round((column / across) * roomAcross), 1 + Math.round((row / down) * roomDown)];
        takeMoments(heap, plane, plane, corner, undefined, scratch);
        // A corner fixes both directions, and an edge only one.
        const detail = moments[6] + moments[7];
        const worth = 1.2 * detail - Math.hypot(moments[6] - moments[7], 2 * moments[13]);
        if (worth > best.worth) best = { corner, detail, worth };
      }
      if (best.detail < LEAST_DETAIL * AREA) continue;
      marks.corners.push(best.corner);
      details.push(best.detail);
    }
    marks.typicalDetail = quantile(details, 0.5);
    return marks;
  });
}

/** Compares each patch with the place in `other` to which `pose` takes it. Those that fall outside are left out. */
export function matchPatches(heap: Heap, marks: Landmarks, other: Planes, pose: Pose): Match[] {
  const moved = isStill(pose) ? undefined : pose;
  const margin = SIDE / 2 - 2;
  const matches: Match[] = [];
  heap.scope(() => {
    const scratch = heap.temporary(64 + AREA);
    const sums = heap.i32(scratch, 14);
    for (const corner of marks.corners) {
      const x = corner[0] + (SIDE - 1) / 2;
      const y = corner[1] + (SIDE - 1) / 2;
      if (moved) {
        const [across, down] = project(moved, x, y);
        if (!(Math.min(across, down, other.width - 1 - across, other.height - 1 - down) > margin)) continue;
      }
      takeMoments(heap, marks.plane, other, corner, moved, scratch);
      const a = sums[0] / AREA;
      const p = sums[1] / AREA;
      const u = sums[2];
      const v = sums[3];
      const spreadA = Math.sqrt(Math.max(1, sums[4] - a * a * AREA));
      const spreadP = Math.sqrt(Math.max(1, sums[5] - p * p * AREA));
      const gain = spreadP / spreadA;
      const uu = sums[6] - (u * u) / AREA;
      const vv = sums[7] - (v * v) / AREA;
      const detail = uu + vv + 1;
      const xx = uu / detail;
      const yy = vv / detail;
      const xy = (sums[13] - (u * v) / AREA) / detail;
      const bx = gain * (sums[9] - a * u) - (sums[11] - p * u);
      const by = gain * (sums[10] - a * v) - (sums[12] - p * v);
      // The gradients span two pixels. A little damping keeps the step finite along an edge.
      const scale = -2 / detail / ((xx + 0.01) * (yy + 0.01) - xy * xy);
      matches.push({
        patch: corner,
        x,
        y,
        correlation: (sums[8] - a * p * AREA) / (spreadA * spreadP),
        dx: scale * ((yy + 0.01) * bx - xy * by),
        dy: scale * ((xx + 0.01) * by - xy * bx),
        xx,
        xy,
        yy,
        strength: detail / (detail + marks.typicalDetail),
      });
    }
  });
  return matches;
}

/** How far a patch is out of place, as far as its texture can tell. */
export function misplacement({ dx, dy, xx, xy, yy }: Match): number {
  return Math.sqrt(Math.max(0, xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy));
}

/** The patches that would show a move across, and those that would show one down. A road's edges see only one. */
export function byDirection(matches: Match[]): [across: Match[], down: Match[]] {
  return [matches.filter(({ xx }) => xx > SEES_DIRECTION), matches.filter(({ yy }) => yy > SEES_DIRECTION)];
}

/** The share of the patches that are in place, in the direction in which it is least. */
export function shareInPlace(matches: Match[], tolerance: number): number {
  const groups = [matches, ...byDirection(matches).filter((group) => group.length >= FEWEST_PATCHES)];
  return Math.min(...groups.map((group) => countInPlace(group, tolerance) / Math.max(1, group.length)));
}

export function isInPlace(match: Match, tolerance: number): boolean {
  return match.correlation > MATCHED && misplacement(match) < tolerance;
}

export function countInPlace(matches: Match[], tolerance = IN_PLACE): number {
  let count = 0;
  for (const match of matches) if (isInPlace(match, tolerance)) count++;
  return count;
}
