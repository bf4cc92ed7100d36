import type { Address } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import type { Clip } from './clip.js';
import { balanceMissing } from './completion.js';

interface MedianArgs {
  sources: Address[];
  length: number;
  tile: number;
  target: Address;
  clip?: Clip;
}

/** A tile of all frames should stay in the second-level cache. */
const TILE_BYTES = 1 << 19;

const medianTask = defineTask(import.meta.url, function medianOfTile(heap, args: MedianArgs, index) {
  const { sources, length, tile, target } = args;
  const first = index * tile;
  const count = Math.min(tile, length - first);
  const stack = heap.temporary(sources.length * tile);
  for (let frame = 0; frame < sources.length; frame++) {
    heap.kernels.copyBytes(stack + frame * tile, sources[frame] + first, count);
  }
  if (args.clip?.missing) balanceMissing(heap, args.clip, stack, tile, first);
  heap.kernels.columnMedians(target + 4 * first, stack, tile, sources.length, count);
});

/** The median over `sources` of each of their `length` bytes, as float32. Give `clip` where they begin with its gray levels. */
export async function temporalMedian(
  workspace: Workspace,
  sources: Address[],
  length: number,
  signal?: AbortSignal,
  clip?: Clip,
): Promise<Address> {
  const tile = 64 * (Math.min(63, Math.floor(TILE_BYTES / 64 / sources.length)) | 1);
  const target = workspace.heap.allocate(4 * length);
  await workspace.map(medianTask, { sources, length, tile, target, clip }, Math.ceil(length / tile), signal);
  return target;
}
