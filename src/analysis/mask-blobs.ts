// Blobs from a finished mask, and blobs divided among arenas.
import { addressOf } from '../frames/convert.js';
import type { Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { Blob, Blobs } from '../solver/blobs.js';
import { findRegions } from '../solver/regions.js';
import { JITTER } from './tuning.js';

/** A mask says nothing of how sure it is, so its blobs count as fairly plain, in nats. */
export const MASK_EVIDENCE = 2.5;

/** The blobs that these runs make up. `traitsOf` gives what runs cannot tell. */
export function blobsOfRuns(
  runs: Int32Array,
  traitsOf: (blob: number) => Pick<Blob, 'contrast' | 'brighter' | 'evidence'>,
): Blobs {
  const blobs: Blob[] = [];
  for (let at = 0; at < runs.length; at += 4) {
    const [top, left, right, index] = [runs[at], runs[at + 1], runs[at + 2], runs[at + 3]];
    const blob = (blobs[index] ??= { ...traitsOf(index), left, top, right, bottom: top, area: 0 });
    blob.left = Math.min(blob.left, left);
    blob.right = Math.max(blob.right, right);
    blob.bottom = top + 1;
    blob.area += right - left;
  }
  return { blobs, runs };
}

/** The level of a pixel, for which green will do. */
export const levelAt = ({ data, layout }: Picture, at: number): number => data[layout === 'rgb' ? 3 * at + 1 : at];

/** The connected regions of a mask. Their contrast is that with the pixels beside them in `input`. */
export function blobsOfMask(heap: Heap, mask: Uint8Array, input: Picture): Blobs {
  const { width, height } = input;
  const runs = heap.scope(() => {
    const regions = findRegions(heap, { address: addressOf(mask, heap), width, height }, 255);
    return heap.i32(regions.runs, 4 * regions.runCount).slice();
  });
  const found = blobsOfRuns(runs, () => ({ contrast: 0, brighter: 0, evidence: MASK_EVIDENCE }));
  for (let at = 0; at < runs.length; at += 4) {
    const [row, left, right, blob] = [runs[at] * width, runs[at + 1], runs[at + 2], found.blobs[runs[at + 3]]];
    const beside = levelAt(input, row + (left >= JITTER ? left - JITTER : Math.min(width - 1, right + 1)));
    const share = ((levelAt(input, row + ((left + right) >> 1)) - beside) * (right - left)) / blob.area;
    blob.brighter += share;
    blob.contrast += Math.abs(share);
  }
  return found;
}

/** Cuts blobs at the arenas' borders, and drops what is in none. `labels` has each pixel's arena, from 1. */
export function divideBlobs({ blobs, runs }: Blobs, labels: Uint16Array, width: number): Blobs & { arenas: number[] } {
  const numbers = new Map<number, number>();
  const [pieces, arenas, origins]: number[][] = [[], [], []];
  for (let at = 0; at < runs.length; at += 4) {
    const row = runs[at] * width;
    for (let left = runs[at + 1], right = left; left < runs[at + 2]; left = right) {
      const arena = labels[row + left];
      while (right < runs[at + 2] && labels[row + right] === arena) right++;
      if (arena === 0) continue;
      const key = arena * blobs.length + runs[at + 3];
      if (!numbers.has(key)) {
        numbers.set(key, arenas.push(arena) - 1);
        origins.push(runs[at + 3]);
      }
      pieces.push(runs[at], left, right, numbers.get(key)!);
    }
  }
  return { ...blobsOfRuns(Int32Array.from(pieces), (blob) => blobs[origins[blob]]), arenas };
}
