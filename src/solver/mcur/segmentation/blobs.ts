// The connected parts of a frame's mask, with what it takes to judge them.
import type { Address, Heap } from '../../../kernels/heap.js';
import type * as shared from '../../blobs.js';
import { boxesOf, findRegions, type Mask, type Regions } from '../../regions.js';
import type { Planes } from '../image/planes.js';
import type { Contrasts } from './thresholds.js';
import { CLEARER, FAINT, GRAIN, LARGE, MARGIN_IN_OUTLINE, NOVEL_SHARE, PATCH, RELIT, SHARPNESS } from './tuning.js';

export interface Blob extends shared.Blob {
  /** Above 1 if its outline is its own: sharp, and clearer in the frame than in the background. */
  distinctness: number;
  /** Whether a patch of the frame's noise, as a codec has frozen it, could have this contrast. */
  mayBePatch: boolean;
  /** Whether its colour plainly differs, whatever its contrast. */
  isColoured: boolean;
}

export type NoisePeaks = Pick<Contrasts, 'usualPeak' | 'pooledFloor'>;

export interface Blobs extends shared.Blobs<Blob> {
  /** Undefined for a frame that was not searched. */
  noise?: NoisePeaks;
}

export const NO_BLOBS: Blobs = { blobs: [], runs: new Int32Array() };

/** What a frame's blobs are judged by. */
export interface Evidence {
  /** Planes of the mask's size. */
  frame: Address;
  expected: Address;
  margins: Address;
  /** The votes from colour, in a plane that is smaller by 2 to the `halvings` each way. */
  colour: { votes: Planes; halvings: number };
  /** Under uneven light, a roof or a wall can have levels that are new without being an object. */
  isLightEven: boolean;
  /** The pooled difference, in levels, that the frame's noise stays below. */
  noiseReach: number;
}

/** The votes from colour of each region, by the middles of its runs. */
function colourSums(heap: Heap, { runs, runCount, count }: Regions, colour: Evidence['colour']): Int32Array {
  const sums = heap.zeros(4 * count);
  heap.kernels.sumAtMiddles(runs, runCount, colour.votes.address, colour.votes.width, colour.halvings, sums);
  return heap.i32(sums, count);
}

/** All that is measured of a mask's regions: the sums of `blobSums`, the votes from colour, and the boxes. */
type Measures = Record<'sums' | 'votes' | 'boxes' | 'areas', Int32Array> & { pixels: number };

/** Undefined for what is only grain or a codec's error. */
function describe(
  { sums, votes, boxes, areas, pixels }: Measures,
  region: number,
  evidence: Evidence,
): Blob | undefined {
  const at = 8 * region;
  const area = areas[region];
  const signed = sums[at + 4];
  const absolute = sums[at + 5];
  const novel = sums[at + 6];
  const contrast = absolute / area;
  const isColoured = votes[region] > GRAIN.colourVotes * area;
  const isInNoise = !isColoured && contrast < Math.min(PATCH.levels, PATCH.overNoise * evidence.noiseReach);
  const isTwoSided = !isColoured && contrast < FAINT && Math.abs(signed) < GRAIN.oneSided * absolute;
  const isSlim = area < GRAIN.area || novel < GRAIN.novel * area;
  if (isSlim ? isInNoise || isTwoSided : isInNoise && isTwoSided) return undefined;

  const seen = sums[at];
  const clearness = seen / (CLEARER * sums[at + 1] + MARGIN_IN_OUTLINE * sums[at + 2] + 1);
  const novelty = evidence.isLightEven ? novel / (NOVEL_SHARE * Math.min(area, Math.sqrt(area * LARGE * pixels))) : 0;
  const sharpness = seen / (sums[at + 3] + 1) / (SHARPNESS * Math.min(FAINT, contrast) + 0.1);
  const isRelit = sums[at + 7] > 2 * RELIT * area + 2 * Math.sqrt(area);
  const distinctness = isRelit ? 0 : Math.min(Math.max(clearness, novelty), sharpness, 2);
  return {
    top: boxes[4 * region],
    left: boxes[4 * region + 1],
    right: boxes[4 * region + 2],
    bottom: boxes[4 * region + 3],
    area,
    brighter: signed / area,
    contrast,
    distinctness,
    evidence: 2 * distinctness,
    mayBePatch: isInNoise || isTwoSided,
    isColoured,
  };
}

export function findBlobs(heap: Heap, mask: Mask, minArea: number, evidence: Evidence): Blobs {
  const regions = findRegions(heap, mask, 255, minArea);
  const { runs, runCount, count, areas } = regions;
  const { frame, expected, margins } = evidence;
  const { width, height } = mask;
  const sums = heap.i32(heap.zeros(32 * count), 8 * count);
  heap.kernels.blobSums(runs, runCount, mask.address, frame, expected, margins, width, height, sums.byteOffset);
  const votes = colourSums(heap, regions, evidence.colour);
  const measures = { sums, votes, boxes: boxesOf(heap, regions), areas, pixels: width * height };
  const blobs: Blob[] = [];
  const numbers = heap.i32(heap.temporary(4 * count), count);
  for (let region = 0; region < count; region++) {
    const blob = describe(measures, region, evidence);
    numbers[region] = blob ? blobs.push(blob) - 1 : -1;
  }
  return { blobs, runs: heap.i32(runs, 4 * heap.kernels.renumberRuns(runs, runCount, numbers.byteOffset)).slice() };
}
