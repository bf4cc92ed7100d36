// The first half of a round: clip each frame's residual at half its σ, and transform the result along time.
import type { Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import { allocatePadded, columnRange, copy, diagonalMatrix, type Matrix, rowRange } from '../linear/matrix.js';
import { drawTiles, GROUP_FRAMES } from '../whole-clip/background.js';
import type { Clip } from '../whole-clip/clip.js';
import { complete, missingOf } from '../whole-clip/completion.js';
import { robustSpread } from '../whole-clip/spread.js';
import { anchorOf, type Slices } from './slices.js';

const CLIP_SPREADS = 0.5;
/** σ is taken on a lattice of at least this many pixels, which fixes it to about 1%. */
export const SAMPLE_PIXELS = 8192;
/** The floats of all planes in one tile, so that a tile and its sums stay in the second-level cache. */
const TILE_FLOATS = 16384;

/** Every `step`th pixel of the frames (bytes, one frame after another) and of the planes. */
export interface Sample {
  step: number;
  bytes: number;
  planes: Matrix;
}

interface SpreadArgs {
  clip: Clip;
  sample: Sample;
  weights: Matrix;
  gather: boolean;
}

interface CleanArgs {
  clip: Clip;
  slices: Slices;
  forward: Matrix;
  limits: number[];
  tile: number;
  /** L is still zero. */
  first: boolean;
}

const spreadTask = defineTask(import.meta.url, function spreadOfGroup(heap, args: SpreadArgs, index) {
  const { clip, sample, weights, gather } = args;
  const size = sample.planes.columns;
  const first = index * GROUP_FRAMES;
  const members = clip.lumas.slice(first, first + GROUP_FRAMES).map((luma, member) => {
    const bytes = sample.bytes + (first + member) * size;
    if (gather) heap.kernels.gatherBytes(bytes, luma, sample.step, size);
    return { bytes, residuals: heap.temporary(2 * size) };
  });
  const drawing = { background: { weights, planes: sample.planes }, width: 1, height: size };
  drawTiles(heap, drawing, first, members.length, (member, levels, offset, length) => {
    const { bytes, residuals } = members[member];
    heap.kernels.levelResiduals(residuals + 2 * offset, bytes + offset, levels, length);
  });
  return members.map(({ residuals }, member) =>
    robustSpread(heap, residuals, size, missingOf(heap, clip, first + member), sample.step),
  );
});

const cleanTask = defineTask(import.meta.url, function cleanTile(heap, args: CleanArgs, index) {
  const { clip, slices, forward, tile } = args;
  const offset = index * tile;
  const pixels = Math.min(tile, slices.planes.columns - offset);
  const count = slices.planes.rows - 1;
  const planes = columnRange(rowRange(slices.planes, 0, count), offset, pixels);
  const sums = columnRange(diagonalMatrix(heap, count, tile, 0), 0, pixels);
  const [tiles, limits] = [heap.temporary(4 * clip.frames), heap.temporary(4 * clip.frames)];
  heap.i32(tiles, clip.frames).set(clip.lumas.map((luma) => luma + offset));
  heap.f32(limits, clip.frames).set(args.limits);
  // prettier-ignore
  heap.kernels.cleanAndTransform(
    sums.address, sums.step, planes.address, planes.step, anchorOf(slices) + 4 * offset,
    tiles, limits, clip.frames,
    forward.address, slices.weights.address, forward.step, count, args.first ? 0 : count, pixels,
  );
  copy(heap, sums, planes);
});

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

export function allocateSample(heap: Heap, { width, height, frames, planes }: Slices): Sample {
  let step = Math.max(1, Math.floor((width * height) / SAMPLE_PIXELS));
  // The lattice must visit every column, and every place in a codec's blocks.
  while (greatestCommonDivisor(step, 2 * width) > 1) step--;
  const size = Math.ceil((width * height) / step);
  return { step, bytes: heap.allocate(frames * size), planes: allocatePadded(heap, planes.rows, size) };
}

/** Replaces the slices of L̂ with those of Ŷ. `forward` holds the kept rows of M as `planeWeights`. */
export async function cleanFrames(
  workspace: Workspace,
  round: Pick<CleanArgs, 'clip' | 'slices' | 'forward' | 'first'>,
  sample: Sample,
  signal?: AbortSignal,
): Promise<void> {
  const { clip, slices, first } = round;
  await complete(workspace, clip, slices, signal);
  const { planes, weights } = slices;
  const { address, step, rows, columns } = sample.planes;
  workspace.heap.kernels.scaledCopy(address, step, planes.address, planes.step, 4 * sample.step, 1, rows, columns);
  const groups = Math.ceil(clip.frames / GROUP_FRAMES);
  const spreads = await workspace.map(spreadTask, { clip, sample, weights, gather: first }, groups, signal);
  const limits = spreads.flat().map((spread) => CLIP_SPREADS * spread);
  const tile = 16 * (Math.max(4, Math.floor(TILE_FLOATS / 16 / (rows - 1))) | 1);
  await workspace.map(cleanTask, { ...round, limits, tile }, Math.ceil(planes.columns / tile), signal);
}
