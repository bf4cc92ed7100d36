import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions, type Mask, paintRegions, type Regions, UNPAINTED } from '../../regions.js';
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

/** The pictures, of one size, in which patches are judged. `noise` is in levels. */
export interface Shading {
  votes: Mask;
  frame: Address;
  background: Address;
  noise: number;
}

/** Finds the patches of `mask`, and the ground in each. That is undefined for one that lies on black or on the border. */
function findPatches(
  heap: Heap,
  mask: Mask,
  { votes, frame, background, noise }: Shading,
): { patches: Regions; groundOf: (patch: number) => Ground | undefined } {
  const patches = findRegions(heap, mask, 255, SMALLEST_PATCH);
  const { runs, runCount, count, areas } = patches;
  const { address, width, height } = mask;
  const sums = heap.f32(heap.zeros(32 * count), 8 * count);
  heap.kernels.shadeSums(runs, runCount, address, votes.address, frame, background, width, height, sums.byteOffset);
  const groundOf = (patch: number): Ground | undefined => {
    const at = 8 * patch;
    if (sums[at + 3] === 0) return undefined;
    const texture = sums[at + 1];
    const gain = sums[at + 2] / sums[at + 3];
    return {
      kept: sums[at] / (gain * texture + 1),
      doubt: texture > LEAST_TEXTURE * areas[patch] ? (DOUBT * noise) / (gain * Math.sqrt(texture)) : Infinity,
      open: sums[at + 5] / sums[at + 4],
      agreement: sums[at + 6] / (sums[at + 7] + 1),
      chance: CHANCE / Math.sqrt(sums[at + 7] + 1),
    };
  };
  return { patches, groundOf };
}

function votesOfPatch(ground?: Ground): number {
  if (!ground) return UNPAINTED;
  const { kept, doubt, open, agreement } = ground;
  if (kept - doubt > TEXTURE_KEPT && agreement > SHADOW_AGREEMENT) return 0;
  return kept + doubt < TEXTURE_GONE || open < MOST_OPEN ? FULL_VOTES : UNPAINTED;
}

function isShadow(ground?: Ground): boolean {
  return (
    ground !== undefined && ground.agreement - ground.chance > SHADOW_AGREEMENT && ground.kept < TEXTURE_TOO_STRONG
  );
}

/**
 * Decides, for each patch that is merely darker than the background, whether it is shade or a dull object, and gives
 * it no votes or all. Shade keeps the texture of the ground. Where the ground has none, shade fades out at its edge
 * and an object ends sharply.
 */
export function judgeShade(heap: Heap, shade: Mask, shading: Shading): void {
  heap.scope(() => {
    const { patches, groundOf } = findPatches(heap, shade, shading);
    paintRegions(heap, patches, (patch) => votesOfPatch(groundOf(patch)), shading.votes.address);
  });
}

/**
 * The patches that are too dark to be taken for shade on trust, but through which the ground's texture runs on. They
 * lose their votes. Gives them, with their rims, as a temporary. `deep` is used up.
 */
export function findShadows(heap: Heap, deep: Mask, shading: Shading): Mask {
  const pixels = deep.width * deep.height;
  const isAny = heap.scope(() => {
    const { patches, groundOf } = findPatches(heap, deep, shading);
    const levels = patches.areas.map((_, patch) => (isShadow(groundOf(patch)) ? 255 : UNPAINTED));
    heap.kernels.fillBytes(deep.address, 0, pixels);
    paintRegions(heap, patches, (patch) => levels[patch]);
    return levels.includes(255);
  });
  if (!isAny) return deep;
  const shadows = dilate(heap, deep, SHADOW_RIM);
  heap.kernels.clearWhere(shading.votes.address, shadows.address, pixels);
  return shadows;
}
