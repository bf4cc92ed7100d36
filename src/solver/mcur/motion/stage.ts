import type { Allocator, Recycler } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import type { Stage } from '../../stage.js';
import type { Scene } from '../background/scene.js';
import type { LitFrame } from '../frames.js';
import type { FitSettings } from '../illumination/robust-cur.js';
import { allocatePlanes, copyPlanes, type Planes } from '../image/planes.js';
import { fitGroup, type FittedTile, type Residuals } from './fit.js';
import { gatherResiduals, type Gathering, levelRanges } from './residuals.js';
import { expandTiles, planeOf, TILE_AREA, type TilePlace } from './tiles.js';
import * as tuning from './tuning.js';

interface Fitting {
  groups: TilePlace[][];
  residuals: Residuals;
  settings: FitSettings;
}

const fitMotion = defineTask(
  import.meta.url,
  function fitMotion(heap, { groups, residuals, settings }: Fitting, index): FittedTile[] {
    const first = groups.slice(0, index).flat().length;
    return fitGroup(heap, groups[index], { ...residuals, address: residuals.address + first * TILE_AREA }, settings);
  },
);

/** The tiles that keep moving, in the groups that are cleaned together, each under a name of its own. */
function movingTiles(heap: Heap, { grid, unrest }: Scene): Map<string, TilePlace[]> {
  const { TILE, GROUP } = tuning;
  const moves = heap.u8(unrest.address, grid.cells);
  const groups = new Map<string, TilePlace[]>();
  for (let plane = 0; plane < grid.full.channels; plane++) {
    const cellsPerTile = (TILE << planeOf(grid, plane).halvings) / grid.cell;
    const tiles = new Set<number>();
    for (let cell = 0; cell < grid.cells; cell++) {
      if (!((moves[cell] >> plane) & 1)) continue;
      const column = Math.floor((cell % grid.columns) / cellsPerTile);
      const row = Math.floor(cell / grid.columns / cellsPerTile);
      if (tiles.has(row * grid.columns + column)) continue;
      tiles.add(row * grid.columns + column);
      const name = `${plane} ${Math.floor(column / GROUP)} ${Math.floor(row / GROUP)}`;
      groups.set(name, [...(groups.get(name) ?? []), { plane, left: TILE * column, top: TILE * row }]);
    }
  }
  return groups;
}

/** A copy of a scene's noise, in which that of some tiles' luma is what their fit leaves. */
function withTileNoise(
  heap: Heap,
  memory: Allocator,
  plain: Planes,
  tiles: { place: TilePlace; noise: Uint8Array }[],
): Planes {
  const { TILE } = tuning;
  const { address, width, height } = copyPlanes(heap, plain, allocatePlanes(memory, plain));
  const values = heap.u8(address, width * height);
  for (const { place, noise } of tiles.filter(({ place }) => place.plane === 0)) {
    for (let y = 0; y < Math.min(TILE, 2 * height - place.top); y += 2) {
      for (let x = 0, at = y * TILE; x < Math.min(TILE, 2 * width - place.left); x += 2, at += 2) {
        const sum = noise[at] + noise[at + 1] + noise[at + TILE] + noise[at + TILE + 1];
        values[((place.top + y) * width + place.left + x) / 2] = sum >> 2;
      }
    }
  }
  return { ...plain, address };
}

/** Models what moves in the background of each block. A view in which nothing does costs nothing. */
export class Motion implements Stage<LitFrame, LitFrame> {
  readonly delay = 0;
  /** Blocks for which a group of tiles is still to be left alone, in the scene that they belong to. */
  private readonly pauses = new Map<string, number>();
  private plate?: Address;

  constructor(
    private readonly job: SolveJob,
    private readonly recycler: Recycler,
  ) {}

  async *push(block: LitFrame[]): AsyncIterable<LitFrame[]> {
    const scene = block[0].view?.scene;
    const isWorthIt =
      scene?.unrest.isAnywhere && block.length >= tuning.FRAMES_PER_PATTERN && this.job.settings.rank > 0;
    if (!isWorthIt) return yield block;
    const arena = this.recycler.arena();
    yield await this.job.timed('fit', () => this.fit(arena, scene, block));
    arena.release();
  }

  async *flush(): AsyncIterable<LitFrame[]> {}

  private async fit(memory: Allocator, scene: Scene, block: LitFrame[]): Promise<LitFrame[]> {
    const { workspace, signal, settings } = this.job;
    const { heap } = workspace;
    const due = this.dueGroups(scene);
    const groups = due.map(([, places]) => places);
    const places = groups.flat();
    if (places.length === 0) return block;

    const step = places.length * TILE_AREA;
    const residuals = { address: memory.allocate(block.length * step), step, frames: block.length };
    const samples = block.map(({ sample }) => sample!);
    const gathering: Gathering = { scene, samples, places, residuals, ranges: levelRanges(heap, memory, scene) };
    await workspace.map(gatherResiduals, gathering, block.length, signal);
    const { shape, slices, rank, iterations } = settings;
    // A user's own matrix has a column for every frame of the clip, and a block may have fewer.
    const transform =
      typeof settings.transform === 'string' || settings.transform.columns === block.length ? settings.transform : 'u3';
    const fitting = { groups, residuals, settings: { transform, shape, slices, rank, iterations } };
    const fitted = await workspace.map(fitMotion, fitting, groups.length, signal);
    fitted.forEach((tiles, group) => this.pauses.set(due[group][0], tiles.length === 0 ? tuning.PAUSE : 0));

    const tiles = fitted.flat();
    const all = tiles.flatMap((tile) => tile.slices);
    if (all.length === 0) return block;
    const strongest = new Set(all.toSorted((a, b) => b.energy - a.energy).slice(0, tuning.MOST_SLICES));
    const kept = all.filter((slice) => strongest.has(slice));
    const patches = tiles.flatMap(({ slices: [first], noise }) =>
      strongest.has(first) ? { place: first, noise } : [],
    );
    const motion = {
      tiles: expandTiles(heap, memory, kept),
      noise: withTileNoise(heap, memory, scene.noise, patches),
    };
    return block.map((frame, index) => ({
      ...frame,
      sample: { ...frame.sample!, motion: { ...motion, frame: index } },
      tileSlices: index === 0 ? kept : undefined,
    }));
  }

  private dueGroups(scene: Scene): [name: string, places: TilePlace[]][] {
    if (this.plate !== scene.plate.address) this.pauses.clear();
    this.plate = scene.plate.address;
    return [...movingTiles(this.job.workspace.heap, scene)].filter(([name]) => {
      const pause = this.pauses.get(name) ?? 0;
      this.pauses.set(name, Math.max(0, pause - 1));
      return pause === 0;
    });
  }
}
