import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import { type Grid, neighbours } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes, temporaryPlanes } from '../image/planes.js';
import { cellDistances, copyCell } from './samples.js';
import { HIDDEN_SHARE, STEADY_SHARE } from './tuning.js';

const UNCHANGED = -1;

/** Times, cell by cell, how long the picture has shown one and the same thing that is not the plate. */
export class Standstill {
  private readonly mode: Planes;
  /** The frame at which each cell's mode began. */
  private readonly since: Float64Array;
  /** For how many frames it has been out of sight. */
  private readonly hidden: Float64Array;

  constructor(
    private readonly heap: Heap,
    arena: Allocator,
    private readonly grid: Grid,
  ) {
    this.mode = allocatePlanes(arena, grid.thumbnail);
    this.since = new Float64Array(grid.cells).fill(UNCHANGED);
    this.hidden = new Float64Array(grid.cells);
  }

  /** `recent` is a thumbnail of the `frames` frames before frame `now`. */
  observe(plate: Planes, recent: Planes, tolerance: number, now: number, frames: number): void {
    const { heap, grid, since, hidden } = this;
    heap.scope(() => {
      const fromPlate = heap.f32(cellDistances(heap, grid, recent, plate), grid.cells);
      const fromMode = heap.f32(cellDistances(heap, grid, recent, this.mode), grid.cells);
      // Distances are blurred across cells, so those that are not timed need a current mode too.
      const mode = copyPlanes(heap, recent, temporaryPlanes(heap, recent));
      for (let cell = 0; cell < grid.cells; cell++) {
        const timed = since[cell] !== UNCHANGED;
        const holds = fromMode[cell] <= Math.max(tolerance, STEADY_SHARE * fromPlate[cell]);
        if (fromPlate[cell] <= tolerance) since[cell] = UNCHANGED;
        else if (timed && (holds || hidden[cell] + frames <= HIDDEN_SHARE * (now - since[cell]))) {
          hidden[cell] = holds ? 0 : hidden[cell] + frames;
          copyCell(heap, this.mode, mode, cell);
        } else {
          since[cell] = now - frames / 2;
          hidden[cell] = 0;
        }
      }
      copyPlanes(heap, mode, this.mode);
    });
  }

  /**
   * The cells whose mode is in sight and has lasted for `frames` by frame `now`, each with the frame at which it began.
   * Their quiet neighbours go with them: a corner of the thing, left behind alone, would be too faint to be timed.
   */
  settled(now: number, frames: number): Map<number, number> {
    const hasLasted = (cell: number, least: number): boolean =>
      this.since[cell] !== UNCHANGED && now - this.since[cell] >= least && this.hidden[cell] === 0;
    const cells = new Map<number, number>();
    this.since.forEach((since, cell) => {
      if (!hasLasted(cell, frames)) return;
      for (const next of [cell, ...neighbours(this.grid, cell)]) {
        if (this.since[next] === UNCHANGED || hasLasted(next, frames / 2)) cells.set(next, since);
      }
    });
    return cells;
  }

  unchanged(): number[] {
    return [...this.since.keys()].filter((cell) => this.since[cell] === UNCHANGED);
  }

  forget(cell: number): void {
    this.since[cell] = UNCHANGED;
  }
}
