import type { SolveJob } from '../../method.js';
import { immediate, type Stage } from '../../stage.js';
import type { ViewFrame } from '../frames.js';
import { registerFrames } from './batch.js';

/** Finds where the camera was against the plate, and not against the frame before, so that errors do not add up. */
export function registration(job: SolveJob): Stage<ViewFrame, ViewFrame> {
  return immediate(async function* (frames) {
    const scene = frames[0].view?.scene;
    const poses = scene && (await job.timed('fit', () => registerFrames(job, scene.grid, scene.reference, frames)));
    yield poses ? frames.map((frame, index) => ({ ...frame, pose: poses[index] })) : frames;
  });
}
