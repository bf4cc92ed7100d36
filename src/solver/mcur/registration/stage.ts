import type { SolveJob } from '../../method.js';
import { immediate, type Stage } from '../../stage.js';
import type { Scene } from '../background/scene.js';
import type { ViewFrame } from '../frames.js';
import { isStill, type Pose } from '../../../frames/pose.js';
import { registerFrames } from './batch.js';
import { PROBE_GAP } from './tuning.js';

/** The frames come with poses that miss small moves. If those and a few probes show none, the camera is at rest. */
async function registerBlock(job: SolveJob, { grid, reference }: Scene, frames: ViewFrame[]): Promise<Pose[]> {
  const guesses = frames.map(({ pose }) => pose);
  if (!grid.isCanvas && frames.length > PROBE_GAP && guesses.every(isStill)) {
    const probes = frames.filter((_, index) => index % PROBE_GAP === 0);
    if ((await registerFrames(job, grid, reference, probes)).every(isStill)) return guesses;
  }
  return registerFrames(job, grid, reference, frames);
}

/** Finds where the camera was against the plate, and not against the frame before, so that errors do not add up. */
export function registration(job: SolveJob): Stage<ViewFrame, ViewFrame> {
  return immediate(async function* (frames) {
    const scene = frames[0].view?.scene;
    const poses = scene && (await job.timed('fit', () => registerBlock(job, scene, frames)));
    yield frames.map((frame, index) =>
      !poses || poses[index] === frame.pose ? frame : { ...frame, pose: poses[index] },
    );
  });
}
