import { convertPicture } from '../../../frames/convert.js';
import { frameBytes, type Picture } from '../../../frames/picture.js';
import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { ShotMark, SolveJob } from '../../method.js';
import type { Frame, Stage } from '../../stage.js';
import { backgroundFormat } from '../draw.js';
import type { ShotFrame } from '../frames.js';
import { frameThumbnail, type Grid } from '../image/grid.js';
import { planesAt } from '../image/planes.js';
import { STILL } from '../image/pose.js';
import type { Plan } from '../plan.js';
import { CutFinder, type Label } from './cuts.js';

interface Reducing {
  grid: Grid;
  frames: [address: Address, attachment: Address][];
}

const attachThumbnail = defineTask(
  import.meta.url,
  function attachThumbnail(heap, { grid, frames }: Reducing, index): void {
    frameThumbnail(heap, grid, frames[index][0], planesAt(grid.thumbnail, frames[index][1]));
  },
);

/** Gives every frame its thumbnail and its shot. It holds frames back, since a change proves to be a cut only later. */
export class Shots implements Stage<Frame, ShotFrame> {
  readonly delay: number;
  /** Kept if it is blank, since it is then all that a run without a scene has for a plate. */
  firstFrame?: Picture;
  private readonly finder?: CutFinder;
  private readonly held: { frame: Frame; label: Label }[] = [];
  private shot?: ShotMark;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    plan: Plan,
  ) {
    this.delay = plan.cutDelay;
    if (plan.cuts) this.finder = new CutFinder(job, grid, plan.views);
  }

  async *push(frames: Frame[]): AsyncIterable<ShotFrame[]> {
    const { job, grid, held } = this;
    const ready: ShotFrame[] = [];
    await job.timed('fit', async () => {
      const places = frames.map(({ address, attachment }): [Address, Address] => [address, attachment]);
      await job.workspace.map(attachThumbnail, { grid, frames: places }, frames.length, job.signal);
      for (const frame of frames) {
        const target = { address: frame.address, thumbnail: planesAt(grid.thumbnail, frame.attachment) };
        const label = this.finder?.see(target, held) ?? { view: 0, pose: STILL };
        held.push({ frame, label });
        if (held.length > this.delay) ready.push(this.release());
      }
    });
    if (ready.length > 0) yield ready;
  }

  async *flush(): AsyncIterable<ShotFrame[]> {
    if (this.held.length > 0) yield Array.from([...this.held], () => this.release());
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
