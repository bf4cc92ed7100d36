import type { Recycler } from '../../../kernels/arena.js';
import type { SolveJob } from '../../method.js';
import type { Frame, Stage } from '../../stage.js';
import type { ViewFrame } from '../frames.js';
import type { Grid } from '../image/grid.js';
import type { Plan } from '../plan.js';
import { spreadOver } from '../statistics.js';
import { estimateScene } from './estimate.js';
import { ModelUpdate } from './model-update.js';
import { View } from './view.js';

/** Learns the empty scene before the first frame goes on: from samples where a file gives them, or from frames held. */
export class ViewLearning implements Stage<Frame, ViewFrame> {
  readonly delay: number;
  view?: View;
  private readonly held: Frame[] = [];

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
    private readonly recycler: Recycler,
  ) {
    this.delay = plan.samplesAhead ? 0 : plan.horizon;
  }

  async *push(frames: Frame[]): AsyncIterable<ViewFrame[]> {
    this.held.push(...frames);
    if (this.view || this.held.length >= this.delay) yield* this.flush();
  }

  async *flush(): AsyncIterable<ViewFrame[]> {
    const { job, plan, held } = this;
    if (held.length === 0) return;
    const request = { first: held[0], span: plan.horizon, count: plan.samples, most: plan.capacity };
    const view = (this.view ??= await (plan.samplesAhead
      ? job.sample!(request, (frames) => this.learn(frames))
      : this.learn(held.slice(0, plan.horizon))));
    while (held.length > 0) yield held.splice(0, plan.batchSize).map((frame) => ({ ...frame, view }));
  }

  private async learn(frames: Frame[]): Promise<View> {
    const { job, grid, plan } = this;
    const [arena, scratch] = [this.recycler.arena(), this.recycler.arena()];
    const addresses = spreadOver(frames, plan.samples).map(({ address }) => address);
    const { scene, texture } = await job.timed('fit', () =>
      estimateScene(job, grid, addresses, plan.batchSize, { arena, scratch }),
    );
    scratch.release();
    return new View(arena, new ModelUpdate(job, grid, arena, scene, plan.horizon), texture);
  }
}
