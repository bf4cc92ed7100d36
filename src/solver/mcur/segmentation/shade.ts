import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions, type Mask, paintRegions } from '../../regions.js';

/** Ground with a smaller mean squared difference than this has no texture to go by. */
const LEAST_TEXTURE = 6;
/** Shares of the ground's texture that prove shade, and that prove an object. */
const TEXTURE_KEPT = 0.6;
const TEXTURE_GONE = 0.25;
/** How far noise alone may move that share, in standard errors of the thumbnail's noise. */
const DOUBT = 4;
/** A patch whose outline fades into the background for less than this share is an object. */
const MOST_OPEN = 0.3;
/** The most votes that a pixel can have. */
export const FULL_VOTES = 3;

/**
 * Decides, for each patch that is merely darker than the background, whether it is shade or a dull object, and gives
 * it no votes or all. Shade keeps the texture of the ground. Where the ground has none, shade fades out at its edge
 * and an object ends sharply. `noise` is in levels.
 */
export function judgeShade(
  heap: Heap,
  shade: Mask,
  votes: Address,
  frame: Address,
  background: Address,
  noise: number,
): void {
  const { width, height } = shade;
  heap.scope(() => {
    const patches = findRegions(heap, shade, 255);
    const { runs, count, areas } = patches;
    const address = heap.temporary(32 * count);
    heap.kernels.fillBytes(address, 0, 32 * count);
    heap.kernels.shadeSums(runs.byteOffset, count, shade.address, votes, frame, background, width, height, address);
    const sums = heap.f32(address, 8 * count);
    const verdicts = new Int8Array(count);
    for (let patch = 0, at = 0; patch < count; patch++, at += 8) {
      if (areas[patch] === 0 || sums[at + 3] === 0) continue;
      const texture = sums[at + 1];
      const gain = sums[at + 2] / sums[at + 3];
      const kept = sums[at] / (gain * texture);
      const doubt = (DOUBT * noise) / (gain * Math.sqrt(texture));
      const textured = texture > LEAST_TEXTURE * areas[patch];
      if (textured && kept - doubt > TEXTURE_KEPT) verdicts[patch] = -1;
      else if (textured && kept + doubt < TEXTURE_GONE) verdicts[patch] = 1;
      else if (sums[at + 5] < MOST_OPEN * sums[at + 4]) verdicts[patch] = 1;
    }
    const onVotes = { ...patches, mask: { ...shade, address: votes } };
    paintRegions(heap, onVotes, 0, (patch) => verdicts[patch] < 0);
    paintRegions(heap, onVotes, FULL_VOTES, (patch) => verdicts[patch] > 0);
  });
}
