// The connected parts of a frame's mask, with what it takes to judge them.
import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions, type Mask } from '../../regions.js';
import { CLEARER, FAINT, LARGE, MARGIN_IN_OUTLINE, NOVEL_SHARE, PATCH, RELIT, SHARPNESS } from './tuning.js';

export interface Blob {
  area: number;
  /** Its box, whose right and bottom are just beyond it. */
  left: number;
  top: number;
  right: number;
  bottom: number;
  /** Its mean difference from the background in levels, with its sign and without. */
  brighter: number;
  contrast: number;
  /** Above 1 if its outline is its own: sharp, and clearer in the frame than in the background. */
  distinctness: number;
  /** Whether a patch of the frame's noise, as a codec has frozen it, could have this contrast. */
  mayBePatch: boolean;
}

export interface Blobs {
  blobs: Blob[];
  /** Four numbers for each run: its row, its first column, its length and its blob. */
  runs: Uint32Array;
}

export const NO_BLOBS: Blobs = { blobs: [], runs: new Uint32Array() };

/**
 * Under uneven light, a roof or a wall can have levels that are new without being an object. `noiseReach` is the
 * pooled difference, in levels, that the frame's noise stays below.
 */
export function findBlobs(
  heap: Heap,
  mask: Mask,
  [frame, expected, margins]: Address[],
  { minArea, isLightEven, noiseReach }: { minArea: number; isLightEven: boolean; noiseReach: number },
): Blobs {
  const { runs, count, areas } = findRegions(heap, mask, 255);
  const sums = heap.i32(heap.temporary(32 * count), 8 * count).fill(0);
  heap.kernels.blobSums(
    runs.byteOffset,
    count,
    mask.address,
    frame,
    expected,
    margins,
    mask.width,
    mask.height,
    sums.byteOffset,
  );
  const large = LARGE * mask.width * mask.height;
  const blobs: Blob[] = [];
  const numbers = new Int32Array(count);
  const kept = new Uint32Array(4 * count);
  let length = 0;
  for (let at = 0; at < runs.length; at += 4) {
    const row = runs[at];
    const start = runs[at + 1];
    const end = runs[at + 2];
    const region = runs[at + 3];
    const area = areas[region];
    if (area < minArea) continue;
    if (4 * region === at) {
      const [seen, known, margin, steps, signed, absolute, novel, agreement] = sums.subarray(
        8 * region,
        8 * region + 8,
      );
      const clearness = seen / (CLEARER * known + MARGIN_IN_OUTLINE * margin + 1);
      const sharpness = seen / (steps + 1) / (SHARPNESS * Math.min(FAINT, absolute / area) + 0.1);
      const isRelit = agreement > 2 * RELIT * area + 2 * Math.sqrt(area);
      const distinctness = isRelit
        ? 0
        : Math.min(
            Math.max(clearness, (isLightEven ? novel : 0) / (NOVEL_SHARE * Math.min(area, Math.sqrt(area * large)))),
            sharpness,
            2,
          );
      numbers[region] = blobs.length;
      blobs.push({
        area,
        left: start,
        top: row,
        right: end,
        bottom: row,
        brighter: signed / area,
        contrast: absolute / area,
        distinctness,
        mayBePatch: absolute / area < Math.min(PATCH.levels, PATCH.overNoise * noiseReach),
      });
    }
    const blob = blobs[numbers[region]];
    blob.left = Math.min(blob.left, start);
    blob.right = Math.max(blob.right, end);
    blob.bottom = row + 1;
    kept[length++] = row;
    kept[length++] = start;
    kept[length++] = end - start;
    kept[length++] = numbers[region];
  }
  return { blobs, runs: kept.slice(0, length) };
}
