import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { type Grid, thumbnailAt } from '../image/grid.js';
import { isStill, type Pose, STILL } from '../../../frames/pose.js';
import { align } from './align.js';
import { type Reference } from './reference.js';

/** A frame, its thumbnail, and a guess of its pose. */
export interface Unregistered {
  address: Address;
  attachment: Address;
  pose: Pose;
}

interface Registering {
  grid: Grid;
  reference: Reference;
  frames: Unregistered[];
  mayJump: boolean;
  negligible?: number;
}

const registerFrame = defineTask(import.meta.url, function registerFrame(heap, job: Registering, index): Pose {
  const { grid, reference, mayJump, negligible } = job;
  const { address, attachment, pose } = job.frames[index];
  const thumbnail = thumbnailAt(grid, attachment);
  const found = align(heap, grid, reference, { address, thumbnail }, pose, {
    mayRest: !grid.isCanvas,
    mayJump,
    negligible,
  }).pose;
  // A model stores poses as float32, and must draw what the run drew.
  return found === STILL ? found : found.map((value) => Math.fround(value / found[8]));
});

/** The pose of each frame against `reference`. */
export async function registerFrames(
  { workspace, signal }: SolveJob,
  grid: Grid,
  reference: Reference,
  all: Unregistered[],
  negligible?: number,
): Promise<Pose[]> {
  // The poses that come with the frames tell whether the camera is restless.
  const mayJump = all.some(({ pose }) => !isStill(pose));
  const frames = all.map(({ address, attachment, pose }) => ({ address, attachment, pose }));
  return workspace.map(registerFrame, { grid, reference, frames, mayJump, negligible }, frames.length, signal);
}
