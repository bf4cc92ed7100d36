import { convertPicture } from '../../../frames/convert.js';
import { frameBytes, type Picture } from '../../../frames/picture.js';
import type { ShotMark, SolveJob } from '../../method.js';
import type { Frame, Stage } from '../../stage.js';
import { backgroundFormat } from '../draw.js';
import type { ShotFrame } from '../frames.js';
import { frameThumbnail, type Grid, thumbnailAt } from '../image/grid.js';
import { STILL } from '../../../frames/pose.js';
import type { Plan } from '../plan.js';
import { CutFinder, type Label } from './cuts.js';

/** Gives every frame its thumbnail and its shot. It holds frames back, since a change proves to be a cut only later. */
export class Shots implements Stage<Frame, ShotFrame> {
  readonly delay: number;
  /** Kept if it is blank, since it is then all that a run without a scene has for a plate. */
  firstFrame?: Picture;
  private readonly finder?: CutFinder;
  /** The frames that have been inspected and not passed on, and how many of them have been pushed. */
  private readonly held: { frame: Frame; label: Label }[] = [];
  private pushed = 0;
  private shot?: ShotMark;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    plan: Plan,
  ) {
    this.delay = plan.cutDelay;
    if (plan.cuts) this.finder = new CutFinder(job, grid, plan.views);
  }

  inspect(frame: Frame): void {
    const { job, grid, held } = this;
    const { address, attachment } = frame;
    const thumbnail = frameThumbnail(job.workspace.heap, grid, address, thumbnailAt(grid, attachment));
    const undecided = held.slice(Math.max(0, held.length - this.delay));
    held.push({ frame, label: this.finder?.see({ address, thumbnail }, undecided) ?? { view: 0, pose: STILL } });
  }

  async *push(frames: Frame[]): AsyncIterable<ShotFrame[]> {
    const count = this.pushed + frames.length - this.delay;
    this.pushed = Math.min(this.delay, this.pushed + frames.length);
    if (count > 0) yield Array.from({ length: count }, () => this.release());
  }

  async *flush(): AsyncIterable<ShotFrame[]> {
    if (this.pushed > 0) yield Array.from({ length: this.pushed }, () => this.release());
  }

  private copyOf({ address }: Frame): Picture {
    const { format, workspace } = this.job;
    const picture = { ...format, data: workspace.heap.u8(address, frameBytes(format)) };
    return convertPicture(picture, backgroundFormat(format, 'rgb').layout, workspace.heap);
  }

  private release(): ShotFrame {
    const { frame, label } = this.held.shift()!;
    const { view, ...camera } = label;
    if (!this.shot || this.shot.view !== view) this.shot = { index: (this.shot?.index ?? -1) + 1, view };
    if (frame.index === 0 && view === undefined) this.firstFrame = this.copyOf(frame);
    return { ...frame, ...camera, shot: this.shot };
  }
}
