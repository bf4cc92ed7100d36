import type { SolveJob } from '../../method.js';
import { immediate, type Stage } from '../../stage.js';
import type { LitFrame } from '../frames.js';
import { logGainBytes } from '../illumination/factors.js';
import type { LitSample } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import type { Plan } from '../plan.js';
import { FrameBank } from './frame-bank.js';
import type { View } from './view.js';
import { LIVE_GAP, SHORTEST_BLOCK } from './tuning.js';

function review(job: SolveJob, view: View, samples: LitSample[], frames: number): Promise<void> {
  return job.timed('fit', () => view.amend((scene) => view.update!.review(scene, samples, frames)));
}

/** Lets a view learn from each block of frames, once the later stages are done with it. */
export function modelUpdates(job: SolveJob): Stage<LitFrame, LitFrame> {
  return immediate(async function* (block) {
    yield block;
    const [{ view }] = block;
    const samples = block.flatMap(({ sample, muted }) => (sample && !muted ? sample : []));
    if (samples.length < SHORTEST_BLOCK) view?.update?.pass(block.length);
    else if (view?.update) await review(job, view, samples, block.length);
  });
}

/** The same for frames that come one by one, and are gone before a block is full. */
export function liveModelUpdates(job: SolveJob, grid: Grid, plan: Plan): Stage<LitFrame, LitFrame> {
  const { heap } = job.workspace;
  const bank = new FrameBank<LitFrame>(heap, grid);
  const bytes = logGainBytes(grid);
  const logGains = heap.allocate(plan.block * bytes);
  let frames = 0;
  return immediate(async function* ([frame]) {
    yield [frame];
    const { view, sample } = frame;
    if (!view?.update || !sample) return;
    if (bank.frames[0]?.view !== view || frames === plan.block) {
      bank.keep(() => false);
      frames = 0;
    }
    if (frames++ % LIVE_GAP === 0) {
      heap.kernels.copyBytes(logGains + bank.frames.length * bytes, sample.logGains, bytes);
      bank.add(frame);
    }
    if (frames < plan.block) return;
    const samples = bank.frames.map((kept, place) => ({
      ...kept.sample!,
      frame: kept.address,
      thumbnail: kept.attachment,
      logGains: logGains + place * bytes,
    }));
    await review(job, view, samples, frames);
  });
}
