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

const composeBand = defineTask(import.meta.url, function composeBand(heap, job: Composition, band): void {
  const { grid, samples } = job;
  const firstRow = band * BAND_ROWS;
  const size = { ...grid.full, height: Math.min(BAND_ROWS, grid.full.height - firstRow) };
  const first = planesAt(size, heap.temporary(samples.length * planesBytes(size)));
  samples.forEach((sample, index) => evenRows(heap, grid, sample, firstRow, nthPlanes(first, index)));
  const stack = { first, count: samples.length, step: planesBytes(size), cell: grid.cell };
  const chosen = job.choice + Math.floor(firstRow / grid.cell) * grid.columns;
  pasteRows(heap, chosenQuantile(heap, grid, stack, chosen, 0.5, temporaryPlanes(heap, size)), job.plate, firstRow);
});

/** Makes the plate the median of the chosen samples, band by band, so that no sample is ever held whole. */
export async function composePlate({ workspace, signal }: SolveJob, composition: Composition): Promise<void> {
  await workspace.map(composeBand, composition, Math.ceil(composition.grid.full.height / BAND_ROWS), signal);
}
