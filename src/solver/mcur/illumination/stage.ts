import type { Address } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { View } from '../background/view.js';
import type { LitFrame, ViewFrame } from '../frames.js';
import { type Grid, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import { type Planes } from '../image/planes.js';
import type { Pose } from '../../../frames/pose.js';
import type { Plan } from '../plan.js';
import { expandFactors, type LightFactors, logGainBytes } from './factors.js';
import { lightJumps } from './jumps.js';
import { type LightReading, lightMapBytes, measureLight, mostLightMapBytes } from './light-map.js';
import { recallHiddenLight } from './recall.js';
import { fitLight, type FitSettings } from './robust-cur.js';
import { MOST_NOISE } from './tuning.js';

interface Measuring {
  grid: Grid;
  plate: Planes;
  mostNoise: number;
  frames: { attachment: Address; pose: Pose }[];
  lightMaps: Address;
}

const measureFrame = defineTask(import.meta.url, function measureFrame(heap, job: Measuring, index): LightReading {
  const { grid, plate, lightMaps } = job;
  const { attachment, pose } = job.frames[index];
  const thumbnail = registeredThumbnail(heap, grid, thumbnailAt(grid, attachment), pose);
  return measureLight(heap, grid, thumbnail, plate, lightMaps + index * lightMapBytes(grid), job.mostNoise);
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

/** Follows the light through a video. Each batch that it is given is a block of one view. */
export class Illumination implements Stage<ViewFrame, LitFrame> {
  readonly delay: number;
  private readonly lightMaps: Address;
  private readonly logGains: Address;
  /** The last light that could be measured, with no weight. It stands in while the plate is out of view. */
  private readonly lastKnown: Address;
  private view?: View;
  private readings: LightReading[] = [];
  /** The frames of the last block that were fitted but held back, to fade into the next window. */
  private carried: LitFrame[] = [];

  constructor(
    private readonly job: SolveJob,
    grid: Grid,
    private readonly plan: Plan,
  ) {
    const { heap } = job.workspace;
    this.delay = plan.overlap;
    this.lightMaps = heap.allocate((plan.block + plan.overlap) * mostLightMapBytes(grid));
    this.logGains = heap.allocate((plan.block + plan.overlap) * mostLightMapBytes(grid));
    this.lastKnown = heap.allocate(mostLightMapBytes(grid));
  }

  async *push(block: ViewFrame[]): AsyncIterable<LitFrame[]> {
    const [{ view }] = block;
    if (view !== this.view) {
      yield* this.flush();
      if (view) this.job.workspace.heap.kernels.fillBytes(this.lastKnown, 0, lightMapBytes(view.grid));
      this.view = view;
    }
    yield view ? await this.job.timed('fit', () => this.fit(view, [...this.carried, ...block])) : block;
  }

  async *flush(): AsyncIterable<LitFrame[]> {
    if (this.carried.length > 0) yield this.carried.splice(0);
  }

  /** Fits `frames`, which begin with those that were carried, and carries a few again. */
  private async fit(view: View, frames: ViewFrame[]): Promise<LitFrame[]> {
    const { lightMaps, logGains } = this;
    const { grid } = view;
    const { workspace, signal, settings } = this.job;
    await this.measure(view, frames);
    const spans = this.cutAtJumps(grid, frames.length);
    const { transform, shape, slices, rank, iterations } = settings;
    const fitting = { grid, settings: { transform, shape, slices, rank, iterations }, spans, lightMaps, logGains };
    const { channels } = grid.full;
    const factors = await workspace.map(fitChannel, fitting, spans.length * channels, signal);

    const windows = spans.map(({ first, frames: length }, index) => ({
      first: frames[first].index,
      poses: frames.slice(first, first + length).map(({ pose }) => pose),
      channels: factors.slice(index * channels, (index + 1) * channels),
    }));
    const brightness = windows.flatMap(({ channels: all }) => [...all[channels >> 1].gain]);
    const lit = frames.map((frame, index) => ({
      ...frame,
      sample: {
        ...this.readings[index],
        frame: frame.address,
        thumbnail: frame.attachment,
        pose: frame.pose,
        brightness: brightness[index],
        logGains: logGains + index * logGainBytes(grid),
      },
      windows: windows.filter(({ first }) => first === frame.index),
    }));
    const { overlap } = this.plan;
    const carries = !grid.isCanvas && spans[spans.length - 1].frames >= 2 * overlap;
    this.carried = lit.splice(lit.length - (carries ? overlap : 0));
    return lit;
  }

  /** Moves the frames that were carried to the front, and measures the others against the plate as it is now. */
  private async measure({ grid, scene }: View, all: ViewFrame[]): Promise<void> {
    const carried = this.carried.length;
    const { workspace, signal } = this.job;
    const { kernels } = workspace.heap;
    const bytes = lightMapBytes(grid);
    const dropped = this.readings.length - carried;
    kernels.copyBytes(this.lightMaps, this.lightMaps + dropped * bytes, carried * bytes);
    kernels.copyBytes(this.logGains, this.logGains + dropped * logGainBytes(grid), carried * logGainBytes(grid));

    const frames = all.slice(carried).map(({ attachment, pose }) => ({ attachment, pose }));
    const measuring = {
      grid,
      plate: scene.thumbnail,
      mostNoise: MOST_NOISE * scene.scales.tolerance,
      frames,
      lightMaps: this.lightMaps + carried * bytes,
    };
    const fresh = await workspace.map(measureFrame, measuring, frames.length, signal);
    this.readings = [...this.readings.slice(dropped), ...fresh];
    const weights = 4 * grid.cells;
    for (let index = carried; index < all.length; index++) {
      const map = this.lightMaps + index * bytes;
      if (this.readings[index].known) kernels.copyBytes(this.lastKnown + weights, map + weights, bytes - weights);
      else kernels.copyBytes(map, this.lastKnown, bytes);
    }
    const maps = this.readings.flatMap(({ known }, index) => (known ? this.lightMaps + index * bytes : []));
    recallHiddenLight(workspace.heap, grid, maps);
  }

  private cutAtJumps(grid: Grid, frames: number): Fitting['spans'] {
    const carried = this.carried.length;
    const spans = [{ first: 0, frames: 1, overlap: carried }];
    const bytes = lightMapBytes(grid);
    for (let frame = 1; frame < frames; frame++) {
      const map = this.lightMaps + frame * bytes;
      const mayCut = this.plan.cuts && frame >= carried;
      if (mayCut && lightJumps(this.job.workspace.heap, grid, map - bytes, map))
        spans.push({ first: frame, frames: 1, overlap: 0 });
      else spans[spans.length - 1].frames++;
    }
    return spans;
  }
}
