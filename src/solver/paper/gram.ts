import type { Address } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import { columnRange, type Matrix, rowAddress, temporaryMatrix, valuesOf } from '../linear/matrix.js';
import { multiplyABt } from '../linear/products.js';
import type { Clip } from '../whole-clip/clip.js';

/** One task takes the inner products between two blocks of this many frames. */
const BLOCK = 64;
/** Pixels that are summed in float32 before the sum moves to float64. */
const TILE = 1008;

interface GramArgs {
  clip: Clip;
  anchor: Address;
  gram: Address;
}

const blockTask = defineTask(import.meta.url, function gramBlock(heap, { clip, anchor, gram }: GramArgs, index) {
  const { frames, lumas } = clip;
  const blocks = Math.ceil(frames / BLOCK);
  const [top, left] = [BLOCK * Math.floor(index / blocks), BLOCK * (index % blocks)];
  if (left > top) return;
  const pixels = clip.width * clip.height;
  const sums = heap.f64(gram, frames * frames);
  const centred = (first: number, offset: number): Matrix => {
    const length = Math.min(TILE, pixels - offset);
    const tile = temporaryMatrix(heap, Math.min(BLOCK, frames - first), TILE);
    for (let row = 0; row < tile.rows; row++) {
      heap.kernels.widenBytes(rowAddress(tile, row), lumas[first + row] + offset, length);
      heap.kernels.addScaledFloats(rowAddress(tile, row), anchor + 4 * offset, -1, length);
    }
    return columnRange(tile, 0, length);
  };
  for (let offset = 0; offset < pixels; offset += TILE) {
    heap.scope(() => {
      const product = multiplyABt(heap, centred(top, offset), centred(left, offset));
      const values = valuesOf(heap, product);
      for (let row = top, at = 0; row < top + product.rows; row++) {
        for (let column = left; column < left + product.columns; column++) sums[row * frames + column] += values[at++];
      }
    });
  }
  for (let row = top; row < Math.min(top + BLOCK, frames); row++) {
    for (let column = left; column < Math.min(left + BLOCK, row); column++) {
      sums[column * frames + row] = sums[row * frames + column];
    }
  }
});

/** The inner products of the frames, each less the anchor. */
export async function frameGram(
  workspace: Workspace,
  clip: Clip,
  anchor: Address,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const gram = workspace.heap.allocate(8 * clip.frames ** 2);
  await workspace.map(blockTask, { clip, anchor, gram }, Math.ceil(clip.frames / BLOCK) ** 2, signal);
  return workspace.heap.f64(gram, clip.frames ** 2);
}
