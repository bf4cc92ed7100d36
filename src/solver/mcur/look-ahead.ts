// Gets the frames that the first plate is taken from: by holding all of the horizon, or by sampling it in advance.
import { frameBytes } from '../../frames/picture.js';
import type { Address } from '../../kernels/heap.js';
import type { SolveJob } from '../method.js';
import type { FrameQueue } from './frame-queue.js';
import type { Plan } from './plan.js';

/** A round gap would catch whatever turns or blinks at a round rate in the same few poses, which then seem still. */
function primeUpTo(most: number): number {
  for (let divisor = 2; divisor * divisor <= most; divisor++) if (most % divisor === 0) return primeUpTo(most - 1);
  return Math.max(1, most);
}

/** Reads about one frame in `stride`, and keeps half of them whenever `slots` run out. */
async function scout(job: SolveJob, horizon: number, slots: Address[], stride: number): Promise<Address[]> {
  const source = await job.reopen!(stride);
  const spare = [...slots];
  let kept: Address[] = [];
  try {
    for (let index = 0, thinning = 1; index * stride < horizon; index++) {
      const stamp = await source.read(job.workspace.heap.u8(spare[spare.length - 1], frameBytes(source.format)));
      if (!stamp) break;
      if (index % thinning !== 0) continue;
      kept.push(spare.pop()!);
      if (spare.length > 0) continue;
      spare.push(...kept.filter((_, at) => at % 2 === 1));
      kept = kept.filter((_, at) => at % 2 === 0);
      thinning *= 2;
    }
    return kept;
  } finally {
    await source.close();
  }
}

/** The frames are valid until the queue is next filled. */
export async function lookAhead(job: SolveJob, plan: Plan, queue: FrameQueue): Promise<Address[]> {
  if (!plan.scout) {
    await queue.fill(plan.horizon);
    return queue.frames.slice(0, plan.horizon).map(({ address }) => address);
  }
  // Until the decoder is done there is time to spare, in which the first block can be fetched.
  await queue.fill(plan.headStart);
  const slots = queue.idleSlots;
  const gap = primeUpTo(Math.floor(Math.min(job.source.expectedFrames ?? 0, plan.horizon) / plan.samples));
  // A file may be far shorter than it says. A pass that assumes nothing then finds what there is, or what is wrong.
  const planned = await scout(job, plan.horizon, slots, gap).catch(() => []);
  return 2 * planned.length >= Math.min(plan.samples, slots.length - 1) ? planned : scout(job, plan.horizon, slots, 1);
}
