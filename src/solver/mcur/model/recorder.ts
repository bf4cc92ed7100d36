// Writes the arrays of the default method in model.npz. docs/formats.md describes them, and users rely on that.
import type { NdArray } from '../../../frames/ndarray.js';
import type { Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { Scene } from '../background/scene.js';
import type { LightWindow, LitFrame } from '../frames.js';
import type { LightFactors } from '../illumination/factors.js';
import { LOG_OFFSET } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { planesBytes } from '../image/planes.js';
import { isStill } from '../../../frames/pose.js';
import type { TileSlice } from '../motion/tiles.js';
import { stacked, tileArrays } from './tiles.js';
import { factorShapes, FLOAT_FACTORS, joinWindows } from './windows.js';

/** Frames. A live run's windows of one frame are stored in groups, or the file would be mostly headers. */
const LONGEST_GROUP = 32;

/** Saves plates and windows as they come, so that the model is never in memory whole. */
export class ModelRecorder implements Stage<LitFrame, LitFrame> {
  readonly delay = 0;
  /** The oldest format that holds what has been saved. */
  format = 1;
  /** For each window: its first frame, and the frame after its last. */
  private readonly table: number[] = [];
  /** The first frame that each plate serves. */
  private readonly plateStarts: number[] = [];
  /** For each run of blank frames of one colour: its first frame, the frame after its last, and the colour. */
  private readonly blanks: number[][] = [];
  /** For each block with moving tiles: its first frame, and the frame after its last. */
  private readonly blocks: number[] = [];
  private readonly group: LightWindow[] = [];
  private scene?: Scene;
  private readonly heap: Heap;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
  ) {
    this.heap = job.workspace.heap;
  }

  async *push(frames: LitFrame[]): AsyncIterable<LitFrame[]> {
    for (const frame of this.job.saveArray ? frames : []) {
      const scene = frame.view?.scene;
      if (scene !== this.scene) await this.saveGroup();
      if (!scene) this.addBlank(frame);
      else if (scene !== this.scene) await this.addPlate(scene, frame.index);
      for (const window of frame.windows ?? []) await this.addWindow(window);
      if (frame.tileSlices) await this.addTiles(frame.tileSlices, frame.index);
    }
    yield frames;
  }

  async *flush(): AsyncIterable<LitFrame[]> {
    if (this.job.saveArray) await this.finish();
    yield* [];
  }

  private save(name: string, shape: number[], data: NdArray['data']): Promise<void> {
    return this.job.saveArray!(name, { shape, data });
  }

  private addBlank({ index, attachment }: LitFrame): void {
    const { width, height, channels } = this.grid.thumbnail;
    const pixels = width * height;
    const colour = Array.from({ length: channels }, (_, channel) => {
      const levels = this.heap.u8(attachment + channel * pixels, pixels);
      let sum = 0;
      for (let at = 0; at < pixels; at++) sum += levels[at];
      return Math.round(sum / pixels);
    });
    const last = this.blanks.at(-1);
    if (last?.[1] === index && colour.every((level, channel) => level === last[2 + channel])) last[1]++;
    else this.blanks.push([index, index + 1, ...colour]);
    this.format = 2;
  }

  private async addPlate(scene: Scene, firstFrame: number): Promise<void> {
    const { plate, grid } = (this.scene = scene);
    const data = this.heap.u8(plate.address, planesBytes(plate));
    await this.save(`plate_${this.plateStarts.length}`, [plate.channels, plate.height, plate.width], data);
    this.plateStarts.push(firstFrame);
    if (grid.isCanvas) this.format = 2;
  }

  private async addTiles(slices: TileSlice[], first: number): Promise<void> {
    const suffix = `_${this.blocks.length / 2}`;
    for (const [name, { shape, data }] of Object.entries(tileArrays(slices)))
      await this.save(name + suffix, shape, data);
    this.blocks.push(first, first + slices[0].weights.length);
    this.format = 2;
  }

  private async addWindow(window: LightWindow): Promise<void> {
    if (!this.job.settings.live) return this.saveWindow(window);
    const indicesOf = ({ channels }: LightWindow): string =>
      channels.map((own) => `${own.rowIndices} ${own.columnIndices}`).join();
    const { group } = this;
    if (group.length === LONGEST_GROUP || (group.length > 0 && indicesOf(group[0]) !== indicesOf(window)))
      await this.saveGroup();
    group.push(window);
  }

  private async saveGroup(): Promise<void> {
    if (this.group.length > 0) await this.saveWindow(joinWindows(this.group.splice(0)));
  }

  private async saveWindow({ first, poses, channels }: LightWindow): Promise<void> {
    const suffix = `_${this.table.length / 2}`;
    const shapes = factorShapes(this.scene!.grid, channels[0]);
    const each = <Data>(pick: (factors: LightFactors) => Data): Data[] => channels.map(pick);
    const arrays: Record<string, NdArray> = {
      ...Object.fromEntries(
        FLOAT_FACTORS.map((name) => [
          name,
          stacked(
            Float32Array,
            each((own) => own[name]),
            shapes[name],
          ),
        ]),
      ),
      rows: stacked(
        Int32Array,
        each((own) => own.rowIndices),
        [channels[0].chosenRows],
      ),
      columns: stacked(
        Int32Array,
        each((own) => own.columnIndices),
        [channels[0].chosenColumns],
      ),
      shift: { shape: [poses.length, 2], data: new Float32Array(2 * poses.length) },
    };
    if (!poses.every(isStill)) {
      arrays.pose = { shape: [poses.length, 3, 3], data: Float32Array.from(poses.flat()) };
      this.format = 2;
    }
    for (const [name, { shape, data }] of Object.entries(arrays)) await this.save(name + suffix, shape, data);
    this.table.push(first, first + poses.length);
  }

  private async finish(): Promise<void> {
    const { table, plateStarts, blanks, grid } = this;
    await this.saveGroup();
    await this.save('windows', [table.length / 2, 2], Int32Array.from(table));
    await this.save('plate_starts', [plateStarts.length], Int32Array.from(plateStarts));
    await this.save('cell', [], Int32Array.of(grid.cell));
    await this.save('log_offset', [], Int32Array.of(LOG_OFFSET));
    if (this.blocks.length > 0) {
      await this.save('tile_blocks', [this.blocks.length / 2, 2], Int32Array.from(this.blocks));
      await this.save('tile_pixel', [], Int32Array.of(2 ** grid.workingHalvings));
    }
    if (blanks.length > 0)
      await this.save('blanks', [blanks.length, 2 + grid.full.channels], Int32Array.from(blanks.flat()));
  }
}
