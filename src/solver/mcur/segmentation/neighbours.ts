// The two frames that each frame is compared with, to see what has moved.
import { clamp } from '../../../clamp.js';
import { halvedPose, inTurn, invert, type Pose } from '../../../frames/pose.js';
import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { workingLuma } from '../draw.js';
import type { MaskedFrame } from '../frames.js';
import { type Grid, workingSize } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes } from '../image/planes.js';
import { LONGEST_LAG, NEIGHBOUR_LAG } from './tuning.js';

/** A frame's luma at the working size, and the way to its pixels from those of the frame at hand. */
export interface Neighbour {
  luma: Planes;
  pose: Pose;
}

export interface Neighbourhood {
  luma: Planes;
  neighbours: Neighbour[];
}

interface Shrinking {
  grid: Grid;
  frames: { address: Address; luma: Planes }[];
}

export const shrink = defineTask(import.meta.url, function shrink(heap, { grid, frames }: Shrinking, index): void {
  copyPlanes(heap, workingLuma(heap, grid, frames[index].address), frames[index].luma);
});

/** Keeps the luma of a block's frames, and of the last few before them in their shot. */
export class Neighbours {
  private readonly lag: number;
  private readonly spare: Planes[] = [];
  private readonly kept: { luma: Planes; toScene: Pose }[] = [];
  private shot = -1;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
  ) {
    this.lag = clamp(Math.round(NEIGHBOUR_LAG * job.fps), 1, LONGEST_LAG);
  }

  /** An earlier and a later frame for each. Where either is missing, as in a live run, both come from the other side. */
  async of(block: MaskedFrame[]): Promise<Neighbourhood[]> {
    const { grid, lag, kept, spare } = this;
    const { workspace, signal } = this.job;
    const past = block[0].shot.index === this.shot ? Math.min(kept.length, 2 * lag) : 0;
    this.shot = block[0].shot.index;
    for (const { luma } of kept.splice(0, kept.length - past)) spare.push(luma);
    const frames = block.map(({ address, toScene, pose }) => ({
      address,
      luma: spare.pop() ?? allocatePlanes(workspace.heap, workingSize(grid)),
      toScene: halvedPose(toScene ?? invert(pose), grid.workingHalvings),
    }));
    await workspace.map(shrink, { grid, frames }, frames.length, signal);
    for (const frame of frames) kept.push(frame);
    return frames.map(({ luma, toScene }, index) => {
      const others = [-lag, lag, -2 * lag, 2 * lag].flatMap((step) => kept[past + index + step] ?? []);
      const neighbours = [...others, kept[0], kept[kept.length - 1]]
        .slice(0, 2)
        .map((other) => ({ luma: other.luma, pose: inTurn(toScene, invert(other.toScene)) }));
      return { luma, neighbours };
    });
  }
}
