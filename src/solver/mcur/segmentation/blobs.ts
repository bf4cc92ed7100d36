// The connected parts of a frame's mask, with what it takes to judge them.
import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions, type Mask, type Regions } from '../../regions.js';
import { type Planes, planesBytes } from '../image/planes.js';
import { CLEARER, FAINT, GRAIN, LARGE, MARGIN_IN_OUTLINE, NOVEL_SHARE, PATCH, RELIT, SHARPNESS } from './tuning.js';

/** A box, whose right and bottom are just beyond it. */
interface Sides {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Blob extends Sides {
  area: number;
  /** Its mean difference from the background in levels, with its sign and without. */
  brighter: number;
  contrast: number;
  /** Above 1 if its outline is its own: sharp, and clearer in the frame than in the background. */
  distinctness: number;
  /** Whether a patch of the frame's noise, as a codec has frozen it, could have this contrast. */
  mayBePatch: boolean;
  /** Whether its colour plainly differs, whatever its contrast. */
  isColoured: boolean;
}

export interface Blobs {
  blobs: Blob[];
  /** Four numbers for each run: its row, its first column, its length and its blob. */
  runs: Uint32Array;
}

export const NO_BLOBS: Blobs = { blobs: [], runs: new Uint32Array() };

/** What a frame's blobs are judged by. */
export interface Evidence {
  /** Planes of the mask's size. */
  frame: Address;
  expected: Address;
  margins: Address;
  /** The votes from colour, in a plane that is smaller by 2 to the `halvings` each way. */
  colour?: { votes: Planes; halvings: number };
  /** Under uneven light, a roof or a wall can have levels that are new without being an object. */
  isLightEven: boolean;
  /** The pooled difference, in levels, that the frame's noise stays below. */
  noiseReach: number;
}

/** The votes from colour of each region, by the middles of its runs. */
function colourSums(heap: Heap, { runs, count }: Regions, colour: Evidence['colour']): Int32Array {
  const sums = new Int32Array(count);
  if (!colour) return sums;
  const { votes, halvings } = colour;
  const values = heap.u8(votes.address, planesBytes(votes));
  for (let at = 0; at < runs.length; at += 4) {
    const middle = (runs[at] >> halvings) * votes.width + ((runs[at + 1] + runs[at + 2] - 1) >> (halvings + 1));
    sums[runs[at + 3]] += values[middle] * (runs[at + 2] - runs[at + 1]);
  }
  return sums;
}

/** From the sums of `blobSums`, and the votes from colour. Undefined for what is only grain or a codec's error. */
function describe(
  sums: Int32Array,
  votes: number,
  area: number,
  pixels: number,
  evidence: Evidence,
): Omit<Blob, keyof Sides> | undefined {
  const [seen, known, margin, steps, signed, absolute, novel, agreement] = sums;
  const contrast = absolute / area;
  const isColoured = votes > GRAIN.colourVotes * area;
  const isInNoise = !isColoured && contrast < Math.min(PATCH.levels, PATCH.overNoise * evidence.noiseReach);
  const isTwoSided = !isColoured && contrast < FAINT && Math.abs(signed) < GRAIN.oneSided * absolute;
  const isSlim = area < GRAIN.area || novel < GRAIN.novel * area;
  if (Number(isInNoise) + Number(isTwoSided) + Number(isSlim) > 1) return undefined;

  const clearness = seen / (CLEARER * known + MARGIN_IN_OUTLINE * margin + 1);
  const novelty = evidence.isLightEven ? novel / (NOVEL_SHARE * Math.min(area, Math.sqrt(area * LARGE * pixels))) : 0;
  const sharpness = seen / (steps + 1) / (SHARPNESS * Math.min(FAINT, contrast) + 0.1);
  const isRelit = agreement > 2 * RELIT * area + 2 * Math.sqrt(area);
  const distinctness = isRelit ? 0 : Math.min(Math.max(clearness, novelty), sharpness, 2);
  return { area, brighter: signed / area, contrast, distinctness, mayBePatch: isInNoise || isTwoSided, isColoured };
}

export function findBlobs(heap: Heap, mask: Mask, minArea: number, evidence: Evidence): Blobs {
  const regions = findRegions(heap, mask, 255);
  const { runs, count, areas } = regions;
  const { frame, expected, margins } = evidence;
  const { width, height } = mask;
  const sums = heap.i32(heap.temporary(32 * count), 8 * count).fill(0);
  heap.kernels.blobSums(runs.byteOffset, count, mask.address, frame, expected, margins, width, height, sums.byteOffset);
  const votes = colourSums(heap, regions, evidence.colour);
  const blobs: Blob[] = [];
  const numbers = new Int32Array(count).fill(-1);
  const kept = new Uint32Array(4 * count);
  let length = 0;
  for (let at = 0; at < runs.length; at += 4) {
    const row = runs[at];
    const start = runs[at + 1];
    const end = runs[at + 2];
    const region = runs[at + 3];
    if (4 * region === at && areas[region] >= minArea) {
      const found = describe(
        sums.subarray(8 * region, 8 * region + 8),
        votes[region],
        areas[region],
        width * height,
        evidence,
      );
      if (found)
        numbers[region] = blobs.push(Object.assign(found, { left: start, top: row, right: end, bottom: row })) - 1;
    }
    if (numbers[region] < 0) continue;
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
