import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { frameThumbnail, type Grid } from '../image/grid.js';
import type { Shift } from '../image/planes.js';
import type { Plan } from '../plan.js';
import type { Sample } from '../plate/samples.js';
import type { Scene } from '../plate/scene.js';
import { measureShift, steadyThumbnail } from '../shake/shift.js';
import { expandFactors, type LightFactors, logGainBytes } from './factors.js';
import { lightJumps } from './jumps.js';
import { lightMapBytes, type LightReading, measureLight } from './light-map.js';
import { recallHiddenLight } from './recall.js';
import { fitLight, type FitSettings } from './robust-cur.js';

type Reading = LightReading & { shift: Shift };

/** A frame whose place and light are settled. */
export interface LitFrame extends Sample, LightReading {
  /** The mean log gain. */
  brightness: number;
}

/** Frames that share one *_M-CUR. */
export interface LightWindow {
  /** How many of its first frames also belong to the window before. */
  overlap: number;
  shifts: Shift[];
  channels: LightFactors[];
}

interface Measuring {
  grid: Grid;
  scene: Scene;
  frames: Address[];
  lightMaps: Address;
  /** Frames that one call takes. */
  share: number;
}

const measureFrames = defineTask(import.meta.url, function measureFrames(heap, job: Measuring, part): Reading[] {
  const { grid, scene, share } = job;
  return job.frames.slice(part * share, (part + 1) * share).map((frame, index) =>
    heap.scope(() => {
      const thumbnail = frameThumbnail(heap, grid, frame);
      const shift = measureShift(heap, grid, scene.landmarks, frame, thumbnail);
      const lightMap = job.lightMaps + (part * share + index) * lightMapBytes(grid);
      return {
        shift,
        ...measureLight(heap, grid, steadyThumbnail(heap, grid, thumbnail, shift), scene.thumbnail, lightMap),
      };
    }),
  );
});

interface Fitting {
  grid: Grid;
  settings: FitSettings;
  spans: { first: number; frames: number; overlap: number }[];
  lightMaps: Address;
  logGains: Address;
}

const fitChannel = defineTask(import.meta.url, function fitChannel(heap, job: Fitting, index): LightFactors {
  const { grid } = job;
  const channel = index % grid.full.channels;
  const { first, frames, overlap } = job.spans[Math.floor(index / grid.full.channels)];
  const window = { lightMaps: job.lightMaps + first * lightMapBytes(grid), frames };
  const factors = heap.scope(() => fitLight(heap, grid, window, channel, job.settings));
  expandFactors(heap, grid, factors, channel, { address: job.logGains + first * logGainBytes(grid), overlap });
  return factors;
});

/** Follows the light through a video, one block of frames after another. */
export class LightTracker {
  private readonly lightMaps: Address;
  private readonly logGains: Address;
  /** The last light that could be measured, with no weight. It stands in while the plate is out of view. */
  private readonly lastKnown: Address;
  private readings: Reading[] = [];
  /** The frames of the last block that were fitted but held back, to fade into the next window. */
  private carried = 0;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
  ) {
    const { heap } = job.workspace;
    this.lightMaps = heap.allocate(plan.block * lightMapBytes(grid));
    this.logGains = heap.allocate(plan.block * logGainBytes(grid));
    this.lastKnown = heap.allocate(lightMapBytes(grid));
  }

  /**
   * Fits `frames`, which begin with those that the last call held back. The lit frames are valid until the next
   * call. Unless this is the `last` block, a few are held back again.
   */
  async advance(scene: Scene, frames: Address[], last: boolean): Promise<{ lit: LitFrame[]; windows: LightWindow[] }> {
    const { grid, lightMaps, logGains } = this;
    const { workspace, signal, settings } = this.job;
    await this.measure(scene, frames);
    const spans = this.cutAtJumps(frames.length);
    const { transform, shape, slices, rank, iterations } = settings;
    const fitting = { grid, settings: { transform, shape, slices, rank, iterations }, spans, lightMaps, logGains };
    const { channels } = grid.full;
    const factors = await workspace.map(fitChannel, fitting, spans.length * channels, signal);

    const windows = spans.map(({ first, frames: length, overlap }, index) => ({
      overlap,
      shifts: this.readings.slice(first, first + length).map(({ shift }) => shift),
      channels: factors.slice(index * channels, (index + 1) * channels),
    }));
    this.carried = last || spans[spans.length - 1].frames < 2 * this.plan.overlap ? 0 : this.plan.overlap;
    const brightness = windows.flatMap(({ channels: all }) => [...all[channels >> 1].gain]);
    const lit = frames.slice(0, frames.length - this.carried).map((frame, index) => ({
      ...this.readings[index],
      frame,
      brightness: brightness[index],
      logGains: logGains + index * logGainBytes(grid),
    }));
    return { lit, windows };
  }

  /** Moves the frames that were held back to the front, and measures all against the plate as it is now. */
  private async measure(scene: Scene, frames: Address[]): Promise<void> {
    const { grid, carried } = this;
    const { workspace, signal } = this.job;
    const { kernels } = workspace.heap;
    const bytes = lightMapBytes(grid);
    const dropped = this.readings.length - carried;
    kernels.copyBytes(this.lightMaps, this.lightMaps + dropped * bytes, carried * bytes);
    kernels.copyBytes(this.logGains, this.logGains + dropped * logGainBytes(grid), carried * logGainBytes(grid));

    const fresh = frames.slice(carried);
    const share = Math.ceil(fresh.length / this.plan.lanes);
    const measuring = { grid, scene, frames: fresh, lightMaps: this.lightMaps + carried * bytes, share };
    const parts = await workspace.map(measureFrames, measuring, Math.ceil(fresh.length / share), signal);
    this.readings = [...this.readings.slice(dropped), ...parts.flat()];
    const weights = 4 * grid.cells;
    for (let index = carried; index < frames.length; index++) {
      const map = this.lightMaps + index * bytes;
      if (this.readings[index].known) kernels.copyBytes(this.lastKnown + weights, map + weights, bytes - weights);
      else kernels.copyBytes(map, this.lastKnown, bytes);
    }
    const maps = this.readings.flatMap(({ known }, index) => (known ? this.lightMaps + index * bytes : []));
    recallHiddenLight(workspace.heap, grid, maps);
  }

  private cutAtJumps(frames: number): Fitting['spans'] {
    const spans = [{ first: 0, frames: 1, overlap: this.carried }];
    const bytes = lightMapBytes(this.grid);
    for (let frame = 1; frame < frames; frame++) {
      const map = this.lightMaps + frame * bytes;
      const mayCut = this.plan.cuts && frame >= this.carried;
      if (mayCut && lightJumps(this.job.workspace.heap, this.grid, map - bytes, map))
        spans.push({ first: frame, frames: 1, overlap: 0 });
      else spans[spans.length - 1].frames++;
    }
    return spans;
  }
}
