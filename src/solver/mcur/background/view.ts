import type { Arena, Recycler } from '../../../kernels/arena.js';
import type { SolveJob } from '../../method.js';
import { frameGridOf, type Grid, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import type { Pose } from '../../../frames/pose.js';
import { lightMapBytes, measureLight } from '../illumination/light-map.js';
import { MOST_NOISE } from '../illumination/tuning.js';
import { registerFrames, type Unregistered } from '../registration/batch.js';
import { clamp } from '../../../clamp.js';
import { ModelUpdate } from './model-update.js';
import { describePlate, type Scene } from './scene.js';
import { POORLY_EXPLAINED, POORLY_EXPLAINED_BY_GIVEN } from './tuning.js';

/** The model of what the camera sees from one place. It owns its memory, and only it changes its plate. */
export class View {
  /** For a moving camera: from this plate to the panorama. */
  toPanorama?: Pose;
  /** It is replaced whenever the plate changes. */
  scene: Scene;
  readonly update?: ModelUpdate;

  /** `learnedFrom` is the number of frames that the plate stands for. */
  constructor(
    private readonly job: SolveJob,
    recycler: Recycler,
    private readonly arena: Arena,
    scene: Scene,
    readonly learnedFrom: number,
  ) {
    this.scene = scene;
    // A moving camera's plate serves one block.
    if (!scene.grid.isCanvas) this.update = new ModelUpdate(job, recycler, arena, scene, learnedFrom);
  }

  get grid(): Grid {
    return this.scene.grid;
  }

  /** A frame of which the plate explains a smaller share is covered, or shows something else. */
  get leastExplained(): number {
    if (this.scene.isGiven) return POORLY_EXPLAINED_BY_GIVEN;
    return this.grid.isCanvas
      ? POORLY_EXPLAINED
      : clamp(this.scene.explained! / 3, POORLY_EXPLAINED / 3, POORLY_EXPLAINED);
  }

  /** Runs `change`, which may paint the plate and says whether it did. */
  async amend(change: (scene: Scene) => Promise<boolean> | boolean): Promise<void> {
    const { scene, job, arena } = this;
    if (await change(scene))
      this.scene = describePlate(job.workspace.heap, arena, scene.grid, scene.plate, scene.scales.tolerance, scene);
  }

  /** The share of a frame's readable cells that show the plate, in any light. */
  async explains(frame: Unregistered): Promise<number> {
    const { job, grid, scene } = this;
    const { heap } = job.workspace;
    const [pose] = await registerFrames(job, grid, scene.reference, [frame]);
    const own = frameGridOf(grid);
    return heap.scope(() => {
      const thumbnail = registeredThumbnail(heap, grid, thumbnailAt(grid, frame.attachment), pose);
      const { trusted, clipped } = measureLight(
        heap,
        grid,
        thumbnail,
        scene.thumbnail,
        heap.temporary(lightMapBytes(grid)),
        // Against a plate of another view, the misfit would pass for noise.
        scene.isGiven ? MOST_NOISE * scene.scales.tolerance : Infinity,
      );
      return ((trusted + clipped) * grid.cells) / own.cells;
    });
  }

  release(): void {
    this.arena.release();
  }
}
