// A frame beside its background, in the planes that the classifier's kernels read.
import type { Heap } from '../../../kernels/heap.js';
import type { Scene } from '../background/scene.js';
import { drawWorking, inFrame, type Working, workingChroma } from '../draw.js';
import { type LitSample, unevenness } from '../illumination/light-map.js';
import { UNKNOWN_NOISE } from '../image/noise.js';
import { planeAddress, type Planes, planesAt, planesBytes, shiftPlanes, temporaryPlanes } from '../image/planes.js';
import type { Neighbour } from './neighbours.js';
import { type FeatureMap, temporaryMap, type Tiles } from './network.js';
import { DIFFERS } from './tuning.js';

export const TILE_SIDE = 16;
const FEATURES = 16;

/** Temporaries, padded to whole tiles. kernels/assembly/segmentation/features.ts has the order of their planes. */
export interface Comparison {
  lumas: Planes;
  halves: Planes;
  /** In quarter levels: the frame's own noise, and how far its light is from the plate's. */
  frameNoise: number;
  lightChange: number;
  /** Not padded. */
  expected: Working;
}

/** Copies `from` to the planes of `into` from number `first` on, and repeats its edges. */
function pad(heap: Heap, from: Planes, into: Planes, first: number, border: number): void {
  shiftPlanes(heap, from, -16 * border, -16 * border, planesAt(into, planeAddress(into, first)));
}

/** `luma` is the frame's, at the working size. */
export function compare(heap: Heap, scene: Scene, sample: LitSample, luma: Planes): Comparison {
  const { grid } = scene;
  const seen = { luma, chroma: workingChroma(heap, grid, sample.frame) };
  const expected = drawWorking(heap, scene, sample);
  const [columns, rows] = [luma.width, luma.height].map((side) => Math.ceil(side / TILE_SIDE));
  const lumas = temporaryPlanes(heap, { width: 16 * columns + 2, height: 16 * rows + 2, channels: 4 });
  const halves = temporaryPlanes(heap, { width: 8 * columns, height: 8 * rows, channels: 7 });
  if (seen.chroma.channels === 0) heap.kernels.fillBytes(halves.address, 128, planesBytes(halves));
  [seen, expected].forEach((picture, index) => {
    pad(heap, picture.luma, lumas, index, 1);
    pad(heap, picture.chroma, halves, 2 * index, 0);
  });
  const noise = sample.motion?.noise ?? scene.noise;
  pad(heap, inFrame(heap, grid, noise, sample.pose, grid.workingHalvings + 1, UNKNOWN_NOISE), halves, 4, 0);
  const logChange = unevenness(heap, grid, sample.logGains, {}) + Math.abs(sample.brightness) / 4;
  return {
    lumas,
    halves,
    frameNoise: Math.min(255, Math.round(4 * sample.noise)),
    lightChange: Math.min(255, Math.round(4 * 128 * logChange)),
    expected,
  };
}

/** Fills in the two other frames, in the tiles only. The camera moves little in between, so each tile is just shifted. */
export function addNeighbours(heap: Heap, { lumas }: Comparison, neighbours: Neighbour[], tiles: Tiles): void {
  const matrix = heap.f32(heap.temporary(36), 9);
  neighbours.forEach(({ luma: { address, width, height }, pose }, index) => {
    matrix.set(pose);
    const into = planeAddress(lumas, 2 + index);
    heap.kernels.shiftTiles(address, width, height, matrix.byteOffset, tiles.address, tiles.count, into, tiles.columns);
  });
}

export function differingTiles(heap: Heap, { lumas, halves, frameNoise }: Comparison): Tiles {
  const [columns, rows] = [halves.width / 8, halves.height / 8];
  const marks = heap.u8(heap.zeros(columns * rows), columns * rows);
  const [floor, least] = [DIFFERS.floor, (DIFFERS.least * frameNoise) >> 2];
  heap.kernels.markDifferingTiles(lumas.address, halves.address, columns, rows, floor, least, marks.byteOffset);
  const list = heap.i32(heap.temporary(4 * marks.length), marks.length);
  let count = 0;
  for (let at = marks.indexOf(255); at >= 0; at = marks.indexOf(255, at + 1))
    list[count++] = (at % columns) | (Math.floor(at / columns) << 16);
  return { columns, rows, address: list.byteOffset, count };
}

export function featuresOf(
  heap: Heap,
  { lumas, halves, frameNoise, lightChange }: Comparison,
  tiles: Tiles,
): FeatureMap {
  const features = temporaryMap(heap, tiles, FEATURES, 1);
  // prettier-ignore
  heap.kernels.describeTiles(
    lumas.address, halves.address, tiles.columns, tiles.rows, tiles.address, tiles.count,
    frameNoise, lightChange, features.address, heap.temporary(256),
  );
  return features;
}
