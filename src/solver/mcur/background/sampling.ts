import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { logGainBytes } from '../illumination/factors.js';
import {
  type LightReading,
  lightMapBytes,
  type LitSample,
  logGainsOf,
  measureLight,
  type Sample,
  unevenness,
} from '../illumination/light-map.js';
import { brightPlane, type Grid, markSeenCells, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import { copyPlanes, halveTimes, type Planes, planesBytes } from '../image/planes.js';
import { innerDistance, inTurn, invert, project, STILL } from '../../../frames/pose.js';
import { withMeanLight } from '../motion/unrest.js';
import type { Reference } from '../registration/reference.js';
import { NEGLIGIBLE_IN_SAMPLES } from '../registration/tuning.js';
import { registerFrames, type Unregistered } from '../registration/batch.js';
import { levelsOf } from '../shots/appearance.js';
import { indexOfLeast, quantile, spreadOver } from '../statistics.js';
import { allocateStack, type Choice, medianThumbnail, member, type Stack, unlightThumbnail } from './samples.js';
import { MORE_CLIPPED, MOST_SAMPLES, TOO_DIM } from './tuning.js';
import { subtractUsualLight } from './usual-light.js';

/** Samples, without those that a blinding or a dark stretch has left with little to teach. */
export function usableSamples(heap: Heap, grid: Grid, all: Unregistered[]): Unregistered[] {
  const frames = spreadOver(all, 2 * MOST_SAMPLES);
  const levels = frames.map(({ attachment }) =>
    heap.scope(() => levelsOf(heap, halveTimes(heap, brightPlane(thumbnailAt(grid, attachment)), 2))),
  );
  const mostClipped =
    quantile(
      levels.map(({ clipped }) => clipped),
      0.3,
    ) + MORE_CLIPPED;
  const unclipped = levels.filter(({ clipped }) => clipped <= mostClipped);
  const dimmest =
    TOO_DIM *
    quantile(
      unclipped.map(({ median }) => median),
      0.6,
    );
  return spreadOver(
    frames.filter((_, at) => levels[at].clipped <= mostClipped && levels[at].median >= dimmest),
    MOST_SAMPLES,
  );
}

interface Measuring {
  grid: Grid;
  thumbnails: Stack;
  reference: Planes;
  lightMaps: Address;
}

const measureSample = defineTask(import.meta.url, function measureSample(heap, job: Measuring, index): LightReading {
  const { grid, thumbnails, reference, lightMaps } = job;
  return measureLight(heap, grid, member(thumbnails, index), reference, lightMaps + index * lightMapBytes(grid));
});

/** Frames from all over a stretch of one view, and their thumbnails in one place and one light. */
export class SampleSet {
  readonly samples: Sample[];
  private readings: LightReading[] = [];
  /** Registered, with the light divided out. */
  readonly even: Stack;
  /** The cells of the plate that lie inside each sample. */
  readonly seen: Choice;
  /** The share of cells that showed the last reference, in the better samples. */
  explained = 0;
  private readonly thumbnails: Stack;
  private readonly lightMaps: Address;
  private readonly heap: Heap;

  /** The poses of a moving camera's frames are taken as they are. Those of a fixed one are yet to be registered. */
  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly frames: Unregistered[],
    memory: Allocator,
  ) {
    this.heap = job.workspace.heap;
    [this.thumbnails, this.even] = [0, 1].map(() => allocateStack(memory, grid, frames.length));
    this.lightMaps = memory.allocate(frames.length * lightMapBytes(grid));
    this.seen = memory.allocate(frames.length * grid.cells);
    this.samples = frames.map(({ address, attachment, pose }, index) => ({
      frame: address,
      thumbnail: attachment,
      pose: grid.isCanvas ? pose : STILL,
      logGains: logGainsOf(grid, this.lightMapOf(index)),
    }));
    this.place();
  }

  /** Each pixel's median over the samples that saw it. */
  median(into: Planes): Planes {
    return medianThumbnail(this.heap, this.grid, this.thumbnails, this.seen, into);
  }

  /** The sample nearest to the median of all. Unlike that median, it shows one real light from one real place. */
  mostTypical(): { frame: Address; thumbnail: Planes } {
    const { heap, thumbnails, samples } = this;
    const median = this.median(member(this.even, 0));
    const distances = samples.map((_, index) =>
      heap.kernels.sumDifferences(member(thumbnails, index).address, median.address, planesBytes(median)),
    );
    const index = indexOfLeast(distances);
    return { frame: samples[index].frame, thumbnail: member(thumbnails, index) };
  }

  /** Registers the samples on `reference`, or with `recentre` on the one in the camera's usual position. */
  async register(reference: Reference, recentre: boolean): Promise<void> {
    const { grid, samples } = this;
    const poses = await registerFrames(this.job, grid, reference, this.frames, NEGLIGIBLE_IN_SAMPLES);
    const centres = poses.map((pose) => project(pose, grid.full.width / 2, grid.full.height / 2));
    const [x, y] = [0, 1].map((axis) =>
      quantile(
        centres.map((centre) => centre[axis]),
        0.5,
      ),
    );
    const usual = recentre
      ? poses[indexOfLeast(centres.map((centre) => Math.hypot(centre[0] - x, centre[1] - y)))]
      : STILL;
    samples.forEach((sample, index) => {
      const pose = inTurn(invert(usual), poses[index]);
      sample.pose = !grid.isCanvas && innerDistance(pose, STILL, grid.format) < NEGLIGIBLE_IN_SAMPLES ? STILL : pose;
    });
    this.place();
  }

  /** Brings the samples into the light of `reference`, or with `recentre` into their own usual light. */
  async evenOut(reference: Planes, recentre: boolean): Promise<void> {
    const { heap, grid, samples, thumbnails, lightMaps } = this;
    const { workspace, signal } = this.job;
    const readings = await workspace.map(
      measureSample,
      { grid, thumbnails, reference, lightMaps },
      samples.length,
      signal,
    );
    this.readings = readings;
    this.explained = quantile(
      readings.map(({ trusted }) => trusted),
      0.75,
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

  /** The registered thumbnails with only each sample's mean light divided out. Call it last. */
  evenOutWhole(): Stack {
    const { heap, grid, thumbnails } = this;
    this.samples.forEach(({ logGains }, index) => {
      const thumbnail = member(thumbnails, index);
      heap.scope(() => unlightThumbnail(heap, grid, thumbnail, withMeanLight(heap, grid, logGains), thumbnail));
    });
    return thumbnails;
  }

  /** The samples with their last readings of the light. */
  lit(): LitSample[] {
    const { heap, grid } = this;
    return this.samples.map((sample, index) => {
      const green = heap.f32(sample.logGains + 4 * grid.cells * (grid.full.channels >> 1), grid.cells);
      return { ...sample, ...this.readings[index], brightness: green.reduce((sum, gain) => sum + gain) / grid.cells };
    });
  }

  /** How much the pattern of the light usually changes between samples that are `lag` apart, in logarithms. */
  lightChange(lag: number): number {
    const changes = this.samples.slice(lag).map(({ logGains }, index) =>
      unevenness(this.heap, this.grid, logGains, {
        base: this.samples[index].logGains,
        lightMap: this.lightMapOf(index + lag),
      }),
    );
    return changes.length > 0 ? quantile(changes, 0.5) : 0;
  }

  private place(): void {
    const { heap, grid } = this;
    this.samples.forEach(({ thumbnail, pose }, index) => {
      const own = thumbnailAt(grid, thumbnail);
      heap.scope(() => copyPlanes(heap, registeredThumbnail(heap, grid, own, pose), member(this.thumbnails, index)));
      markSeenCells(heap, grid, pose, this.seen + index * grid.cells);
    });
  }

  private lightMapOf(index: number): Address {
    return this.lightMaps + index * lightMapBytes(this.grid);
  }
}
