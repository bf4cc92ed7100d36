import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import {
  allocatePlanes,
  halfSize,
  halvePlanes,
  planeAddress,
  type Planes,
  planesBytes,
  type PlanesSize,
  scaleShift,
  type Shift,
  shiftPlanes,
  temporaryPlanes,
} from '../image/planes.js';
import type { NoiseMaps } from '../background/compose.js';

/** Margins as multiples of the noise. */
const LUMA_MARGIN = 2.5;
const CHROMA_MARGIN = 2;
/** Halving a picture would halve white noise, but codecs and lenses leave little that is white. */
const NOISE_LEFT_BY_HALVING = 0.75;
/** Objects are found in a picture of at most this many pixels, so one set of sizes serves every resolution. */
const MOST_WORKING_PIXELS = 200_000;

/** What each pixel's own noise adds to its threshold, in levels. */
export interface Margins {
  full: Planes;
  /** At the working size, and for colour at half of that. */
  working: Planes;
  colour?: Planes;
  /** From the full size to the working size. */
  halvings: number;
}

export function halveTimes(heap: Heap, planes: Planes, halvings: number): Planes {
  for (let step = 0; step < halvings; step++) planes = halvePlanes(heap, planes);
  return planes;
}

export function allocateMargins(heap: Allocator, { full }: Grid): Margins {
  let working: PlanesSize = { ...full, channels: 1 };
  let halvings = 0;
  for (; planesBytes(working) > MOST_WORKING_PIXELS; halvings++) working = halfSize(working);
  return {
    full: allocatePlanes(heap, { ...full, channels: 1 }),
    working: allocatePlanes(heap, working),
    colour: full.channels === 1 ? undefined : allocatePlanes(heap, halfSize(working)),
    halvings,
  };
}

/** Blurs by 1 2 1 each way: one pixel's noise is estimated from few samples, and leaves move between pixels. */
function smooth(heap: Heap, planes: Planes, into: Planes): void {
  shiftPlanes(heap, shiftPlanes(heap, planes, { x: 8, y: 8 }), { x: -8, y: -8 }, into);
}

/** `sensitivity` is the user's factor on every threshold. */
export function updateMargins(heap: Heap, noise: NoiseMaps, sensitivity: number, margins: Margins): void {
  const scaled = (maps: Planes, factor: number): Planes => {
    const sum = temporaryPlanes(heap, { ...maps, channels: 1 });
    for (let channel = 0; channel < maps.channels; channel++) {
      const share = Math.min(16383, Math.round(256 * factor * sensitivity));
      heap.kernels.scaleNoise(planeAddress(maps, channel), planesBytes(sum), share, channel > 0, sum.address);
    }
    return sum;
  };
  const averaged = NOISE_LEFT_BY_HALVING ** margins.halvings;
  heap.scope(() => smooth(heap, scaled(noise.luma, LUMA_MARGIN), margins.full));
  heap.scope(() =>
    smooth(heap, halveTimes(heap, scaled(noise.luma, LUMA_MARGIN * averaged), margins.halvings), margins.working),
  );
  const { chroma } = noise;
  const { colour } = margins;
  if (chroma && colour)
    heap.scope(() =>
      smooth(heap, halveTimes(heap, scaled(chroma, CHROMA_MARGIN * averaged), margins.halvings), colour),
    );
}

/**
 * A margin map as a shifted frame sees it, `halvings` times halved. Where the frame shows more than the plate has,
 * the background is a guess, and the margin is `unseen`.
 */
export function followShift(heap: Heap, margins: Planes, shift: Shift, halvings: number, unseen: number): Planes {
  const { x, y } = scaleShift(shift, 2 ** -halvings);
  if (x === 0 && y === 0) return margins;
  const moved = shiftPlanes(heap, margins, { x: -x, y: -y });
  const { address, width, height } = moved;
  const [columns, rows] = [Math.min(width, Math.abs(x) >> 4), Math.min(height, Math.abs(y) >> 4)];
  heap.kernels.fillBytes(address + (y > 0 ? 0 : (height - rows) * width), unseen, rows * width);
  for (let row = 0; columns > 0 && row < height; row++) {
    heap.kernels.fillBytes(address + row * width + (x > 0 ? 0 : width - columns), unseen, columns);
  }
  return moved;
}
