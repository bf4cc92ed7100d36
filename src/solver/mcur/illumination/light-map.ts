import type { Address, Heap } from '../../../kernels/heap.js';
import { frameGridOf, type Grid } from '../image/grid.js';
import { planeAddress, type Planes, temporaryPlanes } from '../image/planes.js';
import { type Box, type Pose, wholeBox } from '../../../frames/pose.js';
import { MOST_CANVAS_AREA } from '../background/tuning.js';
import type { ExpandedTile } from '../motion/tiles.js';
import { gainOfDarkest } from './overexposure.js';
import { BLINDED, BLINDED_NOISE, LEAST_NOISE, LEAST_TRUSTED, LUMINOUS, QUIET_SHARE, WHITE } from './tuning.js';

/** The c of log(X + c). It keeps the logarithm of a black pixel finite and quiet. */
export const LOG_OFFSET = 4;

/** What a frame's thumbnail says as a whole. */
export interface LightReading {
  /** False when too little of the plate is in view. */
  known: boolean;
  /** The share of cells that are too bright to read. */
  clipped: number;
  /** The share of cells in which the light was measured: about that which nothing covers. */
  trusted: number;
  /** The misfit of a quiet cell, in levels. */
  noise: number;
}

/** A frame, with what it takes to bring it into the plate's place and light. */
export interface Sample {
  frame: Address;
  /** The frame's own, in its own coordinates. */
  thumbnail: Address;
  pose: Pose;
  logGains: Address;
  /** Where its background moves: its window's tiles and the noise that they leave, and its own place in that window. */
  motion?: { tiles: ExpandedTile[]; noise?: Planes; frame: number };
}

/** A frame whose place and light are settled. */
export interface LitSample extends Sample, LightReading {
  /** The mean log gain. */
  brightness: number;
}

/** A light map is float32 by cell: the weights (1 if measured, 0 if filled in), then each channel's log gains. */
export function lightMapBytes(grid: Grid): number {
  return 4 * grid.cells * (1 + grid.full.channels);
}

/** Room for the light map of any plate that frames on this grid may get. */
export function mostLightMapBytes(grid: Grid): number {
  const { columns, rows, full } = grid;
  return 4 * (1 + full.channels) * (MOST_CANVAS_AREA * (columns + 2) * (rows + 2) + columns + rows);
}

export function logGainsOf(grid: Grid, lightMap: Address): Address {
  return lightMap + 4 * grid.cells;
}

/** What the kernels that fill in hidden cells work in. */
export function fillScratchBytes({ columns, rows }: Grid): number {
  return 16 * (columns + 16) * (rows + 16);
}

/**
 * Measures how a registered thumbnail is lit against the plate's, and fills in the cells where the plate is hidden.
 * `mostNoise` keeps what covers most of a frame from passing for noise.
 */
export function measureLight(
  heap: Heap,
  grid: Grid,
  thumbnail: Planes,
  plate: Planes,
  lightMap: Address,
  mostNoise = Infinity,
): LightReading {
  const { kernels } = heap;
  const { columns, rows, cells } = grid;
  const { channels } = thumbnail;
  return heap.scope(() => {
    const light = heap.temporary(16 * cells);
    const facts = heap.temporary(16 * (cells + 4));
    const kinds = heap.temporary(cells);
    const allowances = heap.temporary(4 * cells);
    const scratch = heap.temporary(fillScratchBytes(grid));
    kernels.measureCells(thumbnail.address, plate.address, columns, rows, channels, LOG_OFFSET, light, facts);
    const clipped =
      kernels.hideClippedCells(thumbnail.address, plate.address, columns, rows, channels, WHITE, facts) / cells;
    if (clipped > BLINDED) {
      const values = heap.f32(lightMap, cells * (1 + channels));
      values.fill(1, 0, cells).fill(gainOfDarkest(heap, thumbnail, plate, LOG_OFFSET), cells);
      return { known: true, clipped, trusted: 1 - clipped, noise: BLINDED_NOISE };
    }
    const readable = (1 - clipped) * Math.min(1, frameGridOf(grid).cells / cells);
    const noise = Math.max(
      LEAST_NOISE,
      Math.min(mostNoise, kernels.lowQuantile(facts, cells, QUIET_SHARE * readable, scratch)),
    );
    kernels.classifyCells(light, facts, columns, rows, noise, kinds, allowances);
    const trusted = kernels.trustCells(light, allowances, kinds, columns, rows, scratch) / cells;
    kernels.trustBrightCells(light, facts + 8 * (cells + 4), cells, LUMINOUS.level, LUMINOUS.gain, LUMINOUS.change);
    kernels.fillCells(light, columns, rows, scratch);
    kernels.medianOfCells(light, columns, rows);
    kernels.splitCells(light, cells, channels, lightMap);
    return { known: trusted > LEAST_TRUSTED * readable, clipped, trusted, noise };
  });
}

/**
 * The mean distance of log gains from their own mean, in green. Those of `base` are subtracted first, and with a
 * `lightMap` only the cells that it measured count.
 */
export function unevenness(
  heap: Heap,
  { cells, full }: Grid,
  logGains: Address,
  { base, lightMap }: { base?: Address; lightMap?: Address },
): number {
  const green = 4 * cells * (full.channels >> 1);
  return heap.scope(() => {
    const zeros = heap.zeros(4 * cells);
    const sums = heap.f32(heap.temporary(12), 3);
    const out = heap.temporary(4 * cells);
    const other = base === undefined ? zeros : base + green;
    const floor = lightMap === undefined ? 1 : 0;
    const compare = (mean: number): void =>
      heap.kernels.clippedResiduals(
        logGains + green,
        lightMap ?? zeros,
        other,
        cells,
        mean,
        floor,
        Infinity,
        out,
        sums.byteOffset,
      );
    compare(0);
    if (sums[2] === 0) return 0;
    compare(sums[0] / sums[2]);
    return sums[1] / sums[2];
  });
}

/** Rows of a picture whose cells have the given side. */
export interface Band {
  planes: Planes;
  firstRow: number;
  cell: number;
  /** The parts of these rows that are wanted, if not all. */
  boxes?: Box[];
}

/** Multiplies by the light (`sign` 1) or divides it out (−1). `logGains` holds float32 by channel and cell. */
export function relight(
  heap: Heap,
  grid: Grid,
  { planes, firstRow, cell, boxes = [wholeBox(planes)] }: Band,
  logGains: Address,
  sign: 1 | -1,
  into = temporaryPlanes(heap, planes),
): Planes {
  const { columns, rows, cells } = grid;
  const { width, height, channels } = planes;
  heap.scope(() => {
    const gains = heap.temporary(2 * cells);
    const scratch = heap.temporary(4 * ((columns + 1) * cell + 16));
    // A band needs only its own rows of cells, and one on each side.
    const first = columns * Math.max(0, Math.floor(firstRow / cell) - 1);
    const count = columns * Math.min(rows, Math.ceil((firstRow + height) / cell) + 1) - first;
    for (let channel = 0; channel < channels; channel++) {
      heap.kernels.gainsFromLogs(logGains + 4 * (cells * channel + first), count, sign, gains + 2 * first);
      for (const box of boxes) {
        const source = planeAddress(planes, channel) + box.top * width;
        const target = planeAddress(into, channel) + box.top * width;
        // prettier-ignore
        heap.kernels.applyGains(
          source, width, firstRow + box.top, box.height, box.left, box.left + box.width,
          gains, columns, rows, cell, LOG_OFFSET, target, scratch,
        );
      }
    }
  });
  return into;
}
