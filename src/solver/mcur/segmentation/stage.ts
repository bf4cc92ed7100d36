import { inTurn, invert } from '../../../frames/pose.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { LitFrame, MaskedFrame } from '../frames.js';
import type { Grid } from '../image/grid.js';
import { detect, type Detecting } from './detect.js';
import { Neighbours } from './neighbours.js';
import type { Network } from './network.js';

/** Finds what differs from the background in each frame of a block. */
export class Segmentation implements Stage<LitFrame, MaskedFrame> {
  readonly delay = 0;
  private readonly settings: Omit<Detecting, 'scene' | 'frames'>;
  private readonly neighbours: Neighbours;

  constructor(
    private readonly job: SolveJob,
    grid: Grid,
    network: Network,
  ) {
    const { heap } = job.workspace;
    const { threshold, minArea, roi } = job.settings;
    const region = roi && heap.allocateBytes(roi.length);
    region?.set(roi!);
    this.settings = { network, threshold, minArea, roi: region?.byteOffset };
    this.neighbours = new Neighbours(job, grid);
  }

  async *push(block: LitFrame[]): AsyncIterable<MaskedFrame[]> {
    const { job } = this;
    const [{ view }] = block;
    const placed = block.map((frame) => ({
      ...frame,
      toScene: view?.toPanorama && inTurn(invert(frame.pose), view.toPanorama),
    }));
    if (!view || !job.wanted.mask) return yield placed;

    yield await job.timed('mask', async () => {
      const frames = (await this.neighbours.of(placed)).map((neighbourhood, at) => {
        const { index, sample, muted } = block[at];
        return { index, sample: muted ? undefined : sample, ...neighbourhood };
      });
      const detecting = { ...this.settings, scene: view.scene, frames };
      const found = await job.workspace.map(detect, detecting, frames.length, job.signal);
      return placed.map((frame, at) => ({ ...frame, found: found[at] }));
    });
  }

  async *flush(): AsyncIterable<MaskedFrame[]> {}
}
