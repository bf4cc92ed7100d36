// The background as the mask needs it. Only brightness is wanted at full size, which spares most of the drawing.
import type { Address, Heap } from '../../../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../../kernels/luma.js';
import type { Scene } from '../background/scene.js';
import { drawBackground, type Outlook } from '../draw.js';
import type { Grid } from '../image/grid.js';
import { planesBytes, writeFrame } from '../image/planes.js';

/** Temporaries at the working size. `chroma` holds Cb and then Cr at half of that, unless the video is gray. */
export interface Expected {
  luma: Address;
  chroma: Address;
}

/** The same outlook, with one gain for a plane of brightness. */
export function inLuma(heap: Heap, { cells, full }: Grid, { logGains, pose, motion }: Outlook): Outlook {
  if (full.channels === 1) return { logGains, pose, motion };
  const mixed = heap.temporary(4 * cells);
  heap.kernels.mixValues(mixed, 0, logGains, RED_SHARE, 0, cells);
  heap.kernels.mixValues(mixed, 1, logGains + 4 * cells, GREEN_SHARE, 0, cells);
  heap.kernels.mixValues(mixed, 1, logGains + 8 * cells, BLUE_SHARE, 0, cells);
  return { logGains: mixed, pose, motion };
}

export function drawExpected(heap: Heap, { grid, working }: Scene, outlook: Outlook): Expected {
  const lit = drawBackground(heap, grid, working, outlook, grid.workingHalvings);
  const luma = lit.channels === 1 ? lit.address : heap.temporary(planesBytes(lit));
  if (lit.channels > 1) writeFrame(heap, lit, 'yuv420', luma);
  return { luma, chroma: luma + lit.width * lit.height };
}
