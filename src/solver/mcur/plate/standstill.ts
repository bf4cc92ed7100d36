import type { Heap } from '../../../kernels/heap.js';
import { type Grid, THUMBNAIL_CELL } from '../image/grid.js';
import { allocatePlanes, copyBlock, type Planes } from '../image/planes.js';
import { cellDistances } from './samples.js';

const UNCHANGED = -1;
/** A new look may be hidden by passers-by for this share of its age without starting over. */
const HIDDEN_SHARE = 0.25;
/** A look holds while it differs from itself by less than this share of its difference from the plate. */
const STEADY_SHARE = 0.35;

/** Times, cell by cell, how long the picture has shown one and the same thing that is not the plate. */
export class Standstill {
  private readonly look: Planes;
  /** The frame at which each cell's look began. */
  private readonly since: Float64Array;
  /** For how many frames it has been out of sight. */
  private readonly hidden: Float64Array;

  constructor(
    private readonly heap: Heap,
    private readonly grid: Grid,
  ) {
    this.look = allocatePlanes(heap, grid.thumbnail);
    this.since = new Float64Array(grid.cells).fill(UNCHANGED);
    this.hidden = new Float64Array(grid.cells);
  }

  /** `recent` is a thumbnail of the `frames` frames before frame `now`. */
  observe(plate: Planes, recent: Planes, tolerance: number, now: number, frames: number): void {
    const { heap, grid, since, hidden } = this;
    heap.scope(() => {
      const fromPlate = heap.f32(cellDistances(heap, grid, recent, plate), grid.cells);
      const fromLook = heap.f32(cellDistances(heap, grid, recent, this.look), grid.cells);
      for (let cell = 0; cell < grid.cells; cell++) {
        const timed = since[cell] !== UNCHANGED;
        if (fromPlate[cell] <= tolerance) since[cell] = UNCHANGED;
        else if (timed && fromLook[cell] <= Math.max(tolerance, STEADY_SHARE * fromPlate[cell])) hidden[cell] = 0;
        else if (timed && hidden[cell] + frames <= HIDDEN_SHARE * (now - since[cell])) hidden[cell] += frames;
        else {
          since[cell] = now - frames / 2;
          hidden[cell] = 0;
          const [x, y] = [THUMBNAIL_CELL * (cell % grid.columns), THUMBNAIL_CELL * Math.floor(cell / grid.columns)];
          copyBlock(heap, recent, this.look, x, y, THUMBNAIL_CELL);
        }
      }
    });
  }

  /** The cells whose look is in sight and began by frame `deadline`, each with the frame at which it began. */
  settled(deadline: number): Map<number, number> {
    const cells = new Map<number, number>();
    this.since.forEach((since, cell) => {
      if (since !== UNCHANGED && since <= deadline && this.hidden[cell] === 0) cells.set(cell, since);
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
