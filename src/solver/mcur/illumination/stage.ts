import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import { keptBand } from '../../band.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { LitFrame, RegisteredFrame } from '../frames.js';
import type { Grid } from '../image/grid.js';
import { type Planes, planesAt } from '../image/planes.js';
import type { Plan } from '../plan.js';
import { expandFactors, type LightFactors, logGainBytes } from './factors.js';
import { lightJumps } from './jumps.js';
import { type LightReading, lightMapBytes, measureLight } from './light-map.js';
import { recallHiddenLight } from './recall.js';
import { fitLight, type FitSettings } from './robust-cur.js';

interface Measuring {
  grid: Grid;
  plate: Planes;
  thumbnails: Address[];
  lightMaps: Address;
}

const measureFrame = defineTask(import.meta.url, function measureFrame(heap, job: Measuring, index): LightReading {
  const { grid, plate, thumbnails, lightMaps } = job;
  return measureLight(heap, grid, planesAt(plate, thumbnails[index]), plate, lightMaps + index * lightMapBytes(grid));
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
export class Illumination implements Stage<RegisteredFrame, LitFrame> {
  readonly delay: number;
  private readonly held: RegisteredFrame[] = [];
  private readonly lightMaps: Address;
  private readonly logGains: Address;
  /** The last light that could be measured, with no weight. It stands in while the plate is out of view. */
  private readonly lastKnown: Address;
  private readings: LightReading[] = [];
  /** The frames of the last block that were fitted but held back, to fade into the next window. */
  private carried = 0;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
    private readonly plan: Plan,
  ) {
    const { heap } = job.workspace;
    this.delay = plan.block;
    this.lightMaps = heap.allocate(plan.block * lightMapBytes(grid));
    this.logGains = heap.allocate(plan.block * logGainBytes(grid));
    this.lastKnown = heap.allocate(lightMapBytes(grid));
  }

  async *push(frames: RegisteredFrame[]): AsyncIterable<LitFrame[]> {
    const { held, plan, job } = this;
    held.push(...frames);
    // The user's own matrix has a column for each frame. This refuses a longer clip.
    if (!plan.cuts && held.length > plan.block) keptBand(job.settings, Math.max(job.expectedFrames ?? 0, held.length));
    while (held.length > plan.block) yield await job.timed('fit', () => this.advance(false));
  }

  async *flush(): AsyncIterable<LitFrame[]> {
    if (this.held.length > 0) yield await this.job.timed('fit', () => this.advance(true));
  }

  /** Fits a block, which begins with the frames that the last one held back. Unless it is the `last`, it does so too. */
  private async advance(last: boolean): Promise<LitFrame[]> {
    const { grid, lightMaps, logGains } = this;
    const { workspace, signal, settings } = this.job;
    const frames = this.held.slice(0, this.plan.block);
    await this.measure(frames);
    const spans = this.cutAtJumps(frames.length);
    const { transform, shape, slices, rank, iterations } = settings;
    const fitting = { grid, settings: { transform, shape, slices, rank, iterations }, spans, lightMaps, logGains };
    const { channels } = grid.full;
    const factors = await workspace.map(fitChannel, fitting, spans.length * channels, signal);

    const windows = spans.map(({ first, frames: length, overlap }, index) => ({
      overlap,
      shifts: frames.slice(first, first + length).map(({ shift }) => shift),
      channels: factors.slice(index * channels, (index + 1) * channels),
    }));
    this.carried = last || spans[spans.length - 1].frames < 2 * this.plan.overlap ? 0 : this.plan.overlap;
    const brightness = windows.flatMap(({ channels: all }) => [...all[channels >> 1].gain]);
    return this.held.splice(0, frames.length - this.carried).map((frame, index) => ({
      ...frame,
      sample: {
        ...this.readings[index],
        frame: frame.address,
        shift: frame.shift,
        brightness: brightness[index],
        logGains: logGains + index * logGainBytes(grid),
      },
      window: windows[spans.findIndex(({ first }) => first === index)],
      isLast: last && index === frames.length - 1,
    }));
  }

  /** Moves the frames that were held back to the front, and measures all against the plate as it is now. */
  private async measure(frames: RegisteredFrame[]): Promise<void> {
    const { grid, carried } = this;
    const { workspace, signal } = this.job;
    const { kernels } = workspace.heap;
    const bytes = lightMapBytes(grid);
    const dropped = this.readings.length - carried;
    kernels.copyBytes(this.lightMaps, this.lightMaps + dropped * bytes, carried * bytes);
    kernels.copyBytes(this.logGains, this.logGains + dropped * logGainBytes(grid), carried * logGainBytes(grid));

    const thumbnails = frames.slice(carried).map(({ attachment }) => attachment);
    const plate = frames[0].view.scene.thumbnail;
    const measuring = { grid, plate, thumbnails, lightMaps: this.lightMaps + carried * bytes };
    const fresh = await workspace.map(measureFrame, measuring, thumbnails.length, signal);
    this.readings = [...this.readings.slice(dropped), ...fresh];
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
