// Measures a scene's noise: what its plate and light leave of the samples, as the classifier will see it.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import { drawOnPlate, registeredFrame } from '../draw.js';
import type { Sample } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { noiseSize, UNKNOWN_NOISE } from '../image/noise.js';
import {
  allocatePlanes,
  fillBox,
  halvePlanes,
  nthPlanes,
  planeAddress,
  type Planes,
  planesAt,
  planesBytes,
} from '../image/planes.js';
import { quantile } from '../statistics.js';
import { type Choice, chosenQuantile } from './samples.js';
import type { Scene } from './scene.js';
import { FEWEST_SIGHTINGS, NOISE_QUANTILE } from './tuning.js';

interface Measuring {
  scene: Scene;
  samples: Sample[];
  /** For each sample, the size of its residual in luma and in colour. */
  residuals: Planes;
}

const measureResidual = defineTask(import.meta.url, function measureResidual(heap, job: Measuring, index): void {
  const sample = job.samples[index];
  const seen = registeredFrame(heap, job.scene.grid, sample);
  const expected = drawOnPlate(heap, job.scene, { logGains: sample.logGains });
  const sizes = planesAt(seen.luma, heap.zeros(planesBytes(seen.luma)));
  heap.kernels.addDifferences(seen.luma.address, expected.luma.address, planesBytes(sizes), sizes.address);
  const own = nthPlanes(job.residuals, index);
  halvePlanes(heap, sizes, own);
  for (let channel = 0; channel < seen.chroma.channels; channel++) {
    const [a, b] = [seen, expected].map(({ chroma }) => planeAddress(chroma, channel));
    heap.kernels.addDifferences(a, b, own.width * own.height, planeAddress(own, 1));
  }
});

/** For each sample and cell: whether it shows the scene, and whether the cell lies inside it at all. */
export type NoiseChoices = Record<'clear' | 'seen', Choice>;

/** Writes the scene's noise in `samples` to `into`, with `UNKNOWN_NOISE` where none is chosen. */
export async function measureNoise(
  { workspace, signal }: SolveJob,
  { scene, samples, scratch }: { scene: Scene; samples: Sample[]; scratch: Allocator },
  { clear, seen }: NoiseChoices,
  into: Planes,
): Promise<void> {
  const { grid } = scene;
  const size = { ...noiseSize(grid), channels: 2 };
  const residuals = planesAt(size, allocatePlanes(scratch, { ...size, channels: 2 * samples.length }).address);
  await workspace.map(measureResidual, { scene, samples, residuals }, samples.length, signal);
  const plane = (planes: Planes, channel: number): Planes =>
    planesAt({ ...size, channels: 1 }, planeAddress(planes, channel));
  const cell = grid.cell >> (grid.workingHalvings + 1);
  [
    [0, clear],
    [0, seen],
    [1, clear],
  ].forEach(([channel, choice], index) => {
    const stack = { first: plane(residuals, channel), count: samples.length, step: planesBytes(size), cell };
    chosenQuantile(workspace.heap, grid, stack, choice, NOISE_QUANTILE, plane(into, index));
  });
}

/** Gives the places where the scene was hidden throughout the usual noise, and marks those that too few samples saw. */
export function completeNoise(heap: Heap, grid: Grid, noise: Planes, sightings?: Address): void {
  const side = grid.cell >> (grid.workingHalvings + 1);
  for (let channel = 0; channel < noise.channels; channel++) {
    const plane = planesAt(noise, planeAddress(noise, channel));
    const values = heap.u8(plane.address, plane.width * plane.height);
    const known = values.filter((value, at) => at % 31 === 0 && value !== UNKNOWN_NOISE);
    const usual = known.length > 0 ? quantile(Array.from(known), 0.5) : 0;
    for (let at = values.indexOf(UNKNOWN_NOISE); at >= 0; at = values.indexOf(UNKNOWN_NOISE, at + 1))
      values[at] = usual;
    for (const [cell, count] of sightings === undefined ? [] : heap.u8(sightings, grid.cells).entries()) {
      const [left, top] = [side * (cell % grid.columns), side * Math.floor(cell / grid.columns)];
      if (count < FEWEST_SIGHTINGS) fillBox(heap, plane, { left, top, width: side, height: side }, UNKNOWN_NOISE);
    }
  }
}
