import type { Allocator, Recycler } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import { type LitSample, relight, type Sample, unevenness } from '../illumination/light-map.js';
import { copyCellBlock, type Grid, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes, planesAt, planesBytes } from '../image/planes.js';
import { UnrestWatch } from '../motion/watch.js';
import { spreadOver } from '../statistics.js';
import { composePlate } from './compose.js';
import { findGhosts, GHOST_TESTS, ghostCells } from './ghosts.js';
import { LastingPlate } from './lasting.js';
import { chooseNear, ROUGHLY_ALIKE } from './nearness.js';
import { chooseAll, medianThumbnail, member, type Stack, unlightThumbnail } from './samples.js';
import { measureNoise } from './noise.js';
import type { Scene } from './scene.js';
import { Standstill } from './standstill.js';
import {
  CHANGE_PERIOD,
  MODE_SAMPLES,
  MORE_CLIPPED,
  MUCH_BRIGHTER,
  NOISE_PERIOD,
  NOISE_SAMPLES,
  URGENT_SHARE,
} from './tuning.js';

/** A temporary stack of the samples' thumbnails, in the plate's place and light. */
function evenThumbnails(heap: Heap, grid: Grid, samples: Sample[]): Stack {
  const stack = {
    first: planesAt(grid.thumbnail, heap.temporary(samples.length * planesBytes(grid.thumbnail))),
    count: samples.length,
  };
  samples.forEach(({ thumbnail, pose, logGains }, index) =>
    heap.scope(() => {
      const registered = registeredThumbnail(heap, grid, thumbnailAt(grid, thumbnail), pose);
      unlightThumbnail(heap, grid, registered, logGains, member(stack, index));
    }),
  );
  return stack;
}

/** Blends the noise of these frames into the scene's. */
async function refreshNoise(job: SolveJob, scratch: Allocator, scene: Scene, block: Sample[]): Promise<void> {
  const { heap } = job.workspace;
  const { grid, thumbnail, scales, noise } = scene;
  const samples = spreadOver(block, NOISE_SAMPLES);
  const choice = scratch.allocate(samples.length * grid.cells);
  heap.scope(() =>
    chooseNear(heap, grid, evenThumbnails(heap, grid, samples), thumbnail, scales, ROUGHLY_ALIKE, choice),
  );
  const fresh = allocatePlanes(scratch, noise);
  const seen = scratch.allocate(samples.length * grid.cells);
  heap.kernels.fillBytes(seen, 255, samples.length * grid.cells);
  await measureNoise(job, { scene, samples, scratch }, { clear: choice, seen }, fresh);
  heap.kernels.blendNoise(noise.address, fresh.address, planesBytes(noise));
}

/** Keeps a plate true through a long video: takes in what outlasts the time to absorb, and clears ghosts. */
export class ModelUpdate {
  private readonly lasting: LastingPlate;
  private readonly heap: Heap;
  private readonly standstill: Standstill;
  /** The median thumbnails of the last block, and of the one before. */
  private readonly recent: Planes;
  private readonly earlier: Planes;
  private readonly unrest: UnrestWatch;
  private now = 0;
  private lastChange = 0;
  private lastNoise = 0;
  private lastDim = 0;
  private relit = false;

  constructor(
    private readonly job: SolveJob,
    private readonly recycler: Recycler,
    arena: Allocator,
    { grid, plate, thumbnail }: Scene,
    /** The frames that the first plate was taken from. Their ghosts have been judged with more to go by. */
    private readonly sampledFrames: number,
  ) {
    const heap = (this.heap = job.workspace.heap);
    this.lasting = new LastingPlate(heap, arena, grid, plate);
    this.standstill = new Standstill(heap, arena, grid);
    this.unrest = new UnrestWatch(heap, arena, grid, Math.max(sampledFrames, NOISE_PERIOD));
    this.recent = allocatePlanes(arena, grid.thumbnail);
    this.earlier = copyPlanes(heap, thumbnail, allocatePlanes(arena, grid.thumbnail));
  }

  /** Counts frames that it is not to learn from. */
  pass(frames: number): void {
    this.now += frames;
  }

  /** Cell by cell, the plate that has lasted longest. Call it once, when the view is done. */
  lastingPlate(): Planes {
    return this.lasting.finish(this.now);
  }

  /** Learns from `block`, which stands for the last `frames` frames, and says whether the plate changed. */
  async review(scene: Scene, block: LitSample[], frames: number): Promise<boolean> {
    const { heap, job } = this;
    const { grid } = scene;
    const { absorbFrames, live } = job.settings;
    const scratch = this.recycler.arena();
    this.now += frames;
    if (this.now - this.lastNoise >= NOISE_PERIOD) {
      await refreshNoise(job, scratch, scene, block);
      this.lastNoise = this.now;
    }
    if (!live) this.unrest.see(scene, block[block.length >> 1], this.now);

    const samples = spreadOver(block, MODE_SAMPLES);
    heap.scope(() =>
      medianThumbnail(
        heap,
        grid,
        evenThumbnails(heap, grid, samples),
        chooseAll(heap, grid, samples.length),
        this.recent,
      ),
    );
    const { logGains, brightness, clipped } = block[block.length - 1];
    // Dividing out a dim light multiplies the noise.
    const scales = { ...scene.scales, tolerance: scene.scales.tolerance * Math.max(1, Math.exp(-brightness)) };
    this.standstill.observe(scene.thumbnail, this.recent, scales.tolerance, this.now, frames);

    const settled = this.standstill.settled(this.now, absorbFrames);
    const renewed = new Set([...settled.keys(), ...(this.relit ? this.standstill.unchanged() : [])]);
    // Clipping wipes out outlines, so that the scene itself would pass for a ghost.
    if (!scene.isGiven && (live || this.now > this.sampledFrames) && clipped < MORE_CLIPPED) {
      const test = { ...GHOST_TESTS.late, lightChange: unevenness(heap, grid, logGains, { base: block[0].logGains }) };
      const cells = heap.scope(() =>
        ghostCells(heap, grid, findGhosts(heap, scene.thumbnail, this.recent, this.earlier, scales, test)),
      );
      for (const cell of cells) renewed.add(cell);
    }
    copyPlanes(heap, this.recent, this.earlier);
    const waited = this.now - this.lastChange >= CHANGE_PERIOD * Math.min(absorbFrames, 10 * NOISE_PERIOD);
    const renews = renewed.size > (waited ? 0 : URGENT_SHARE * grid.cells);
    if (renews) await this.renew(scratch, scene, samples, renewed, settled);
    scratch.release();

    if (brightness < MUCH_BRIGHTER || clipped >= MORE_CLIPPED) this.lastDim = this.now;
    this.relit = this.now - this.lastDim >= absorbFrames;
    if (this.relit) this.takeOnLight(scene, logGains);
    if (renews || this.relit) this.lastChange = this.now;
    return renews || this.relit;
  }

  private async renew(
    scratch: Allocator,
    { grid, plate }: Scene,
    samples: Sample[],
    cells: Set<number>,
    settled: Map<number, number>,
  ): Promise<void> {
    const { heap, job } = this;
    const [fresh, choice] = [allocatePlanes(scratch, grid.full), scratch.allocate(samples.length * grid.cells)];
    heap.kernels.fillBytes(choice, 255, samples.length * grid.cells);
    await composePlate(job, { grid, samples, choice, plate: fresh }, cells);
    for (const cell of cells) {
      // A ghost was never the scene, so its time counts for what replaces it.
      const since = settled.get(cell);
      if (since !== undefined) this.lasting.retire(cell, since);
      this.standstill.forget(cell);
      copyCellBlock(heap, grid, fresh, plate, cell);
    }
  }

  private takeOnLight({ grid, plate }: Scene, logGains: number): void {
    for (const planes of [plate, this.lasting.longest]) {
      relight(this.heap, grid, { planes, firstRow: 0, cell: grid.cell }, logGains, 1, planes);
    }
    this.lastDim = this.now;
  }
}
