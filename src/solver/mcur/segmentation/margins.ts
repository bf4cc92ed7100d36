// What each pixel's own noise adds to its threshold.
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import { FEWEST_SIGHTINGS } from '../background/tuning.js';
import { inFrame } from '../draw.js';
import { relight } from '../illumination/light-map.js';
import type { Grid } from '../image/grid.js';
import type { Margins, NoiseMaps } from '../image/noise.js';
import {
  allocatePlanes,
  copyPlanes,
  fillBox,
  halfSize,
  halveTimes,
  planeAddress,
  type Planes,
  planesBytes,
  shiftPlanes,
  sizeAfter,
  temporaryPlanes,
  warpPlanes,
} from '../image/planes.js';
import { enlargement, isStill, type Pose } from '../../../frames/pose.js';
import type { TilePlace } from '../motion/tiles.js';
import { TILE } from '../motion/tuning.js';
import * as tuning from './tuning.js';

/** No difference exceeds it. */
const UNSEEN = 255;

export function allocateMargins(memory: Allocator, { full, workingHalvings }: Grid): Margins {
  const working = allocatePlanes(memory, sizeAfter({ ...full, channels: 1 }, workingHalvings));
  return {
    full: workingHalvings === 0 ? working : allocatePlanes(memory, { ...full, channels: 1 }),
    working,
    colour: full.channels === 1 ? undefined : allocatePlanes(memory, halfSize(working)),
  };
}

/** Blurs by 1 2 1 each way: one pixel's noise is estimated from few samples, and leaves move between pixels. */
function smooth(heap: Heap, planes: Planes, into: Planes): void {
  heap.scope(() => shiftPlanes(heap, shiftPlanes(heap, planes, 8, 8), -8, -8, into));
}

/** `sensitivity` is the user's factor on every threshold. `sightings` is as a scene has it. */
export function updateMargins(
  heap: Heap,
  { grid, noise, margins, sightings }: { grid: Grid; noise: NoiseMaps; margins: Margins; sightings?: Address },
  sensitivity: number,
): void {
  const derive = (
    maps: Planes | undefined,
    factor: number,
    halvings: number,
    into: Planes | undefined,
    cell: number,
  ): void => {
    if (!maps || !into) return;
    const share = Math.min(16383, Math.round(256 * factor * sensitivity * tuning.NOISE_LEFT_BY_HALVING ** halvings));
    heap.scope(() => {
      const sum = temporaryPlanes(heap, { ...maps, channels: 1 });
      for (let channel = 0; channel < maps.channels; channel++) {
        heap.kernels.scaleNoise(planeAddress(maps, channel), planesBytes(sum), share, channel > 0, sum.address);
      }
      smooth(heap, halveTimes(heap, sum, halvings), into);
    });
    for (const [at, count] of sightings === undefined ? [] : heap.u8(sightings, grid.cells).entries()) {
      const box = {
        left: cell * (at % grid.columns),
        top: cell * Math.floor(at / grid.columns),
        width: cell,
        height: cell,
      };
      if (count < FEWEST_SIGHTINGS) fillBox(heap, into, box, UNSEEN);
    }
  };
  const { workingHalvings: halvings, cell } = grid;
  if (halvings > 0) derive(noise.luma, tuning.LUMA_MARGIN, 0, margins.full, cell);
  derive(noise.luma, tuning.LUMA_MARGIN, halvings, margins.working, cell >> halvings);
  derive(noise.chroma, tuning.CHROMA_MARGIN, halvings, margins.colour, cell >> (halvings + 1));
}

/** A copy of a scene's margins, with those of some tiles replaced by what their fit leaves. */
export function withMargins(
  heap: Heap,
  memory: Allocator,
  { grid, margins }: { grid: Grid; margins: Margins },
  tiles: { place: TilePlace; margins: Uint8Array }[],
  sensitivity: number,
): Margins {
  const own = allocateMargins(memory, grid);
  for (const name of ['full', 'working', 'colour'] as const) if (own[name]) copyPlanes(heap, margins[name]!, own[name]);
  const { width, height, address } = own.working;
  const levels = heap.u8(address, width * height);
  for (const { place, margins: values } of tiles) {
    // Colour's margin stands for Cb and Cr together, of which a tile fits only one.
    if (place.plane > 0) continue;
    for (let y = 0; y < Math.min(TILE, height - place.top); y++) {
      const row = values.subarray(y * TILE, y * TILE + Math.min(TILE, width - place.left));
      levels.set(
        sensitivity === 1 ? row : row.map((value) => Math.min(255, value * sensitivity)),
        (place.top + y) * width + place.left,
      );
    }
  }
  smooth(heap, own.working, own.working);
  if (grid.workingHalvings === 0) return own;
  heap.scope(() => {
    // The full size has detail that the fit has not seen.
    const enlarged = warpPlanes(
      heap,
      own.working,
      enlargement(2 ** -grid.workingHalvings),
      temporaryPlanes(heap, own.full),
    );
    heap.kernels.scaleNoise(enlarged.address, planesBytes(enlarged), 512, false, enlarged.address);
    heap.kernels.keepLeast(own.full.address, enlarged.address, planesBytes(enlarged));
  });
  return own;
}

/** The light is known only cell by cell, so where it changes steeply, as from a roof to the sky, it is less sure. */
export function withSteepLight(
  heap: Heap,
  { grid, luma }: { grid: Grid; luma: Planes },
  margins: Margins,
  logGains: Address,
): Margins {
  const { columns, rows, cells, workingHalvings } = grid;
  const steps = heap.f32(heap.temporary(4 * cells), cells);
  const green = logGains + 4 * cells * (grid.full.channels >> 1);
  const { share, least } = tuning.LIGHT_STEP;
  if (heap.kernels.lightSteps(green, columns, rows, share, steps.byteOffset) < 2 * least) return margins;
  const gains = heap.f32(green, cells);
  for (let cell = 0; cell < cells; cell++)
    steps[cell] = steps[cell] > least ? Math.log(steps[cell] - least / 2) + gains[cell] : -10;
  const doubt = relight(heap, grid, { planes: luma, firstRow: 0, cell: grid.cell }, steps.byteOffset, 1);
  const [full, working] = [doubt, halveTimes(heap, doubt, workingHalvings)];
  for (const [into, own] of [
    [working, margins.working],
    [full, margins.full],
  ])
    heap.kernels.keepMost(into.address, own.address, planesBytes(own));
  return { ...margins, full, working };
}

/** The margins as a frame sees them. A background that was resampled is less sure at its edges, and unknown beyond. */
export function marginsInFrame(
  heap: Heap,
  grid: Grid,
  margins: Margins,
  pose: Pose,
  expected: Record<'full' | 'working', Address>,
): Margins {
  if (isStill(pose) && !grid.isCanvas) return margins;
  const moved = (planes: Planes, halvings: number, background?: Address): Planes => {
    const seen = inFrame(heap, grid, planes, pose, halvings, grid.isCanvas ? UNSEEN : tuning.GUESSED);
    const { address, width, height } = seen;
    if (background !== undefined)
      heap.kernels.addEdgeMargins(address, background, width, height, Math.round(256 * tuning.EDGE_SHARE), address);
    const rim = grid.isCanvas ? Math.ceil(tuning.RIM * Math.sqrt(width * height)) : 0;
    for (const [left, top] of [
      [rim - width, 0],
      [width - rim, 0],
      [0, rim - height],
      [0, height - rim],
    ])
      fillBox(heap, seen, { left, top, width, height }, UNSEEN);
    return seen;
  };
  const halvings = grid.workingHalvings;
  const working = moved(margins.working, halvings, expected.working);
  return {
    full: halvings === 0 ? working : moved(margins.full, 0, expected.full),
    working,
    colour: margins.colour && moved(margins.colour, halvings + 1),
  };
}
