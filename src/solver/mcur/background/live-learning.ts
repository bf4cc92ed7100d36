import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { ShotFrame, ViewFrame } from '../frames.js';
import type { Grid } from '../image/grid.js';
import type { Plan } from '../plan.js';
import { CanvasLearning } from './canvas.js';
import { FrameBank } from './frame-bank.js';
import * as tuning from './tuning.js';
import type { View } from './view.js';
import type { ViewStore } from './view-store.js';

/** Gives each frame a model of its view from the frames so far, which it learns again as more of them come. */
export class LiveLearning implements Stage<ShotFrame, ViewFrame> {
  readonly delay = 0;
  private readonly bank: FrameBank<ShotFrame>;
  private readonly canvas: CanvasLearning;
  /** The view that the bank is of, the frames that it has had, and the gap between those in the bank. */
  private learning?: number;
  private age = 0;
  private gap = 1;
  private canvasAge = Infinity;
  /** Frames since the plate last explained one. */
  private unexplained = 0;

  constructor(
    private readonly job: SolveJob,
    grid: Grid,
    private readonly plan: Plan,
    private readonly store: ViewStore,
  ) {
    this.bank = new FrameBank(job.workspace.heap, grid);
    this.canvas = new CanvasLearning(job, grid, plan, store);
  }

  async *push(frames: ShotFrame[]): AsyncIterable<ViewFrame[]> {
    for (const frame of frames) {
      const { view: number } = frame.shot;
      const placed =
        number === undefined ? frame : await (frame.travelling ? this.onCanvas(frame) : this.inView(frame));
      if ('view' in placed) await this.store.use(number!, placed.view as View, 1);
      yield [placed];
      this.store.sweep();
    }
  }

  async *flush(): AsyncIterable<ViewFrame[]> {}

  private async onCanvas(frame: ShotFrame): Promise<ViewFrame> {
    let view = this.store.get(frame.shot.view!);
    if (view?.grid.isCanvas && ++this.canvasAge < tuning.LIVE_CANVAS_AGE) this.canvas.remember(frame);
    else [view, this.canvasAge] = [(await this.canvas.learn([frame], tuning.CANVAS_MARGIN)).view, 0];
    return { ...this.canvas.placed(frame), view };
  }

  private async inView(frame: ShotFrame): Promise<ViewFrame> {
    const { bank, plan, store } = this;
    const { plate } = this.job.settings;
    let view = store.get(frame.shot.view!);
    const isFailing = this.unexplained >= plan.block;
    const startsOver = isFailing && !plate;
    if (this.learning !== frame.shot.view || startsOver) {
      bank.keep(() => false);
      [this.learning, this.age, this.gap, this.unexplained] = [frame.shot.view, 0, 1, 0];
    }
    if (this.age < plan.horizon && this.age % this.gap === 0) bank.add(frame);
    if (bank.frames.length > Math.min(tuning.LIVE_SAMPLES, plan.spare)) {
      bank.keep((_, place) => place % 2 === 0);
      this.gap *= 2;
    }
    this.age++;
    if (!view || startsOver || (this.age <= plan.horizon && this.age >= tuning.LIVE_GROWTH * view.learnedFrom)) {
      view = await store.learnOrAdopt(bank.frames, this.age);
    }
    const isProbe = this.age % Math.ceil(plan.block / tuning.PROBES) === 0;
    this.unexplained = isProbe && (await view.explains(frame)) >= view.leastExplained ? 0 : this.unexplained + 1;
    const isLearning = view.learnedFrom < tuning.LIVE_MUTED && !view.scene.isGiven;
    return { ...frame, view, muted: isLearning || frame.between, unreliable: isFailing };
  }
}
