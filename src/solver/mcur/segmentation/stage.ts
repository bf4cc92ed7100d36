import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { LitFrame, MaskedFrame } from '../frames.js';
import { inTurn, invert } from '../../../frames/pose.js';
import type { Blobs } from './blobs.js';
import type { MaskSettings } from './detect.js';
import { searchBlock } from './search.js';

/** Finds what differs from the background in each frame of a block. */
export class Segmentation implements Stage<LitFrame, MaskedFrame> {
  readonly delay = 0;
  private readonly settings: MaskSettings;
  private shot = -1;
  /** What the last frame showed. */
  private before?: Blobs;

  constructor(private readonly job: SolveJob) {
    const { threshold, minArea, roi } = job.settings;
    const region = roi && job.workspace.heap.allocateBytes(roi.length);
    region?.set(roi!);
    this.settings = { threshold, minArea, roi: region?.byteOffset };
  }

  async *push(block: LitFrame[]): AsyncIterable<MaskedFrame[]> {
    const { job, settings } = this;
    const [{ view, shot }] = block;
    if (shot.index !== this.shot) this.before = undefined;
    this.shot = shot.index;
    const frames = block.map((frame) => ({
      ...frame,
      toScene: view?.toPanorama && inTurn(invert(frame.pose), view.toPanorama),
    }));
    if (!view || !job.wanted.mask) return yield frames;

    yield await job.timed('mask', async () => {
      const samples = block.map(({ sample, muted }) => (muted ? undefined : sample));
      const found = await searchBlock(job, { scene: view.scene, settings, samples }, this.before);
      this.before = found.at(-1);
      return frames.map((frame, index) => ({ ...frame, found: found[index] }));
    });
  }

  async *flush(): AsyncIterable<MaskedFrame[]> {}
}
