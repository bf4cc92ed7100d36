import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import {
  allocatePlanes,
  halfSize,
  halveTimes,
  planeAddress,
  type Planes,
  planesBytes,
  sizeAfter,
  shiftPlanes,
  temporaryPlanes,
} from '../image/planes.js';
import type { NoiseMaps } from '../background/compose.js';

/** Margins as multiples of the noise. */
const LUMA_MARGIN = 2.5;
const CHROMA_MARGIN = 2;
/** Halving a picture would halve white noise, but codecs and lenses leave little that is white. */
const NOISE_LEFT_BY_HALVING = 0.75;

/** What each pixel's own noise adds to its threshold, in levels. */
export interface Margins {
  full: Planes;
  /** At the working size, and for colour at half of that. */
  working: Planes;
  colour?: Planes;
}

export function allocateMargins(memory: Allocator, { full, workingHalvings }: Grid): Margins {
  const working = sizeAfter({ ...full, channels: 1 }, workingHalvings);
  return {
    full: allocatePlanes(memory, { ...full, channels: 1 }),
    working: allocatePlanes(memory, working),
    colour: full.channels === 1 ? undefined : allocatePlanes(memory, halfSize(working)),
  };
}

/** Blurs by 1 2 1 each way: one pixel's noise is estimated from few samples, and leaves move between pixels. */
function smooth(heap: Heap, planes: Planes, into: Planes): void {
  shiftPlanes(heap, shiftPlanes(heap, planes, 8, 8), -8, -8, into);
}

/** `sensitivity` is the user's factor on every threshold. */
export function updateMargins(
  heap: Heap,
  { grid, noise, margins, sightings }: { grid: Grid; noise: NoiseMaps; margins: Margins; sightings?: number },
  sensitivity: number,
): void {
  const scaled = (maps: Planes, factor: number): Planes => {
    const sum = temporaryPlanes(heap, { ...maps, channels: 1 });
    for (let channel = 0; channel < maps.channels; channel++) {
      const share = Math.min(16383, Math.round(256 * factor * sensitivity));
      heap.kernels.scaleNoise(planeAddress(maps, channel), planesBytes(sum), share, channel > 0, sum.address);
    }
    return sum;
  };
  const averaged = NOISE_LEFT_BY_HALVING ** grid.workingHalvings;
  heap.scope(() => smooth(heap, scaled(noise.luma, LUMA_MARGIN), margins.full));
  heap.scope(() =>
    smooth(heap, halveTimes(heap, scaled(noise.luma, LUMA_MARGIN * averaged), grid.workingHalvings), margins.working),
  );
  const { chroma } = noise;
  const { colour } = margins;
  if (chroma && colour)
    heap.scope(() =>
      smooth(heap, halveTimes(heap, scaled(chroma, CHROMA_MARGIN * averaged), grid.workingHalvings), colour),
    );
  if (sightings === undefined) return;
  heap.u8(sightings, grid.cells).forEach((count, cell) => {
    if (count >= 4) return;
    for (const planes of [margins.full, margins.working, colour]) {
      if (!planes) continue;
      const side = grid.cell / Math.round(grid.full.width / planes.width);
      const [x, y] = [(cell % grid.columns) * side, Math.floor(cell / grid.columns) * side];
      for (let row = y; row < Math.min(planes.height, y + side); row++)
        heap.kernels.fillBytes(planes.address + row * planes.width + x, 255, Math.min(side, planes.width - x));
    }
  });
}
