import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { frameThumbnail, type Grid } from '../image/grid.js';
import { copyPlanes, planesBytes, type Planes, type Shift, STILL } from '../image/planes.js';
import { logGainBytes } from '../illumination/factors.js';
import { lightMapBytes, logGainsOf, measureLight, unevenness } from '../illumination/light-map.js';
import { measureShift, type ShiftReference, registeredThumbnail } from '../registration/shift.js';
import { indexOfLeast, quantile } from '../statistics.js';
import {
  allocateStack,
  chooseAll,
  medianThumbnail,
  member,
  type Sample,
  type Stack,
  unlightThumbnail,
} from './samples.js';
import { subtractUsualLight } from './usual-light.js';

interface Batch {
  grid: Grid;
  frames: Address[];
  thumbnails: Stack;
  batchSize: number;
}

/** Calls `work` for the samples of one part. Parts bound the scratch memory of large frames. */
function inPart<Result>(heap: Heap, job: Batch, part: number, work: (index: number) => Result): Result[] {
  const share = Math.ceil(job.frames.length / job.batchSize);
  return job.frames.slice(part * share, (part + 1) * share).map((_, at) => heap.scope(() => work(part * share + at)));
}

const makeThumbnails = defineTask(import.meta.url, function makeThumbnails(heap, job: Batch, part): void {
  inPart(heap, job, part, (index) => frameThumbnail(heap, job.grid, job.frames[index], member(job.thumbnails, index)));
});

const findShifts = defineTask(
  import.meta.url,
  function findShifts(heap, job: Batch & { landmarks: ShiftReference }, part): Shift[] {
    return inPart(heap, job, part, (index) =>
      measureShift(heap, job.grid, job.landmarks, job.frames[index], member(job.thumbnails, index)),
    );
  },
);

/** Frames from all over the first stretch of a video, and their thumbnails in one place and one light. */
export class SampleSet {
  readonly samples: Sample[];
  /** registered, with the light divided out. */
  readonly even: Stack;
  /** The share of cells in which the better samples showed the reference's texture. */
  texture = 0;
  private readonly batch: Batch;
  private readonly lightMaps: Address;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    frames: Address[],
    batchSize: number,
    arena: Allocator,
  ) {
    this.batch = { grid, frames, thumbnails: allocateStack(arena, grid, frames.length), batchSize };
    this.even = allocateStack(arena, grid, frames.length);
    this.lightMaps = arena.allocate(frames.length * lightMapBytes(grid));
    this.samples = frames.map((frame, index) => ({
      frame,
      shift: STILL,
      logGains: logGainsOf(grid, this.lightMapOf(index)),
    }));
  }

  async reduce(): Promise<void> {
    await this.job.workspace.map(makeThumbnails, this.batch, this.batch.batchSize, this.job.signal);
  }

  /** The sample nearest to the median of all. Unlike that median, it shows one real light from one real place. */
  mostTypical(): { frame: Address; thumbnail: Planes } {
    const { heap } = this.job.workspace;
    const { thumbnails, frames } = this.batch;
    return heap.scope(() => {
      const median = member(this.even, 0);
      medianThumbnail(heap, this.grid, thumbnails, chooseAll(heap, this.grid, frames.length), median);
      const distances = frames.map((_, index) =>
        heap.kernels.sumDifferences(member(thumbnails, index).address, median.address, planesBytes(median)),
      );
      const index = indexOfLeast(distances);
      return { frame: frames[index], thumbnail: member(thumbnails, index) };
    });
  }

  /** Registers the samples on `landmarks`, or with `recentre` on the camera's usual position. */
  async register(landmarks: ShiftReference, recentre: boolean): Promise<void> {
    const { workspace, signal } = this.job;
    const { heap } = workspace;
    const shifts = (await workspace.map(findShifts, { ...this.batch, landmarks }, this.batch.batchSize, signal)).flat();
    const usual = (axis: 'x' | 'y'): number =>
      recentre
        ? quantile(
            shifts.map((shift) => shift[axis]),
            0.5,
          )
        : 0;
    const centre = { x: usual('x'), y: usual('y') };
    this.samples.forEach((sample, index) => {
      sample.shift = { x: shifts[index].x - centre.x, y: shifts[index].y - centre.y };
      const thumbnail = member(this.batch.thumbnails, index);
      heap.scope(() => copyPlanes(heap, registeredThumbnail(heap, this.grid, thumbnail, sample.shift), thumbnail));
    });
  }

  /** Brings the samples into the light of `reference`, or with `recentre` into their own usual light. */
  evenOut(reference: Planes, recentre: boolean): void {
    const { heap } = this.job.workspace;
    const { grid, samples } = this;
    const { thumbnails } = this.batch;
    const readings = samples.map((_, index) =>
      measureLight(heap, grid, member(thumbnails, index), reference, this.lightMapOf(index)),
    );
    this.texture = quantile(
      readings.map(({ recognised }) => recognised),
      0.9,
    );
    const known = [...samples.keys()].filter((index) => readings[index].known);
    samples.forEach(({ logGains }, index) => {
      if (known.length === 0) return heap.kernels.fillBytes(logGains, 0, logGainBytes(grid));
      const nearest = known[indexOfLeast(known.map((other) => Math.abs(other - index)))];
      heap.kernels.copyBytes(logGains, samples[nearest].logGains, logGainBytes(grid));
    });
    if (recentre) subtractUsualLight(heap, grid, samples, readings);
    samples.forEach(({ logGains }, index) => {
      unlightThumbnail(heap, grid, member(thumbnails, index), logGains, member(this.even, index));
    });
  }

  /** How much the pattern of the light usually changes between samples that are `lag` apart, in logarithms. */
  lightChange(lag: number): number {
    const { heap } = this.job.workspace;
    const changes = this.samples.slice(lag).map(({ logGains }, index) =>
      unevenness(heap, this.grid, logGains, {
        base: this.samples[index].logGains,
        lightMap: this.lightMapOf(index + lag),
      }),
    );
    return changes.length > 0 ? quantile(changes, 0.5) : 0;
  }

  private lightMapOf(index: number): Address {
    return this.lightMaps + index * lightMapBytes(this.grid);
  }
}
