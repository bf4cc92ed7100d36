// Slice-based SVD (Kajo, Kamel, Ruichek and Malik 2018).
import { defineTask } from '../../kernels/task.js';
import { allocatePadded, columnRange, rowRange, temporaryMatrix, transpose } from '../linear/matrix.js';
import { scaleRows, topSingular } from '../linear/singular.js';
import type { Method, SolveJob, SolverSettings } from '../method.js';
import { allocateOnes, type Term } from '../whole-clip/background.js';
import type { Clip, ClipSize } from '../whole-clip/clip.js';
import { startWholeClip } from '../whole-clip/driver.js';

/** Image columns that are read from the frames together, since they share cache lines. */
const STRIP = 8;

const stripTask = defineTask(import.meta.url, function fitStrip(heap, args: { clip: Clip; terms: Term[] }, index) {
  const { clip, terms } = args;
  const { width, height, frames, lumas } = clip;
  const first = index * STRIP;
  const slices = Array.from({ length: Math.min(STRIP, width - first) }, () => heap.temporary(frames * height));
  for (let frame = 0; frame < frames; frame++) {
    for (let offset = 0; offset < slices.length; offset++) {
      heap.kernels.gatherBytes(slices[offset] + frame * height, lumas[frame] + first + offset, width, height);
    }
  }
  const levels = temporaryMatrix(heap, frames, height);
  slices.forEach((slice, offset) => {
    heap.kernels.widenBytes(levels.address, slice, frames * height);
    // The first vector of a picture stands far above the rest, which lie close together.
    const { left, values, right } = topSingular(heap, levels, terms.length, { passes: terms.length === 1 ? 3 : 8 });
    scaleRows(heap, right, values);
    terms.forEach(({ image, columnGains }, term) => {
      transpose(heap, rowRange(right, term, 1), columnRange(image, first + offset, 1));
      transpose(heap, rowRange(left, term, 1), columnRange(columnGains, first + offset, 1));
    });
  });
});

export function termCount({ height, frames }: ClipSize, { rank }: SolverSettings): number {
  return Math.min(rank, height, frames);
}

export function sliceTermBytes(size: ClipSize, settings: SolverSettings, threads: number): number {
  const { width, height, frames } = size;
  const terms = termCount(size, settings);
  const factors = 4 * terms * (height * (width + 32) + frames * (height + width + 64));
  return factors + threads * ((STRIP + 4) * frames * height + 4 * STRIP * (terms + 8) * (frames + height));
}

/** The best approximation of rank `--rank` to each image column over time. Every row gain is 1. */
export async function sliceTerms({ workspace, settings, signal }: SolveJob, clip: Clip): Promise<Term[]> {
  const { heap } = workspace;
  const { width, height, frames } = clip;
  const terms = Array.from({ length: termCount(clip, settings) }, () => ({
    image: allocatePadded(heap, height, width),
    rowGains: allocateOnes(heap, frames, height),
    columnGains: allocatePadded(heap, frames, width),
  }));
  await workspace.map(stripTask, { clip, terms }, Math.ceil(width / STRIP), signal);
  return terms;
}

export const sssvdMethod: Method = {
  start: (job) =>
    startWholeClip(job, {
      anchored: false,
      workBytes: sliceTermBytes,
      fit: async (_, clip) => ({ terms: await sliceTerms(job, clip) }),
    }),
};
