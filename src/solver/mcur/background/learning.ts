import { keptBand } from '../../band.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { ShotFrame, ViewFrame } from '../frames.js';
import type { Grid } from '../image/grid.js';
import type { Plan } from '../plan.js';
import { spreadOver } from '../statistics.js';
import { CanvasLearning } from './canvas.js';
import { SampleFilter } from './sample-filter.js';
import * as tuning from './tuning.js';
import type { View } from './view.js';
import type { ViewStore } from './view-store.js';

/** Cuts the shots into blocks, and gives each block a model of its view that has been checked against it. */
export class ViewLearning implements Stage<ShotFrame, ViewFrame> {
  readonly delay: number;
  private readonly held: ShotFrame[] = [];
  private readonly canvas: CanvasLearning;
  private lastShot = -1;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
    private readonly store: ViewStore,
  ) {
    this.canvas = new CanvasLearning(job, grid, plan, store);
    this.delay = Math.max(plan.samplesAhead ? plan.block : plan.horizon, this.canvas.lookAhead);
  }

  async *push(frames: ShotFrame[]): AsyncIterable<ViewFrame[]> {
    const { held, plan, job } = this;
    held.push(...frames);
    if (plan.cuts) return yield* this.drain(false);
    // The user's own matrix has a column for each frame. This refuses a longer clip.
    if (held.length > plan.block) keptBand(job.settings, Math.max(job.expectedFrames ?? 0, held.length));
  }

  flush(): AsyncIterable<ViewFrame[]> {
    return this.drain(true);
  }

  private async *drain(hasEnded: boolean): AsyncIterable<ViewFrame[]> {
    const { held, store } = this;
    while (held.length > 0) {
      const { count, isTravelling } = this.lookAhead();
      if (held.length < count && !hasEnded) return;
      const block = await this.nextBlock(held.slice(0, count), isTravelling);
      const [{ shot, view }] = block;
      if (view) await store.use(shot.view!, view, block.length);
      this.lastShot = shot.index;
      held.splice(0, block.length);
      yield block;
      store.sweep();
    }
  }

  /** How many frames the next block has to wait for, and whether its camera travels in them. */
  private lookAhead(): { count: number; isTravelling: boolean } {
    const { held, plan } = this;
    const { shot } = held[0];
    if (shot.view === undefined) return { count: 1, isTravelling: false };
    const count = this.knownView(held[0]) || plan.samplesAhead ? plan.block : Math.max(plan.block, plan.horizon);
    const isTravelling = held.slice(0, count).some((frame) => frame.shot === shot && frame.travelling);
    return { count: isTravelling ? Math.max(count, this.canvas.lookAhead) : count, isTravelling };
  }

  /** A view that comes back keeps its model, unless that was made from a glimpse. */
  private knownView({ shot }: ShotFrame): View | undefined {
    const view = this.store.get(shot.view!);
    const isGlimpse = view && view.learnedFrom < this.plan.block / 2 && shot.index !== this.lastShot;
    return isGlimpse || view?.grid.isCanvas ? undefined : view;
  }

  private async nextBlock(ahead: ShotFrame[], isTravelling: boolean): Promise<ViewFrame[]> {
    const { plan } = this;
    const [{ shot }] = ahead;
    if (shot.view === undefined) return ahead;
    const inShot = ahead.filter((frame) => frame.shot === shot);
    const { view, frames } = isTravelling
      ? await this.canvas.learn(inShot)
      : { view: this.knownView(ahead[0]) ?? (await this.learn(ahead)), frames: inShot.slice(0, plan.block) };
    const checked = await this.check(view, frames);
    if (checked.view !== view) await this.store.use(shot.view, view, 0);
    return frames.map((frame) => ({ ...frame, ...checked, muted: frame.between }));
  }

  /** Learns the first frame's view: from samples if its shot goes on and the input has them, or else from `ahead`. */
  private async learn(ahead: ShotFrame[]): Promise<View> {
    const { job, grid, plan, store } = this;
    const { heap } = job.workspace;
    const [first] = ahead;
    const own = ahead.filter(({ shot, between }) => shot.view === first.shot.view && !between);
    const fromHeld = (): Promise<View> => store.learnOrAdopt(own.length > 0 ? own : [first], own.length);
    if (!plan.samplesAhead || ahead.length < plan.block || ahead[ahead.length - 1].shot.view !== first.shot.view)
      return fromHeld();

    const arena = store.recycler.arena();
    const { accepts, poses } = new SampleFilter(heap, arena, grid, own.length > 0 ? own : [first]);
    const request = {
      first,
      span: plan.horizon,
      count: tuning.MOST_SAMPLES,
      most: plan.spare,
      accepts,
      longestMiss: tuning.LONGEST_MISS,
    };
    const view = await job.sample!(request, (samples) => {
      const span = (samples.at(-1)?.index ?? 0) - first.index;
      return span < own.length
        ? fromHeld()
        : store.learnOrAdopt(
            samples.map((frame) => ({ ...frame, pose: poses.get(frame.index)! })),
            span,
          );
    });
    arena.release();
    return view;
  }

  /** Where the plate explains none of the block's frames, learns another from them. If that fails too, says so. */
  private async check(view: View, frames: ShotFrame[]): Promise<{ view: View; unreliable?: true }> {
    const { isCanvas } = view.grid;
    const probes = spreadOver(frames, tuning.PROBES);
    // A moving camera's plate always suits a few of the frames that it was made from.
    let needed = isCanvas ? Math.ceil(probes.length / 2) : 1;
    for (const probe of isCanvas ? probes : [...probes, ...frames]) {
      if ((await view.explains(probe)) >= view.leastExplained && --needed === 0) return { view };
    }
    if (isCanvas || this.job.settings.plate) return { view, unreliable: true };
    const other = await this.store.learn(frames, frames.length);
    let good = 0;
    for (const probe of probes) if ((await other.explains(probe)) >= tuning.WELL_EXPLAINED) good++;
    if (2 * good > probes.length) return { view: other };
    other.release();
    return { view, unreliable: true };
  }
}
