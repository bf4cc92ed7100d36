// Most of a large frame shows nothing new. The working size tells where it does, and only there is the full size
// drawn and compared. What is too small to show at the working size is found in the probes, which are searched whole.
import { type Box as Edges, gap, hull } from '../../../frames/geometry.js';
import { type Box, isStill } from '../../../frames/pose.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { findRegions } from '../../regions.js';
import type { Scene } from '../background/scene.js';
import { drawBackground, type Outlook } from '../draw.js';
import { relight } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import { copyPlanes, fillBox, type Planes, planesBytes, temporaryPlanes } from '../image/planes.js';
import { indexOfLeast } from '../statistics.js';
import type { Blob, NoisePeaks } from './blobs.js';
import { inLuma } from './expected.js';
import { squareMaxima } from './thresholds.js';
import { FOCUS } from './tuning.js';

const SQUARE = 16;

/** What the probes before and after a frame have found. */
export interface Lead {
  /** As `Contrasts` has it, in the noisier probe. */
  usualPeak: number;
  /** The levels by which a working pixel must differ to be looked at. */
  limit: number;
  /** In squares of the working size: the ways of what may be too small or too faint to differ so much. */
  places: Box[];
}

/** The parts of a frame that are worth a look at full size. */
export interface Focus {
  boxes: Box[];
  usualPeak: number;
}

/** Where a blob may have been on its way to or from the nearest of `others`. */
function wayOf(blob: Blob, others: Blob[]): Edges {
  return others.length > 0 ? hull(blob, others[indexOfLeast(others.map((other) => gap(blob, other)))]) : blob;
}

/** `ends` holds the blobs of the two probes. A frame that has the working size already needs no lead. */
export function leadFrom({ workingHalvings }: Grid, ends: Blob[][], noise: NoisePeaks): Lead | undefined {
  if (workingHalvings === 0) return undefined;
  const side = SQUARE << workingHalvings;
  const limit = Math.min(254, Math.floor((FOCUS.overFloor * noise.pooledFloor) / 2));
  const mayNotShow = ({ area, contrast }: Blob): boolean =>
    contrast * Math.min(1, area / 4 ** (workingHalvings + 1)) < 2 * limit;
  const [before, after] = ends.map((blobs) => blobs.filter(mayNotShow));
  const ways = [...before.map((blob) => wayOf(blob, after)), ...after.map((blob) => wayOf(blob, before))];
  const places = ways.map((way) => {
    const [left, top] = [way.left, way.top].map((start) => Math.floor(start / side - 0.5));
    return {
      left,
      top,
      width: Math.ceil(way.right / side + 0.5) - left,
      height: Math.ceil(way.bottom / side + 0.5) - top,
    };
  });
  return { usualPeak: noise.usualPeak, limit, places };
}

/** `frame` and `expected` have the working size. Gives undefined where the whole frame is to be searched. */
export function findFocus(
  heap: Heap,
  grid: Grid,
  { pose, motion }: Outlook,
  frame: Planes,
  expected: Address,
  lead: Lead,
): Focus | undefined {
  if (grid.isCanvas || motion || !isStill(pose)) return undefined;
  const changes = temporaryPlanes(heap, frame);
  heap.kernels.markChanges(frame.address, expected, planesBytes(frame), 1, lead.limit, changes.address);
  const squares = squareMaxima(heap, changes);
  for (const place of lead.places) fillBox(heap, squares, place, 255);
  const { runs, runCount, areas } = findRegions(heap, squares, 255);
  if (areas.reduce((sum, area) => sum + area, 0) > FOCUS.mostShare * planesBytes(squares)) return undefined;

  const side = SQUARE << grid.workingHalvings;
  const ends = heap.i32(runs, 4 * runCount);
  const boxes: Box[] = [];
  for (let at = 0; at < ends.length; at += 4) {
    const top = side * ends[at];
    const left = side * ends[at + 1];
    const width = Math.min(side * ends[at + 2], grid.full.width) - left;
    boxes.push({ left, top, width, height: Math.min(side, grid.full.height - top) });
  }
  return { boxes, usualPeak: lead.usualPeak };
}

/** The background's brightness at full size, as a temporary. Outside a focus, the frame stands in for it. */
export function drawInFocus(heap: Heap, { grid, luma }: Scene, outlook: Outlook, frame: Planes, focus?: Focus): Planes {
  const lit = inLuma(heap, grid, outlook);
  if (!focus) return drawBackground(heap, grid, luma, lit);
  const into = copyPlanes(heap, frame, temporaryPlanes(heap, frame));
  return relight(heap, grid, { planes: luma, firstRow: 0, cell: grid.cell, boxes: focus.boxes }, lit.logGains, 1, into);
}
