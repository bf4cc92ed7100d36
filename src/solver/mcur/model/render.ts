// Draws the backgrounds of the default method from model.npz, in format 1 or 2.
import { frameBytes, type Picture } from '../../../frames/picture.js';
import { type Arena, Recycler } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { Workspace } from '../../../kernels/workspace.js';
import type { StoredModel } from '../../method.js';
import { backgroundFormat, drawBackground } from '../draw.js';
import { expandFactors, logGainBytes } from '../illumination/factors.js';
import { LOG_OFFSET, type Sample } from '../illumination/light-map.js';
import { canvasGrid, type Grid, gridFor } from '../image/grid.js';
import { allocatePlanes, planeAddress, type Planes, temporaryPlanes, writeFrame } from '../image/planes.js';
import { type ExpandedTile, expandTiles } from '../motion/tiles.js';
import { readTiles } from './tiles.js';
import { readWindow } from './windows.js';

const LARGEST_CELL = 1024;

/** Frames from `first` up to `end`: a window by its number, or blank ones of a colour. */
interface Span {
  first: number;
  end: number;
  window?: number;
  colour?: Int32Array;
}

async function readSpans(model: StoredModel, channels: number): Promise<Span[]> {
  const rowsOf = async (name: string, length: number): Promise<Int32Array[]> => {
    const { data } = await model.read(name, Int32Array, [undefined, length]);
    return Array.from({ length: data.length / length }, (_, row) => data.subarray(row * length, (row + 1) * length));
  };
  const windows = (await rowsOf('windows', 2)).map(([first, end], window) => ({ first, end, window }));
  const blanks = model.has('blanks') ? await rowsOf('blanks', 2 + channels) : [];
  const spans: Span[] = [...windows, ...blanks.map((row) => ({ first: row[0], end: row[1], colour: row.subarray(2) }))];
  spans.sort((a, b) => a.first - b.first);
  const joined = spans.every(({ first, end }, index) => {
    const previous = spans[index - 1] ?? { first: -1, end: 0 };
    return first > previous.first && first <= previous.end && end > first && end >= previous.end;
  });
  if (!joined || spans.at(-1)?.end !== model.frames) throw model.damaged('its windows do not cover its frames');
  return spans;
}

async function readGrid(model: StoredModel): Promise<Grid> {
  const [cell] = (await model.read('cell', Int32Array, [])).data;
  if (cell < 8 || cell > LARGEST_CELL || !Number.isInteger(Math.log2(cell)))
    throw model.damaged(`its cell size is ${cell}`);
  const [offset] = (await model.read('log_offset', Int32Array, [])).data;
  if (offset !== LOG_OFFSET) throw model.damaged(`its log offset is ${offset}`);
  const grid = gridFor(model.format, cell);
  if (!model.has('tile_pixel')) return grid;
  const [side] = (await model.read('tile_pixel', Int32Array, [])).data;
  if (side < 1 || side > cell || !Number.isInteger(Math.log2(side)))
    throw model.damaged(`its tiles' pixels are ${side} wide`);
  return { ...grid, workingHalvings: Math.log2(side) };
}

/** Gives the motion of each frame that it is asked for, in order. */
async function openMotion(
  model: StoredModel,
  heap: Heap,
  arena: Arena,
  grid: Grid,
): Promise<(frame: number) => Promise<Sample['motion']>> {
  const blocks = model.has('tile_blocks') ? (await model.read('tile_blocks', Int32Array, [undefined, 2])).data : [];
  let [next, first, end, tiles] = [0, 0, 0, [] as ExpandedTile[]];
  return async (frame) => {
    if (blocks[2 * next] === frame) {
      [first, end] = [frame, blocks[2 * next + 1]];
      arena.release();
      tiles = expandTiles(heap, arena, await readTiles(model, grid, next++, end - first));
    }
    return frame < end ? { tiles, frame: frame - first } : undefined;
  };
}

export async function* renderModel(
  model: StoredModel,
  { heap }: Workspace,
  layout: 'source' | 'rgb',
): AsyncGenerator<Picture> {
  const frameGrid = await readGrid(model);
  const { width, height, channels } = frameGrid.full;
  const spans = await readSpans(model, channels);
  const plateStarts = (await model.read('plate_starts', Int32Array, [undefined])).data;
  const format = backgroundFormat(frameGrid.format, layout);
  const picture = { ...format, data: heap.allocateBytes(frameBytes(format)) };
  const show = (draw: () => Planes): Picture => {
    heap.scope(() => writeFrame(heap, draw(), format.layout, picture.data.byteOffset));
    return picture;
  };

  const recycler = new Recycler(heap);
  let plate: { planes: Planes; grid: Grid; arena: Arena } | undefined;
  let plates = 0;
  const motionOf = await openMotion(model, heap, recycler.arena(), frameGrid);
  async function reachPlate(frame: number): Promise<NonNullable<typeof plate>> {
    if (plateStarts[plates] === frame) {
      const { shape, data } = await model.read(`plate_${plates++}`, Uint8Array, [channels, undefined, undefined]);
      if (data.length === 0) throw model.damaged(`plate_${plates - 1} is empty`);
      const size = { width: shape[2], height: shape[1] };
      const grid = size.width === width && size.height === height ? frameGrid : canvasGrid(frameGrid, size);
      plate?.arena.release();
      const arena = recycler.arena();
      plate = { planes: allocatePlanes(arena, grid.full), grid, arena };
      heap.u8(plate.planes.address, data.length).set(data);
    }
    if (!plate) throw model.damaged('its first frame has no plate');
    return plate;
  }

  let before: { first: number; end: number; grid: Grid; logGains: number; arena: Arena } | undefined;
  for (const [index, { first, end, window, colour }] of spans.entries()) {
    const last = spans[index + 1]?.first ?? end;
    if (window === undefined) {
      show(() => {
        const flat = temporaryPlanes(heap, frameGrid.full);
        colour!.forEach((level, channel) => heap.kernels.fillBytes(planeAddress(flat, channel), level, width * height));
        return flat;
      });
      for (let frame = first; frame < last; frame++) yield picture;
      continue;
    }
    const { grid } = await reachPlate(first);
    const step = logGainBytes(grid);
    const { poses, channels: factors } = await readWindow(model, grid, window, end - first);
    const arena = recycler.arena();
    const logGains = arena.allocate(step * (end - first));
    const overlap = before?.grid === grid ? Math.max(0, before.end - first) : 0;
    if (before) heap.kernels.copyBytes(logGains, before.logGains + (first - before.first) * step, overlap * step);
    before?.arena.release();
    before = { first, end, grid, logGains, arena };
    factors.forEach((own, channel) => expandFactors(heap, grid, own, channel, { address: logGains, overlap }));
    for (let frame = first; frame < last; frame++) {
      const { planes, grid: own } = await reachPlate(frame);
      if (own !== grid) throw model.damaged(`its plate changes size within window ${window}`);
      const motion = grid === frameGrid ? await motionOf(frame) : undefined;
      yield show(() =>
        drawBackground(heap, grid, planes, {
          logGains: logGains + (frame - first) * step,
          motion,
          pose: poses[frame - first],
        }),
      );
    }
  }
}
