import { convertFrame } from '../../../frames/convert.js';
import { type FrameFormat, frameBytes, type Layout } from '../../../frames/picture.js';
import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SeparatedFrame, SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { Scene } from '../background/scene.js';
import { backgroundFormat, drawBackground } from '../draw.js';
import type { LitFrame } from '../frames.js';
import type { LitSample } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { writeFrame } from '../image/planes.js';
import { inTurn, invert } from '../image/pose.js';
import { findMask, type MaskSettings } from './mask.js';

/** Where one frame's results go. */
interface Slot {
  background?: Address;
  mask?: Address;
}

interface Finishing {
  scene: Scene;
  layout: Layout;
  masking: MaskSettings;
  frames: (LitSample & { muted?: boolean })[];
  slots: Slot[];
}

/** Gives the number of foreground pixels. */
const finishFrame = defineTask(import.meta.url, function finishFrame(heap, job: Finishing, index): number {
  const { grid, plate } = job.scene;
  const [frame, slot] = [job.frames[index], job.slots[index]];
  const { background, mask } = slot;
  if (background !== undefined)
    heap.scope(() => writeFrame(heap, drawBackground(heap, grid, plate, frame), job.layout, background));
  return mask === undefined || frame.muted ? 0 : findMask(heap, job.scene, frame, job.masking, mask);
});

/** Draws backgrounds and masks a few frames at a time, and hands each few on while the next are drawn. */
export class Segmentation implements Stage<LitFrame, SeparatedFrame> {
  readonly delay = 0;
  private readonly format: FrameFormat;
  private readonly masking: MaskSettings;
  private readonly slots: [Slot[], Slot[]];

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly batchSize: number,
  ) {
    const { wanted, settings } = job;
    const { heap } = job.workspace;
    const pixels = grid.full.width * grid.full.height;
    this.format = backgroundFormat(grid.format, wanted.background);
    const allocateSlots = (): Slot[] =>
      Array.from({ length: batchSize }, () => ({
        background: wanted.background ? heap.allocate(frameBytes(this.format)) : undefined,
        mask: wanted.mask ? heap.allocate(pixels) : undefined,
      }));
    this.slots = [allocateSlots(), allocateSlots()];
    const roi = settings.roi && heap.allocateBytes(pixels);
    roi?.set(settings.roi ?? []);
    this.masking = { threshold: settings.threshold, minArea: settings.minArea, roi: roi?.byteOffset };
  }

  async *push(frames: LitFrame[]): AsyncIterable<SeparatedFrame[]> {
    const { batchSize } = this;
    const draw = (first: number): Promise<SeparatedFrame[]> =>
      this.draw(frames.slice(first, first + batchSize), this.slots[(first / batchSize) % 2]);
    let drawing = draw(0);
    try {
      for (let next = batchSize; next < frames.length; next += batchSize) {
        const drawn = await drawing;
        (drawing = draw(next)).catch(() => {});
        yield drawn;
      }
      yield await drawing;
    } finally {
      // The threads must be done before a failure lets the memory go.
      await drawing.catch(() => {});
    }
  }

  async *flush(): AsyncIterable<SeparatedFrame[]> {}

  private async draw(frames: LitFrame[], slots: Slot[]): Promise<SeparatedFrame[]> {
    const { job, grid, masking } = this;
    const { heap } = job.workspace;
    const { format } = grid;
    const pixels = format.width * format.height;
    const [{ view }] = frames;
    let areas: number[] = [];
    frames.forEach(({ address, muted }, index) => {
      const { background, mask } = slots[index];
      if (mask !== undefined && (!view || muted)) heap.kernels.fillBytes(mask, 0, pixels);
      if (background !== undefined && !view)
        heap.scope(() => convertFrame(format, address, this.format.layout, background, heap));
    });
    if (view && (job.wanted.background || job.wanted.mask)) {
      const samples = frames.map(({ sample, muted }) => ({ ...sample!, muted }));
      const finishing = { scene: view.scene, layout: this.format.layout, masking, frames: samples, slots };
      areas = await job.timed('mask', () => job.workspace.map(finishFrame, finishing, frames.length, job.signal));
    }
    return frames.map(({ stamp, address, shot, pose, unreliable }, index) => {
      const { background, mask } = slots[index];
      return {
        stamp,
        shot,
        unreliable,
        pose: view?.toPanorama && inTurn(invert(pose), view.toPanorama),
        input: { ...format, data: heap.u8(address, frameBytes(format)) },
        background:
          background === undefined ? undefined : { ...this.format, data: heap.u8(background, frameBytes(this.format)) },
        mask: mask === undefined ? undefined : heap.u8(mask, pixels),
        foreground: (areas[index] ?? 0) / pixels,
      };
    });
  }
}
