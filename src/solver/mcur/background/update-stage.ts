import type { SolveJob } from '../../method.js';
import { immediate, type Stage } from '../../stage.js';
import type { LitFrame } from '../frames.js';

/** Lets a view learn from each block of frames, once the later stages are done with it. */
export function modelUpdates(job: SolveJob): Stage<LitFrame, LitFrame> {
  return immediate(async function* (block) {
    yield block;
    const { view, isLast } = block[block.length - 1];
    const samples = block.map(({ sample }) => sample);
    if (isLast) view.update.pass(block.length);
    else await job.timed('fit', () => view.update.review(samples));
  });
}
