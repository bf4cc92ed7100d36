// The background as the mask needs it. Only brightness is wanted at full size, which spares most of the drawing.
import type { Address, Heap } from '../../../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../../kernels/luma.js';
import { drawBackground } from '../draw.js';
import type { Grid } from '../image/grid.js';
import { type Planes, planesBytes, writeFrame } from '../image/planes.js';
import type { Sample } from '../illumination/light-map.js';

const LUMA_WEIGHTS = [RED_SHARE, GREEN_SHARE, BLUE_SHARE];

export interface MaskPlate {
  /** The plate's brightness at full size, and all its channels at the working size. */
  luma: Planes;
  working: Planes;
}

/** Gives temporaries: the brightness at full size, and a gray or `yuv420` frame at the working size. */
export function drawExpected(
  heap: Heap,
  grid: Grid,
  plate: MaskPlate,
  sample: Sample,
  halvings: number,
): { full: Address; working: Address } {
  const lit = drawBackground(heap, grid, plate.working, sample, halvings);
  const isGray = lit.channels === 1;
  const working = isGray ? lit.address : heap.temporary(planesBytes(lit));
  if (!isGray) writeFrame(heap, lit, 'yuv420', working);
  if (halvings === 0) return { full: working, working };

  const logGains = isGray ? sample.logGains : heap.temporary(4 * grid.cells);
  for (let channel = 0; !isGray && channel < 3; channel++) {
    heap.kernels.mixValues(
      logGains,
      Math.min(channel, 1),
      sample.logGains + 4 * grid.cells * channel,
      LUMA_WEIGHTS[channel],
      0,
      grid.cells,
    );
  }
  return { full: drawBackground(heap, grid, plate.luma, { ...sample, logGains }).address, working };
}
