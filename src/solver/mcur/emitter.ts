import { type FrameFormat, frameBytes, type Layout } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import type { Address } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { SolveJob, Wanted } from '../method.js';
import { drawBackground } from './draw.js';
import type { Grid } from './image/grid.js';
import { type Planes, writeFrame } from './image/planes.js';
import type { LitFrame } from './light/tracker.js';
import { findMask, type MaskScene, type MaskSettings } from './mask/mask.js';
import type { Scene } from './plate/scene.js';

/** Where one frame's results go. */
interface Slot {
  background?: Address;
  mask?: Address;
}

interface Finishing {
  grid: Grid;
  plate: Planes;
  maskScene?: MaskScene;
  layout: Layout;
  masking: MaskSettings;
  frames: LitFrame[];
  slots: Slot[];
}

/** Gives the number of foreground pixels. */
const finishFrame = defineTask(import.meta.url, function finishFrame(heap, job: Finishing, index): number {
  const { grid, maskScene } = job;
  const [frame, slot] = [job.frames[index], job.slots[index]];
  const { background, mask } = slot;
  if (background !== undefined)
    heap.scope(() => writeFrame(heap, drawBackground(heap, grid, job.plate, frame), job.layout, background));
  return mask === undefined || !maskScene ? 0 : findMask(heap, grid, maskScene, frame, job.masking, mask);
});

export function backgroundFormat({ width, height, layout }: FrameFormat, wanted: Wanted['background']): FrameFormat {
  return { width, height, layout: wanted === 'rgb' && layout !== 'gray' ? 'rgb' : layout };
}

/** Draws backgrounds and masks a few frames at a time, and hands each few on while the next are drawn. */
export class Emitter {
  private readonly format: FrameFormat;
  private readonly masking: MaskSettings;
  private readonly slots: [Slot[], Slot[]];

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly lanes: number,
  ) {
    const { wanted, settings } = job;
    const { heap } = job.workspace;
    const pixels = grid.full.width * grid.full.height;
    this.format = backgroundFormat(grid.format, wanted.background);
    const allocateSlots = (): Slot[] =>
      Array.from({ length: lanes }, () => ({
        background: wanted.background ? heap.allocate(frameBytes(this.format)) : undefined,
        mask: wanted.mask ? heap.allocate(pixels) : undefined,
      }));
    this.slots = [allocateSlots(), allocateSlots()];
    const roi = settings.roi && heap.allocateBytes(pixels);
    roi?.set(settings.roi ?? []);
    this.masking = { threshold: settings.threshold, minArea: settings.minArea, roi: roi?.byteOffset };
  }

  /** Settles when every frame has been handed on. */
  async emit(scene: Scene, lit: LitFrame[], stamps: FrameStamp[]): Promise<void> {
    const { job, grid, masking, lanes } = this;
    const idle = !job.wanted.background && !job.wanted.mask;
    const maskScene = scene.masking;
    let delivering: Promise<void> | undefined;
    for (let first = 0; first < lit.length; first += lanes) {
      const frames = lit.slice(first, first + lanes);
      const slots = this.slots[(first / lanes) % 2];
      const finishing = { grid, plate: scene.plate, maskScene, layout: this.format.layout, masking, frames, slots };
      const drawing = idle
        ? []
        : job.timed('mask', () => job.workspace.map(finishFrame, finishing, frames.length, job.signal));
      // Both must be over before a failure of either lets the memory go.
      const [drawn, delivered] = await Promise.allSettled([drawing, delivering]);
      if (delivered.status === 'rejected') throw delivered.reason;
      if (drawn.status === 'rejected') throw drawn.reason;
      delivering = this.deliver(frames, stamps.slice(first), slots, drawn.value);
    }
    await delivering;
  }

  private async deliver(frames: LitFrame[], stamps: FrameStamp[], slots: Slot[], counts: number[]): Promise<void> {
    const { heap } = this.job.workspace;
    const { format } = this.grid;
    const pixels = format.width * format.height;
    for (const [index, { frame }] of frames.entries()) {
      const { background, mask } = slots[index];
      await this.job.onFrame({
        stamp: stamps[index],
        input: { ...format, data: heap.u8(frame, frameBytes(format)) },
        background:
          background === undefined ? undefined : { ...this.format, data: heap.u8(background, frameBytes(this.format)) },
        mask: mask === undefined ? undefined : heap.u8(mask, pixels),
        foreground: (counts[index] ?? 0) / pixels,
      });
    }
  }
}
