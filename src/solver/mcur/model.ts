// The arrays of the default method in model.npz. docs/formats.md describes them, and users rely on that.
import type { NdArray } from '../../frames/ndarray.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { SolveJob, StoredModel } from '../method.js';
import type { Stage } from '../stage.js';
import type { Scene } from './background/scene.js';
import { backgroundFormat, drawBackground } from './draw.js';
import { type Grid, gridFor } from './image/grid.js';
import { allocatePlanes, type Planes, planesBytes, type Shift, writeFrame } from './image/planes.js';
import { expandFactors, type LightFactors, logGainBytes } from './illumination/factors.js';
import { LOG_OFFSET } from './illumination/light-map.js';
import type { LightWindow, LitFrame } from './frames.js';

type Save = (name: string, array: NdArray) => Promise<void>;

const FLOAT_FACTORS = ['gain', 'inverse', 'C', 'pinvU', 'R'] as const;
const LARGEST_CELL = 1024;

function factorShapes(
  grid: Grid,
  { frames, slices, parts, chosenRows, chosenColumns }: LightFactors,
): Record<(typeof FLOAT_FACTORS)[number], number[]> {
  return {
    gain: [frames],
    inverse: [frames, slices * parts],
    C: [slices, parts * grid.rows, parts * chosenColumns],
    pinvU: [slices, parts * chosenColumns, parts * chosenRows],
    R: [slices, parts * chosenRows, grid.columns],
  };
}

function stacked<Data extends Float32Array | Int32Array>(
  type: new (length: number) => Data,
  parts: Data[],
  shape: number[],
): NdArray {
  const data = new type(parts.length * parts[0].length);
  parts.forEach((part, index) => data.set(part, index * part.length));
  return { shape: [parts.length, ...shape], data };
}

/** Saves plates and windows as they come, so that the model is never in memory whole. */
export class ModelRecorder implements Stage<LitFrame, LitFrame> {
  readonly delay = 0;
  /** For each window: its first frame, and the frame after its last. */
  private readonly table: number[] = [];
  /** The first frame that each plate serves. */
  private readonly plateStarts: number[] = [];
  private end = 0;
  private scene?: Scene;
  private readonly heap: Heap;
  private readonly save: Save;

  constructor(
    private readonly job: SolveJob,
    private readonly grid: Grid,
  ) {
    this.heap = job.workspace.heap;
    this.save = job.saveArray!;
  }

  async *push(frames: LitFrame[]): AsyncIterable<LitFrame[]> {
    for (const { view, index, window, isLast } of this.job.saveArray ? frames : []) {
      if (view.scene !== this.scene) await this.addPlate((this.scene = view.scene).plate, index);
      if (window) await this.addWindow(window);
      if (isLast) await this.finish();
    }
    yield frames;
  }

  async *flush(): AsyncIterable<LitFrame[]> {}

  private async addPlate(plate: Planes, firstFrame: number): Promise<void> {
    const data = this.heap.u8(plate.address, planesBytes(plate));
    await this.save(`plate_${this.plateStarts.length}`, { shape: [plate.channels, plate.height, plate.width], data });
    this.plateStarts.push(firstFrame);
  }

  private async addWindow({ overlap, shifts, channels }: LightWindow): Promise<void> {
    const suffix = `_${this.table.length / 2}`;
    const shapes = factorShapes(this.grid, channels[0]);
    for (const name of FLOAT_FACTORS) {
      await this.save(
        name + suffix,
        stacked(
          Float32Array,
          channels.map((factors) => factors[name]),
          shapes[name],
        ),
      );
    }
    await this.save(
      `rows${suffix}`,
      stacked(
        Int32Array,
        channels.map(({ rowIndices }) => rowIndices),
        [channels[0].chosenRows],
      ),
    );
    await this.save(
      `columns${suffix}`,
      stacked(
        Int32Array,
        channels.map(({ columnIndices }) => columnIndices),
        [channels[0].chosenColumns],
      ),
    );
    await this.save(`shift${suffix}`, {
      shape: [shifts.length, 2],
      data: Float32Array.from(shifts.flatMap(({ x, y }) => [x / 16, y / 16])),
    });
    this.table.push(this.end - overlap, this.end - overlap + shifts.length);
    this.end += shifts.length - overlap;
  }

  private async finish(): Promise<void> {
    await this.save('windows', { shape: [this.table.length / 2, 2], data: Int32Array.from(this.table) });
    await this.save('plate_starts', { shape: [this.plateStarts.length], data: Int32Array.from(this.plateStarts) });
    await this.save('cell', { shape: [], data: Int32Array.of(this.grid.cell) });
    await this.save('log_offset', { shape: [], data: Int32Array.of(LOG_OFFSET) });
  }
}

async function readWindow(
  model: StoredModel,
  grid: Grid,
  index: number,
  frames: number,
): Promise<{ shifts: Shift[]; channels: LightFactors[] }> {
  const { channels } = grid.full;
  const any = undefined;
  const read = async (
    name: string,
    shape: (number | undefined)[],
  ): Promise<{ shape: number[]; data: Float32Array }> => {
    const array = await model.read(`${name}_${index}`, Float32Array, shape);
    if (array.data.length === 0 || !array.data.every(Number.isFinite))
      throw model.damaged(`${name}_${index} is empty or not finite`);
    return array;
  };
  const C = await read('C', [channels, any, any, any]);
  const R = await read('R', [channels, C.shape[1], any, grid.columns]);
  const [slices, parts] = [C.shape[1], C.shape[2] / grid.rows];
  if (parts !== 1 && parts !== 2) throw model.damaged(`C_${index} does not fit the frame`);
  const pinvU = await read('pinvU', [channels, slices, C.shape[3], R.shape[2]]);
  const inverse = await read('inverse', [channels, frames, slices * parts]);
  const gain = await read('gain', [channels, frames]);
  const shift = (await read('shift', [frames, 2])).data;
  if (shift.some((value) => Math.abs(value) > 1 << 20)) throw model.damaged(`shift_${index} is out of range`);

  const part = ({ data }: { data: Float32Array }, channel: number): Float32Array =>
    data.subarray((channel * data.length) / channels, ((channel + 1) * data.length) / channels);
  return {
    shifts: Array.from({ length: frames }, (_, at) => ({
      x: Math.round(16 * shift[2 * at]),
      y: Math.round(16 * shift[2 * at + 1]),
    })),
    channels: Array.from({ length: channels }, (_, channel) => ({
      ...{ frames, slices, parts, chosenRows: R.shape[2] / parts, chosenColumns: C.shape[3] / parts },
      ...{
        gain: part(gain, channel),
        inverse: part(inverse, channel),
        C: part(C, channel),
        pinvU: part(pinvU, channel),
        R: part(R, channel),
      },
      rowIndices: new Int32Array(),
      columnIndices: new Int32Array(),
    })),
  };
}

async function readLayout(
  model: StoredModel,
): Promise<{ grid: Grid; spans: [number, number][]; plateStarts: Int32Array }> {
  const [cell] = (await model.read('cell', Int32Array, [])).data;
  if (cell < 8 || cell > LARGEST_CELL || !Number.isInteger(Math.log2(cell)))
    throw model.damaged(`its cell size is ${cell}`);
  const [offset] = (await model.read('log_offset', Int32Array, [])).data;
  if (offset !== LOG_OFFSET) throw model.damaged(`its log offset is ${offset}`);
  const table = (await model.read('windows', Int32Array, [undefined, 2])).data;
  const spans = Array.from({ length: table.length / 2 }, (_, index): [number, number] => [
    table[2 * index],
    table[2 * index + 1],
  ]);
  const joined = spans.every(([first, end], index) => {
    const [previousFirst, previousEnd] = spans[index - 1] ?? [-1, 0];
    return first > previousFirst && first <= previousEnd && end > first && end >= previousEnd;
  });
  if (!joined || spans.at(-1)?.[1] !== model.frames) throw model.damaged('its windows do not cover its frames');
  const plateStarts = (await model.read('plate_starts', Int32Array, [undefined])).data;
  if (plateStarts[0] !== 0) throw model.damaged('its first frame has no plate');
  return { grid: gridFor(model.format, cell), spans, plateStarts };
}

export async function* renderModel(
  model: StoredModel,
  { heap }: Workspace,
  layout: 'source' | 'rgb',
): AsyncGenerator<Picture> {
  const { grid, spans, plateStarts } = await readLayout(model);
  const format = backgroundFormat(grid.format, layout);
  const picture = { ...format, data: heap.allocateBytes(frameBytes(format)) };
  const plate = allocatePlanes(heap, grid.full);
  const step = logGainBytes(grid);
  const logGains = heap.allocate(step * spans.reduce((most, [first, end]) => Math.max(most, end - first), 0));
  let plates = 0;
  for (const [index, [first, end]] of spans.entries()) {
    const [previousFirst, previousEnd] = spans[index - 1] ?? [0, 0];
    const overlap = previousEnd - first;
    heap.kernels.copyBytes(logGains, logGains + (first - previousFirst) * step, overlap * step);
    const { shifts, channels } = await readWindow(model, grid, index, end - first);
    channels.forEach((factors, channel) => expandFactors(heap, grid, factors, channel, { address: logGains, overlap }));
    for (let frame = first; frame < (spans[index + 1]?.[0] ?? end); frame++) {
      if (plateStarts[plates] === frame) {
        const { data } = await model.read(`plate_${plates++}`, Uint8Array, [plate.channels, plate.height, plate.width]);
        heap.u8(plate.address, data.length).set(data);
      }
      const light = { logGains: logGains + (frame - first) * step, shift: shifts[frame - first] };
      heap.scope(() =>
        writeFrame(heap, drawBackground(heap, grid, plate, light), format.layout, picture.data.byteOffset),
      );
      yield picture;
    }
  }
}
