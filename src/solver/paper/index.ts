// The published recipe (López-Moreno, Lee and Kim 2026), in gray levels. L is never stored: only its kept slices are.
import type { Address } from '../../kernels/heap.js';
import { adjoint } from '../../tensor/matrix.js';
import { transformSize } from '../../tensor/transforms.js';
import { keptBand } from '../band.js';
import type { Method, SolveJob, SolverSettings } from '../method.js';
import type { Clip, ClipSize } from '../whole-clip/clip.js';
import { startWholeClip } from '../whole-clip/driver.js';
import { allocateSample, cleanFrames, SAMPLE_PIXELS } from './clean.js';
import { allocateFactors, factorTask } from './factors.js';
import { frameGram } from './gram.js';
import { allocateBases, chooseIndices, indexCount, type Indices } from './indices.js';
import { renderModel, saveModel } from './model.js';
import { emptySlices, planeWeights, type Slices } from './slices.js';

function workBytes({ width, height, frames }: ClipSize, settings: SolverSettings, threads: number): number {
  const { transform, shape, rank } = settings;
  const named = typeof transform === 'string';
  const slices = Math.min(settings.slices, named ? transformSize(shape, frames) : transform.rows);
  const parts = transform === 'dft' || (!named && transform.imaginary) ? 2 : 1;
  const [rows, columns] = [indexCount(height, slices * rank), indexCount(width, slices * rank)];
  const pixels = width * height;
  const sample = Math.min(pixels, 3 * SAMPLE_PIXELS);
  const factors = height * columns + columns * rows + rows * width;
  const vectors = parts * (Math.min(rank, width, height) + 6) * (height + 2 * width);
  const perPlane = 4 * (pixels + sample + factors + vectors) + 24 * frames;
  const scratch = 4 * parts ** 2 * (2 * pixels + 2 * factors);
  const gram = transform === 'u3' ? 8 * frames ** 2 : 0;
  return (slices * parts + 1) * perPlane + frames * sample + gram + Math.min(threads, slices + 1) * scratch;
}

async function fit(job: SolveJob, clip: Clip, anchor: Address): Promise<Slices> {
  const { workspace, settings, signal } = job;
  const { heap } = workspace;
  const gram = settings.transform === 'u3' ? await frameGram(workspace, clip, anchor, signal) : undefined;
  const band = keptBand(settings, clip.frames, { gram });
  const slices = emptySlices(heap, clip, band.backward, anchor);
  // The adjoint and the weights each negate the imaginary parts.
  const forward = planeWeights(heap, adjoint(band.forward));
  const sample = allocateSample(heap, slices);
  const bases = allocateBases(heap, slices, settings.rank);
  const vectors = slices.count * bases.rank;
  const factors = allocateFactors(heap, slices, indexCount(clip.height, vectors), indexCount(clip.width, vectors));

  let indices: Indices;
  let round = 0;
  do {
    const first = round === 0;
    await cleanFrames(workspace, { clip, slices, forward, first }, sample, signal);
    indices = await chooseIndices(workspace, slices, bases, first, signal);
    await workspace.map(factorTask, { slices, factors, indices }, slices.count, signal);
  } while (++round < settings.iterations);
  if (job.saveArray) await saveModel(heap, job.saveArray, { slices, factors, indices, backward: band.backward });
  return slices;
}

export const paperMethod: Method = {
  start: (job) => startWholeClip(job, { anchored: true, savesModel: true, workBytes, fit }),
  render: renderModel,
};
