import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import { frameThumbnail, type Grid, THUMBNAIL_CELL } from '../image/grid.js';
import { allocatePlanes, copyBlock, copyPlanes, type Planes, planesBytes } from '../image/planes.js';
import { relight, unevenness } from '../illumination/light-map.js';
import type { LitSample } from '../illumination/light-map.js';
import { updateMargins } from '../segmentation/margins.js';
import { registeredThumbnail } from '../registration/shift.js';
import { spreadOver } from '../statistics.js';
import { bandCount, composeBand, type NoiseMaps } from './compose.js';
import { chooseNear, ROUGHLY_ALIKE } from './nearness.js';
import { findGhosts, forEachGhostRun, GHOST_TESTS } from './ghosts.js';
import { LastingPlate } from './lasting.js';
import {
  allocateStack,
  chooseAll,
  medianThumbnail,
  member,
  type Sample,
  type Stack,
  unlightThumbnail,
} from './samples.js';
import { allocateNoise, describePlate, type Scene } from './scene.js';
import { Standstill } from './standstill.js';

const MODE_SAMPLES = 5;
const NOISE_SAMPLES = 24;
/** Frames between measurements of the noise, which changes with wind and with the camera's gain. */
const NOISE_PERIOD = 2048;
/** A model stores each plate whole, so small changes wait until this share of the time to absorb has passed. */
const CHANGE_PERIOD = 0.1;
const URGENT_SHARE = 0.005;
/** A plate taken in light this much dimmer, in logarithms, lacks the detail that can now be seen. */
const MUCH_BRIGHTER = 0.5;

/** Keeps the plate true through a long video: takes in what outlasts the time to absorb, and clears ghosts. */
export class ModelUpdate {
  private readonly lasting: LastingPlate;
  private readonly heap: Heap;
  private readonly standstill: Standstill;
  private readonly stack: Stack;
  private readonly recent: Planes;
  private readonly earlier: Planes;
  private readonly fresh: Planes;
  private readonly freshNoise: NoiseMaps;
  private readonly choice: number;
  private now = 0;
  private lastChange = 0;
  private lastNoise = 0;
  private lastDim = 0;
  private relit = false;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly arena: Allocator,
    public scene: Scene,
    /** The frames that the first plate was taken from. Their ghosts have been judged with more to go by. */
    private readonly sampledFrames: number,
  ) {
    const heap = (this.heap = job.workspace.heap);
    this.lasting = new LastingPlate(heap, arena, grid, scene.plate);
    this.standstill = new Standstill(heap, arena, grid);
    this.stack = allocateStack(arena, grid, NOISE_SAMPLES);
    this.recent = allocatePlanes(arena, grid.thumbnail);
    this.earlier = copyPlanes(heap, scene.thumbnail, allocatePlanes(arena, grid.thumbnail));
    this.fresh = allocatePlanes(arena, grid.full);
    this.freshNoise = allocateNoise(arena, grid);
    this.choice = arena.allocate(NOISE_SAMPLES * grid.cells);
  }

  /** Counts frames that it is not to learn from. */
  pass(frames: number): void {
    this.now += frames;
  }

  /** Cell by cell, the plate that has lasted longest. Call it once, when the view is done. */
  lastingPlate(): Planes {
    return this.lasting.finish(this.now);
  }

  /** Reviews the block of frames just finished, and says whether the plate changed. */
  async review(block: LitSample[]): Promise<boolean> {
    const { heap, grid, scene } = this;
    const { absorbFrames } = this.job.settings;
    this.now += block.length;
    if (scene.masking && this.now - this.lastNoise >= NOISE_PERIOD) await this.measureNoise(block, scene.masking);

    const samples = spreadOver(block, MODE_SAMPLES);
    heap.scope(() =>
      medianThumbnail(heap, grid, this.evenThumbnails(samples), chooseAll(heap, grid, samples.length), this.recent),
    );
    const { logGains, brightness } = block[block.length - 1];
    // Dividing out a dim light multiplies the noise.
    const scales = { ...scene.scales, tolerance: scene.scales.tolerance * Math.max(1, Math.exp(-brightness)) };
    this.standstill.observe(scene.thumbnail, this.recent, scales.tolerance, this.now, block.length);

    const settled = this.standstill.settled(this.now, absorbFrames);
    const renewed = new Set([...settled.keys(), ...(this.relit ? this.standstill.unchanged() : [])]);
    if (!this.job.settings.plate && this.now > this.sampledFrames)
      for (const cell of this.ghostCells(scales, block)) renewed.add(cell);
    copyPlanes(heap, this.recent, this.earlier);
    const waited = this.now - this.lastChange >= CHANGE_PERIOD * Math.min(absorbFrames, 10 * NOISE_PERIOD);
    const renew = renewed.size > (waited ? 0 : URGENT_SHARE * grid.cells);
    if (renew) await this.renew(samples, renewed, settled);

    if (brightness < MUCH_BRIGHTER) this.lastDim = this.now;
    this.relit = this.now - this.lastDim >= absorbFrames;
    if (this.relit) this.takeOnLight(logGains);
    if (!renew && !this.relit) return false;
    this.lastChange = this.now;
    this.scene = describePlate(heap, this.arena, grid, scene.plate, scene.scales.tolerance, scene);
    return true;
  }

  private evenThumbnails(samples: Sample[]): Stack {
    const { heap, grid } = this;
    samples.forEach(({ frame, shift, logGains }, index) =>
      heap.scope(() => {
        const steady = registeredThumbnail(heap, grid, frameThumbnail(heap, grid, frame), shift);
        unlightThumbnail(heap, grid, steady, logGains, member(this.stack, index));
      }),
    );
    return { first: this.stack.first, count: samples.length };
  }

  private ghostCells(scales: Scene['scales'], block: Sample[]): number[] {
    const lightChange = unevenness(this.heap, this.grid, block[block.length - 1].logGains, { base: block[0].logGains });
    const cells: number[] = [];
    this.heap.scope(() => {
      forEachGhostRun(
        findGhosts(this.heap, this.scene.thumbnail, this.recent, this.earlier, scales, {
          ...GHOST_TESTS.late,
          lightChange,
        }),
        (row, start, end) => {
          const first = Math.floor(row / THUMBNAIL_CELL) * this.grid.columns;
          for (let column = Math.floor(start / THUMBNAIL_CELL); column * THUMBNAIL_CELL < end; column++)
            cells.push(first + column);
        },
      );
    });
    return cells;
  }

  private async renew(samples: Sample[], cells: Set<number>, settled: Map<number, number>): Promise<void> {
    const { heap, grid, fresh, choice } = this;
    heap.kernels.fillBytes(choice, 255, samples.length * grid.cells);
    await this.job.workspace.map(
      composeBand,
      { grid, samples, choice, plate: fresh },
      bandCount(grid),
      this.job.signal,
    );
    for (const cell of cells) {
      // A ghost was never the scene, so its time counts for what replaces it.
      const since = settled.get(cell);
      if (since !== undefined) this.lasting.retire(cell, since);
      this.standstill.forget(cell);
      copyBlock(
        heap,
        fresh,
        this.scene.plate,
        grid.cell * (cell % grid.columns),
        grid.cell * Math.floor(cell / grid.columns),
        grid.cell,
      );
    }
  }

  private takeOnLight(logGains: number): void {
    for (const planes of [this.scene.plate, this.lasting.longest]) {
      relight(this.heap, this.grid, { planes, firstRow: 0, cell: this.grid.cell }, logGains, 1, planes);
    }
    this.lastDim = this.now;
  }

  private async measureNoise(block: Sample[], { noise, margins }: NonNullable<Scene['masking']>): Promise<void> {
    const { heap, grid, scene, freshNoise } = this;
    const samples = spreadOver(block, NOISE_SAMPLES);
    const choice = chooseNear(
      heap,
      grid,
      this.evenThumbnails(samples),
      scene.thumbnail,
      scene.scales,
      ROUGHLY_ALIKE,
      this.choice,
    );
    const composition = { grid, samples, plate: scene.plate, noise: { maps: freshNoise, choice } };
    await this.job.workspace.map(composeBand, composition, bandCount(grid), this.job.signal);
    for (const kind of ['luma', 'chroma'] as const) {
      const [kept, fresh] = [noise[kind], freshNoise[kind]];
      if (kept && fresh) heap.kernels.blendNoise(kept.address, fresh.address, planesBytes(kept));
    }
    updateMargins(heap, noise, this.job.settings.threshold, margins);
    this.lastNoise = this.now;
  }
}
