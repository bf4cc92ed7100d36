import { convertFrame } from '../../frames/convert.js';
import { widenPicture } from '../../frames/floats.js';
import { type FrameFormat, frameBytes, type Layout } from '../../frames/picture.js';
import type { Address } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import { NO_BLOBS } from '../blobs.js';
import { invert, isStill } from '../../frames/pose.js';
import type { SeparatedFrame, SolveJob } from '../method.js';
import type { Stage } from '../stage.js';
import type { Scene } from './background/scene.js';
import { backgroundFormat, drawBackground } from './draw.js';
import type { MaskedFrame } from './frames.js';
import type { Sample } from './illumination/light-map.js';
import { writeFrame } from './image/planes.js';
import { drawLowRank } from './low-rank.js';

interface Drawing {
  scene: Pick<Scene, 'grid' | 'plate'>;
  layout: Layout;
  samples: Sample[];
  slots: Address[];
}

const drawFrame = defineTask(
  import.meta.url,
  function drawFrame(heap, { scene, layout, samples, slots }: Drawing, index): void {
    writeFrame(heap, drawBackground(heap, scene.grid, scene.plate, samples[index]), layout, slots[index]);
  },
);

/** Draws the backgrounds that are wanted, a few frames at a time, and hands each few on while the next are drawn. */
export class Pictures implements Stage<MaskedFrame, SeparatedFrame> {
  readonly delay = 0;
  private readonly format: FrameFormat;
  /** Two sets of backgrounds, which take turns. */
  private readonly slots: Address[][];

  constructor(
    private readonly job: SolveJob,
    private readonly batchSize: number,
  ) {
    const { wanted, format, workspace } = job;
    this.format = backgroundFormat(format, wanted.background);
    const allocate = (): Address => workspace.heap.allocate(frameBytes(this.format));
    this.slots = [0, 1].map(() => Array.from({ length: wanted.background ? batchSize : 0 }, allocate));
  }

  async *push(frames: MaskedFrame[]): AsyncIterable<SeparatedFrame[]> {
    const { batchSize } = this;
    const slotsAt = (first: number): Address[] => this.slots[(first / batchSize) % 2];
    const draw = (first: number): Promise<void> =>
      this.drawBackgrounds(frames.slice(first, first + batchSize), slotsAt(first));
    let drawing = draw(0);
    try {
      for (let first = 0; first < frames.length; first += batchSize) {
        await drawing;
        (drawing = draw(first + batchSize)).catch(() => {});
        for (const [index, frame] of frames.slice(first, first + batchSize).entries())
          yield [this.resultOf(frame, slotsAt(first)[index])];
      }
    } finally {
      // The threads must be done before a failure lets the memory go.
      await drawing.catch(() => {});
    }
  }

  async *flush(): AsyncIterable<SeparatedFrame[]> {}

  private async drawBackgrounds(frames: MaskedFrame[], slots: Address[]): Promise<void> {
    const { job } = this;
    const { heap } = job.workspace;
    const { layout } = this.format;
    if (!job.wanted.background || frames.length === 0) return;
    const scene = frames[0].view?.scene;
    if (!scene)
      return frames.forEach(({ address }, index) =>
        heap.scope(() => convertFrame(job.format, address, layout, slots[index], heap)),
      );
    const drawing = {
      scene: { grid: scene.grid, plate: scene.plate },
      layout,
      samples: frames.map(({ sample }) => sample!),
      slots,
    };
    await job.timed('mask', () => job.workspace.map(drawFrame, drawing, frames.length, job.signal));
  }

  private resultOf(
    { stamp, address, shot, view, sample, pose, toScene, unreliable, found = NO_BLOBS }: MaskedFrame,
    background?: Address,
  ): SeparatedFrame {
    const { format, workspace, wanted } = this.job;
    const { heap } = workspace;
    const input = { ...format, data: heap.u8(address, frameBytes(format)) };
    const drawFloats = (into: Float32Array): void =>
      view ? drawLowRank(heap, view.scene.grid, view.scene.plate, sample!, into) : widenPicture(input, into, heap);
    return {
      stamp,
      shot,
      unreliable,
      pose: toScene,
      shake: isStill(pose) ? undefined : invert(pose),
      input,
      drawLowRank: wanted.lowRank ? drawFloats : undefined,
      background:
        background === undefined ? undefined : { ...this.format, data: heap.u8(background, frameBytes(this.format)) },
      found,
      foreground: 0,
    };
  }
}
