// Robust CUR (Cai, Hamm, Huang and Needell 2021) of the matrix of pixels by frames, which is held transposed.
import { allocateMatrix, allocatePadded, type Matrix, pickColumns, rowAddress, transpose } from '../linear/matrix.js';
import { multiply } from '../linear/products.js';
import { PUBLISHED_DAMPING, ridgeInverse } from '../linear/ridge.js';
import type { Method, SolveJob } from '../method.js';
import { seededRandom } from '../random.js';
import type { Mixture } from '../whole-clip/background.js';
import type { Clip, ClipSize } from '../whole-clip/clip.js';
import { type ClipFitter, startWholeClip } from '../whole-clip/driver.js';
import { robustPca, robustPcaBytes } from './robust-pca.js';

function sampleSizes({ width, height, frames }: ClipSize, rank: number): { frames: number; pixels: number } {
  const pixels = width * height;
  return {
    frames: Math.min(frames, 120, Math.ceil(15 * rank * Math.log(frames + 1))),
    pixels: Math.min(pixels, 2500, Math.ceil(25 * rank * Math.log(pixels + 1))),
  };
}

/** `count` different numbers under `size`, in order, by Floyd's method. */
function draw(count: number, size: number, random: () => number): number[] {
  const drawn = new Set<number>();
  for (let top = size - count; top < size; top++) {
    const pick = Math.floor(random() * (top + 1));
    drawn.add(drawn.has(pick) ? top : pick);
  }
  return [...drawn].sort((a, b) => a - b);
}

/** The cleaned history of the chosen pixels, with one frame a row. */
async function cleanPixels({ workspace, signal }: SolveJob, clip: Clip, pixels: number[]): Promise<Matrix> {
  const { heap } = workspace;
  const histories = allocatePadded(heap, clip.frames, pixels.length);
  clip.lumas.forEach((luma, frame) => {
    const levels = heap.u8(luma, clip.width * clip.height);
    heap.f32(rowAddress(histories, frame), pixels.length).set(pixels.map((pixel) => levels[pixel]));
  });
  if (clip.frames <= pixels.length) return robustPca(workspace, histories, signal);
  const wide = transpose(heap, histories, allocatePadded(heap, pixels.length, clip.frames));
  return transpose(heap, await robustPca(workspace, wide, signal), histories);
}

async function fit(job: SolveJob, clip: Clip): Promise<Mixture> {
  const { workspace, settings, signal } = job;
  const { heap } = workspace;
  const area = clip.width * clip.height;
  const random = seededRandom(settings.seed);
  const sizes = sampleSizes(clip, settings.rank);
  const frames = draw(sizes.frames, clip.frames, random);
  const pixels = draw(sizes.pixels, area, random);

  const chosen = allocatePadded(heap, frames.length, area);
  frames.forEach((frame, row) => heap.kernels.widenBytes(rowAddress(chosen, row), clip.lumas[frame], area));
  const [planes, histories] = [await robustPca(workspace, chosen, signal), await cleanPixels(job, clip, pixels)];
  const weights = allocateMatrix(heap, clip.frames, frames.length);
  heap.scope(() =>
    multiply(heap, histories, ridgeInverse(heap, pickColumns(heap, planes, pixels), PUBLISHED_DAMPING), weights),
  );
  return { weights, planes };
}

const fitter: ClipFitter = {
  anchored: false,
  workBytes(size, { rank }) {
    const { frames, pixels } = sampleSizes(size, rank);
    const histories = robustPcaBytes(Math.min(pixels, size.frames), Math.max(pixels, size.frames));
    return robustPcaBytes(frames, size.width * size.height) + histories + 4 * size.frames * (pixels + frames);
  },
  fit,
};

export const rcurMethod: Method = { start: (job) => startWholeClip(job, fitter) };
