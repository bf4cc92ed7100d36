import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import type { Sample } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { nthPlanes, pasteRows, type Planes, planesAt, planesBytes, temporaryPlanes } from '../image/planes.js';
import { type Choice, chosenQuantile, evenRows } from './samples.js';

/** Rows taken from every sample at once. An even number, for the chroma, and few, for the cache. */
const BAND_ROWS = 8;

interface Composition {
  grid: Grid;
  samples: Sample[];
  choice: Choice;
  plate: Planes;
}

const composeBand = defineTask(
  import.meta.url,
  function composeBand(heap, job: Composition & { bands: number[] }, index): void {
    const { grid, samples } = job;
    const firstRow = job.bands[index] * BAND_ROWS;
    const size = { ...grid.full, height: Math.min(BAND_ROWS, grid.full.height - firstRow) };
    const first = planesAt(size, heap.temporary(samples.length * planesBytes(size)));
    samples.forEach((sample, at) => evenRows(heap, grid, sample, firstRow, nthPlanes(first, at)));
    const stack = { first, count: samples.length, step: planesBytes(size), cell: grid.cell };
    const chosen = job.choice + Math.floor(firstRow / grid.cell) * grid.columns;
    pasteRows(heap, chosenQuantile(heap, grid, stack, chosen, 0.5, temporaryPlanes(heap, size)), job.plate, firstRow);
  },
);

/**
 * Makes the plate the median of the chosen samples, or with `cells` only the rows that those lie in. It goes band by
 * band, so that no sample is ever held whole.
 */
export async function composePlate(
  { workspace, signal }: SolveJob,
  composition: Composition,
  cells?: Iterable<number>,
): Promise<void> {
  const { full, cell, columns } = composition.grid;
  const rows = cells && new Set(Array.from(cells, (each) => Math.floor(each / columns)));
  const bands = [...Array(Math.ceil(full.height / BAND_ROWS)).keys()].filter(
    (band) => rows?.has(Math.floor((band * BAND_ROWS) / cell)) ?? true,
  );
  await workspace.map(composeBand, { ...composition, bands }, bands.length, signal);
}
