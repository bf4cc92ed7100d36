// Finds the blobs in which one frame differs from its background.
import { type Box, isStill } from '../../../frames/pose.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import { type Blobs, NO_BLOBS } from '../../blobs.js';
import type { Scene } from '../background/scene.js';
import { drawBackground, inLuma } from '../draw.js';
import { type LitSample, relight } from '../illumination/light-map.js';
import { inLayout, type Planes, planesAt } from '../image/planes.js';
import { findBlobs } from './blobs.js';
import { addNeighbours, compare, differingTiles, featuresOf, TILE_SIDE } from './comparison.js';
import type { Neighbourhood } from './neighbours.js';
import { type Network, runNetwork, type Tiles } from './network.js';
import { LEAST_AREA, NATS_PER_DOUBLING } from './tuning.js';

export interface Detecting {
  scene: Scene;
  network: Network;
  threshold: number;
  minArea?: number;
  roi?: Address;
  /** A frame without a sample is to have no foreground. `index` is its place in the run, by which training picks it. */
  frames: (Neighbourhood & { index?: number; sample?: LitSample })[];
}

/** The stretches of tiles in each row, in the pixels of a picture in which a tile has this side. */
function spansOf(heap: Heap, { address, count }: Tiles, side: number, { width, height }: Planes): Box[] {
  const spans: Box[] = [];
  heap.i32(address, count).forEach((tile, at, all) => {
    const [left, top] = [side * (tile & 0xffff), side * (tile >> 16)];
    if (all[at - 1] !== tile - 1) spans.push({ left, top, width: 0, height: Math.min(side, height - top) });
    spans[spans.length - 1].width += Math.min(side, width - left);
  });
  return spans;
}

/** The background's luma at full size. Where it is only relit, only the tiles are drawn. */
function drawFullLuma(heap: Heap, { grid, luma }: Scene, sample: LitSample, tiles: Tiles): Planes {
  const lit = inLuma(heap, grid, sample);
  if (grid.isCanvas || sample.motion || !isStill(sample.pose)) return drawBackground(heap, grid, luma, lit);
  const boxes = spansOf(heap, tiles, TILE_SIDE << grid.workingHalvings, luma);
  return relight(heap, grid, { planes: luma, firstRow: 0, cell: grid.cell, boxes }, lit.logGains, 1);
}

export const detect = defineTask(import.meta.url, function detect(heap, job: Detecting, index): Blobs {
  const { scene, network, threshold, minArea = LEAST_AREA, roi } = job;
  const { sample, luma, neighbours } = job.frames[index];
  if (!sample) return NO_BLOBS;
  const comparison = compare(heap, scene, sample, luma);
  const differing = differingTiles(heap, comparison);
  if (differing.count === 0) return NO_BLOBS;
  addNeighbours(heap, comparison, neighbours, differing);
  const { map, tiles } = runNetwork(heap, network, featuresOf(heap, comparison, differing), differing);
  if (tiles.count === 0) return NO_BLOBS;

  const { format, workingHalvings } = scene.grid;
  const { width, height } = format;
  const frame = inLayout(heap, format, sample.frame, 'gray');
  const background = (workingHalvings > 0 ? drawFullLuma(heap, scene, sample, tiles) : comparison.expected.luma)
    .address;
  const evidence = planesAt({ width, height, channels: 1 }, heap.zeros(width * height));
  const decision = Math.round(16 * NATS_PER_DOUBLING * Math.log2(threshold));
  // prettier-ignore
  heap.kernels.weighPixels(
    map.address, tiles.columns, tiles.rows, tiles.address, tiles.count, workingHalvings,
    frame, background, width, height, decision, evidence.address, heap.temporary(1536),
  );
  if (roi !== undefined) heap.kernels.keepLeast(evidence.address, roi, width * height);
  return findBlobs(heap, { evidence, frame, background }, minArea);
});
