import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions, type Mask, paintRegions, type Regions } from '../../regions.js';
import { dilate } from '../image/morphology.js';
import {
  CHANCE,
  DOUBT,
  LEAST_TEXTURE,
  MOST_OPEN,
  SHADOW_AGREEMENT,
  SHADOW_RIM,
  SMALLEST_PATCH,
  TEXTURE_GONE,
  TEXTURE_KEPT,
  TEXTURE_TOO_STRONG,
} from './tuning.js';

/** The most votes that a pixel can have. */
export const FULL_VOTES = 3;

/** What a darker patch shows of the ground. */
interface Ground {
  /** The share of the ground's texture that is left once the loss of light is allowed for, and how far noise may move it. */
  kept: number;
  doubt: number;
  /** The share of its outline that fades into the background. */
  open: number;
  /** How much more often the slopes in it go the ground's way than against it, and what chance could give. */
  agreement: number;
  chance: number;
}

/** Gives each patch 1 for an object, −1 for shade, or 0. `noise` is in levels. */
function judgePatches(
  heap: Heap,
  patches: Regions,
  pictures: Address[],
  noise: number,
  judge: (ground: Ground) => number,
): Int8Array {
  const { runs, count, areas, mask } = patches;
  const [votes, frame, background] = pictures;
  const sums = heap.f32(heap.temporary(32 * count), 8 * count).fill(0);
  heap.kernels.shadeSums(
    runs.byteOffset,
    count,
    mask.address,
    votes,
    frame,
    background,
    mask.width,
    mask.height,
    sums.byteOffset,
  );
  const verdicts = new Int8Array(count);
  for (let patch = 0, at = 0; patch < count; patch++, at += 8) {
    if (areas[patch] < SMALLEST_PATCH || sums[at + 3] === 0) continue;
    const texture = sums[at + 1];
    const gain = sums[at + 2] / sums[at + 3];
    const doubt = texture > LEAST_TEXTURE * areas[patch] ? (DOUBT * noise) / (gain * Math.sqrt(texture)) : Infinity;
    verdicts[patch] = judge({
      kept: sums[at] / (gain * texture + 1),
      doubt,
      open: sums[at + 5] / sums[at + 4],
      agreement: sums[at + 6] / (sums[at + 7] + 1),
      chance: CHANCE / Math.sqrt(sums[at + 7] + 1),
    });
  }
  return verdicts;
}

/**
 * Decides, for each patch that is merely darker than the background, whether it is shade or a dull object, and gives
 * it no votes or all. Shade keeps the texture of the ground. Where the ground has none, shade fades out at its edge
 * and an object ends sharply.
 */
export function judgeShade(
  heap: Heap,
  shade: Mask,
  votes: Address,
  frame: Address,
  background: Address,
  noise: number,
): void {
  heap.scope(() => {
    const patches = findRegions(heap, shade, 255);
    const verdicts = judgePatches(
      heap,
      patches,
      [votes, frame, background],
      noise,
      ({ kept, doubt, open, agreement }) => {
        if (kept - doubt > TEXTURE_KEPT && agreement > SHADOW_AGREEMENT) return -1;
        return Number(kept + doubt < TEXTURE_GONE || open < MOST_OPEN);
      },
    );
    const onVotes = { ...patches, mask: { ...shade, address: votes } };
    paintRegions(heap, onVotes, 0, (patch) => verdicts[patch] < 0);
    paintRegions(heap, onVotes, FULL_VOTES, (patch) => verdicts[patch] > 0);
  });
}

/**
 * The patches that are too dark to be taken for shade on trust, but through which the ground's texture runs on. They
 * lose their votes. Gives them, with their rims, as a temporary. `deep` is used up.
 */
export function findShadows(
  heap: Heap,
  deep: Mask,
  votes: Mask,
  frame: Address,
  background: Address,
  noise: number,
): Mask {
  const isAny = heap.scope(() => {
    const patches = findRegions(heap, deep, 255);
    const verdicts = judgePatches(
      heap,
      patches,
      [votes.address, frame, background],
      noise,
      ({ agreement, chance, kept }) => -Number(agreement - chance > SHADOW_AGREEMENT && kept < TEXTURE_TOO_STRONG),
    );
    paintRegions(heap, patches, 0, (patch) => verdicts[patch] === 0);
    return verdicts.includes(-1);
  });
  if (!isAny) return deep;
  const shadows = dilate(heap, deep, SHADOW_RIM);
  heap.kernels.clearWhere(votes.address, shadows.address, deep.width * deep.height);
  return shadows;
}
