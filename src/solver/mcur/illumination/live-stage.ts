import type { Address } from '../../../kernels/heap.js';
import { diagonalMatrix, matrixAt, temporaryMatrix } from '../../linear/matrix.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { View } from '../background/view.js';
import type { LightWindow, LitFrame, ViewFrame } from '../frames.js';
import { type Grid, registeredThumbnail, thumbnailAt } from '../image/grid.js';
import type { Plan } from '../plan.js';
import { chooseIndices, factorFaces, type Indices } from './face-cur.js';
import { type LightFactors, logGainBytes, multiplyFactors, temporaryFactors } from './factors.js';
import { lightJumps } from './jumps.js';
import { lightMapBytes, logGainsOf, measureLight, mostLightMapBytes } from './light-map.js';
import { CLIP, factorSizes, HIDDEN_WEIGHT, ownFactors } from './robust-cur.js';
import { LIVE_RATE, MOST_NOISE } from './tuning.js';

/**
 * Follows the light with no later frame. Each frame's light is the last one's, moved towards what is measured, and
 * rebuilt as a CUR from the rows and columns that were chosen for its window.
 */
export class LiveIllumination implements Stage<ViewFrame, LitFrame> {
  readonly delay = 0;
  /** This frame's light map and the one before. */
  private maps: Address[];
  /** By channel: the CUR's field, without the gain of the whole frame, and then with it. */
  private readonly fields: Address;
  private readonly logGains: Address;
  private gains: number[] = [];
  private indices: Indices[] = [];
  private age = 0;
  private view?: View;

  constructor(
    private readonly job: SolveJob,
    grid: Grid,
    private readonly plan: Plan,
  ) {
    [this.fields, this.logGains, ...this.maps] = [0, 1, 2, 3].map(() =>
      job.workspace.heap.allocate(mostLightMapBytes(grid)),
    );
  }

  async *push(frames: ViewFrame[]): AsyncIterable<LitFrame[]> {
    const { heap } = this.job.workspace;
    for (const frame of frames) {
      yield [
        frame.view ? await this.job.timed('fit', async () => heap.scope(() => this.light(frame, frame.view!))) : frame,
      ];
    }
  }

  async *flush(): AsyncIterable<LitFrame[]> {}

  private light(frame: ViewFrame, view: View): LitFrame {
    const { heap } = this.job.workspace;
    const { grid, scene } = view;
    const { address, attachment, pose, index } = frame;
    const [before, map] = this.maps;
    this.maps = [map, before];
    const thumbnail = registeredThumbnail(heap, grid, thumbnailAt(grid, attachment), pose);
    const reading = measureLight(heap, grid, thumbnail, scene.thumbnail, map, MOST_NOISE * scene.scales.tolerance);
    const isNew = view !== this.view;
    this.view = view;
    if (isNew) {
      heap.kernels.fillBytes(this.fields, 0, logGainBytes(grid));
      heap.kernels.fillBytes(before, 0, lightMapBytes(grid));
      this.gains = new Array<number>(grid.full.channels).fill(0);
    }
    // The light stays as it was while the plate is out of view.
    if (!reading.known) heap.kernels.copyBytes(map, before, lightMapBytes(grid));
    const jumps = isNew || lightJumps(heap, grid, before, map);
    this.age = jumps ? 0 : (this.age + 1) % this.plan.block;
    const channels = this.gains.map((_, channel) => heap.scope(() => this.fit(grid, map, channel, jumps)));
    const window: LightWindow = { first: index, poses: [pose], channels };
    const brightness = this.gains[this.gains.length >> 1];
    const sample = { ...reading, frame: address, thumbnail: attachment, pose, brightness, logGains: this.logGains };
    return { ...frame, sample, windows: [window] };
  }

  private fit(grid: Grid, map: Address, channel: number, jumps: boolean): LightFactors {
    const { heap } = this.job.workspace;
    const { kernels } = heap;
    const { cells } = grid;
    const offset = 4 * cells * channel;
    const field = matrixAt(this.fields + offset, 1, cells);
    const residuals = temporaryMatrix(heap, 1, cells).address;
    const sums = heap.f32(heap.temporary(12), 3);
    const compare = (floor: number, limit: number): void =>
      kernels.clippedResiduals(
        logGainsOf(grid, map) + offset,
        map,
        field.address,
        cells,
        this.gains[channel],
        floor,
        limit,
        residuals,
        sums.byteOffset,
      );
    compare(HIDDEN_WEIGHT, Infinity);
    this.gains[channel] += sums[0] / sums[2];
    compare(HIDDEN_WEIGHT, Infinity);
    compare(jumps ? 1 : HIDDEN_WEIGHT, jumps ? Infinity : (CLIP * sums[1]) / sums[2]);
    kernels.mixValues(field.address, 1, residuals, jumps ? 1 : LIVE_RATE, 0, cells);

    const { rank } = this.job.settings;
    const sizes = factorSizes(grid, rank, 1, 1, 1);
    if (this.age === 0) this.indices[channel] = chooseIndices(heap, grid, field, sizes);
    const indices = this.indices[channel];
    const factors = temporaryFactors(heap, grid, sizes);
    factorFaces(heap, grid, field, sizes, indices, rank, factors);
    multiplyFactors(heap, grid, factors, 1, field);
    const gain = Float32Array.of(this.gains[channel]);
    kernels.mixValues(this.logGains + offset, 0, field.address, 1, gain[0], cells);
    return ownFactors(heap, sizes, factors, indices, gain, diagonalMatrix(heap, 1, 1, 1));
  }
}
