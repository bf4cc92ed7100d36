import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import { copyCellBlock, type Grid } from '../image/grid.js';
import { allocatePlanes, type Planes } from '../image/planes.js';

/** Remembers, cell by cell, the mode of the plate that has lasted longest. */
export class LastingPlate {
  readonly longest: Planes;
  private readonly began: Float64Array;
  private readonly record: Float64Array;

  constructor(
    private readonly heap: Heap,
    arena: Allocator,
    private readonly grid: Grid,
    private readonly plate: Planes,
  ) {
    this.longest = allocatePlanes(arena, plate);
    this.began = new Float64Array(grid.cells);
    this.record = new Float64Array(grid.cells).fill(-1);
  }

  /** Call it before the plate changes in a cell, with the frame at which the old mode was last true. */
  retire(cell: number, end: number): void {
    if (end - this.began[cell] > this.record[cell]) {
      this.record[cell] = end - this.began[cell];
      copyCellBlock(this.heap, this.grid, this.plate, this.longest, cell);
    }
    this.began[cell] = end;
  }

  /** The result for a video of `frames` frames. */
  finish(frames: number): Planes {
    if (this.record.every((length) => length < 0)) return this.plate;
    for (let cell = 0; cell < this.grid.cells; cell++) this.retire(cell, frames);
    return this.longest;
  }
}
