import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import { allocateStack, member, type Stack, unlightThumbnail } from '../background/samples.js';
import type { Scene } from '../background/scene.js';
import type { LitSample } from '../illumination/light-map.js';
import { type Grid, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import { WATCHED_BLOCKS } from './tuning.js';
import { movingCells } from './moving-cells.js';
import { describeUnrest, withMeanLight } from './unrest.js';

/** Looks again for what keeps moving, in one frame of each block, since a fan may be switched on or the wind rise. */
export class UnrestWatch {
  private stacks?: Record<'even' | 'whole', Stack>;
  private count = 0;

  /** The view's first samples spoke for the frames up to `from`. */
  constructor(
    private readonly heap: Heap,
    private readonly memory: Allocator,
    private readonly grid: Grid,
    private readonly from: number,
  ) {}

  see(scene: Scene, { thumbnail, pose, logGains }: LitSample, now: number): void {
    const { heap, grid, memory } = this;
    if (now < this.from) return;
    const stacks = (this.stacks ??= {
      even: allocateStack(memory, grid, WATCHED_BLOCKS),
      whole: allocateStack(memory, grid, WATCHED_BLOCKS),
    });
    heap.scope(() => {
      const registered = registeredThumbnail(heap, grid, thumbnailAt(grid, thumbnail), pose);
      unlightThumbnail(heap, grid, registered, logGains, member(stacks.even, this.count));
      unlightThumbnail(heap, grid, registered, withMeanLight(heap, grid, logGains), member(stacks.whole, this.count));
    });
    this.count = (this.count + 1) % WATCHED_BLOCKS;
    if (this.count > 0) return;
    const moving = movingCells(heap, grid, stacks, scene.thumbnail, scene.scales.tolerance);
    scene.unrest = describeUnrest(heap, grid, stacks.whole, moving, scene.unrest);
  }
}
