// A moving camera gets a plate for each block of frames, which covers all that they show, at their own scale.
import type { SolveJob } from '../../method.js';
import type { ShotFrame } from '../frames.js';
import { canvasGrid, type Grid } from '../image/grid.js';
import {
  type Box,
  boxAround,
  inTurn,
  invert,
  type Pose,
  project,
  projectedCorners,
  translation,
} from '../../../frames/pose.js';
import type { Plan } from '../plan.js';
import { spreadOver } from '../statistics.js';
import { FrameBank } from './frame-bank.js';
import { CANVAS_BLOCK, CANVAS_REACH, CANVAS_SAMPLES, MOST_CANVAS_AREA } from './tuning.js';
import type { View } from './view.js';
import type { ViewStore } from './view-store.js';

export class CanvasLearning {
  /** The frames that `learn` likes to be given. */
  readonly lookAhead: number;
  private readonly past: FrameBank<ShotFrame>;
  /** Frames from one sample to the next. */
  private readonly gap: number;
  /** From the latest plate to its view's first frame. */
  private toOrigin: Pose = [];

  constructor(
    job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
    private readonly store: ViewStore,
  ) {
    this.past = new FrameBank(job.workspace.heap, grid);
    // The rest of the spare room goes to the past, the panorama and the larger plates.
    this.lookAhead = Math.min(CANVAS_BLOCK + CANVAS_REACH, plan.block + Math.floor(plan.spare / 4));
    const samples = Math.min(CANVAS_SAMPLES, plan.spare / 2) * (job.settings.live ? 2 : 1);
    this.gap = Math.ceil((CANVAS_BLOCK + 2 * CANVAS_REACH) / samples);
  }

  /** Learns a plate for the first frames of `ahead`, and gives those with their poses against it. */
  async learn(ahead: ShotFrame[], margin = 0): Promise<{ view: View; frames: ShotFrame[] }> {
    const { grid, store } = this;
    const { block, anchor, box } = this.chooseBlock(ahead, margin);
    this.toOrigin = inTurn(translation(box.left, box.top), invert(anchor.pose));
    const [{ index, shot }] = block;
    this.forgetFor(block[0]);
    const around = [
      ...this.past.frames,
      ...ahead.slice(0, this.lookAhead).filter((frame) => frame.index % this.gap === 0),
    ];
    const own = spreadOver(block, Math.max(2, CANVAS_SAMPLES - around.length));
    const chosen = new Map([...around, ...own].map((frame) => [frame.index, this.placed(frame)]));
    const samples = [...chosen.values()].filter((frame) => frame.index === index || this.overlaps(frame.pose, box));
    const view = await store.learn(
      samples.sort((a, b) => a.index - b.index),
      block.length,
      canvasGrid(grid, box),
    );
    await (await store.panoramaOf(shot.view!)).merge(view, this.toOrigin);
    for (const frame of block) this.remember(frame);
    return { view, frames: block.map((frame) => this.placed(frame)) };
  }

  /** The frame with its pose against the latest plate. */
  placed(frame: ShotFrame): ShotFrame {
    return { ...frame, pose: inTurn(this.toOrigin, frame.pose) };
  }

  /** Keeps some of the frames that go by, for the plates to come. */
  remember(frame: ShotFrame): void {
    this.forgetFor(frame);
    if (frame.index % this.gap === 0) this.past.add(frame);
  }

  private forgetFor({ index, shot }: ShotFrame): void {
    this.past.keep((frame) => frame.shot.view === shot.view && index - frame.index <= CANVAS_REACH);
  }

  private chooseBlock(ahead: ShotFrame[], margin: number): { block: ShotFrame[]; anchor: ShotFrame; box: Box } {
    const { format } = this.grid;
    for (let count = Math.min(ahead.length, CANVAS_BLOCK, this.plan.block); ; count = Math.floor(0.7 * count)) {
      const [block, anchor] = [ahead.slice(0, count), ahead[count >> 1]];
      const corners = block.flatMap(({ pose }) => projectedCorners(inTurn(invert(pose), anchor.pose), format));
      const { left, top, width, height } = boxAround(corners);
      const [across, down] = [format.width, format.height].map((side) => Math.floor(margin * side));
      const box = { left: left - across, top: top - down, width: width + 2 * across, height: height + 2 * down };
      if (count === 1 || box.width * box.height <= MOST_CANVAS_AREA * format.width * format.height)
        return { block, anchor, box };
    }
  }

  private overlaps(pose: Pose, box: Box): boolean {
    const { width, height } = this.grid.format;
    const [x, y] = project(invert(pose), width / 2, height / 2);
    return x > -width / 3 && x < box.width + width / 3 && y > -height / 3 && y < box.height + height / 3;
  }
}
