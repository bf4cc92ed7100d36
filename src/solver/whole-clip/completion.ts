// How a fit of the whole clip leaves unknown pixels out.
import { forEachMissing, isMissing, type MissingPixels } from '../../frames/missing.js';
import type { Address, Heap } from '../../kernels/heap.js';
import { defineTask } from '../../kernels/task.js';
import type { Workspace } from '../../kernels/workspace.js';
import { type Background, drawTiles } from './background.js';
import type { Clip } from './clip.js';

/** Undefined for a frame whose pixels are all known. */
export function missingOf(heap: Heap, { missing, width, height }: Clip, frame: number): MissingPixels | undefined {
  const address = missing?.[frame];
  return address === undefined ? undefined : heap.u8(address, Math.ceil((width * height) / 8));
}

/**
 * `stack` has a row of `step` bytes for each frame, with the gray levels from the pixel `first` on. Unknown ones become
 * 0 and 255 by turns, which leaves each column the median of its known ones. A column with none stays as it is.
 */
export function balanceMissing(heap: Heap, clip: Clip, stack: Address, step: number, first: number): void {
  const rows = heap.u8(stack, clip.frames * step);
  const masks = clip.lumas.map((_, frame) => missingOf(heap, clip, frame));
  for (let column = 0; column < Math.min(step, clip.width * clip.height - first); column++) {
    const isUnknown = (missing?: MissingPixels): boolean => !!missing && isMissing(missing, first + column);
    const count = masks.reduce((sum, missing) => sum + Number(isUnknown(missing)), 0);
    // An odd one has no partner, and keeps its stand-in.
    let left = count === clip.frames ? 0 : count & ~1;
    for (let frame = 0; left > 0; frame++)
      if (isUnknown(masks[frame])) rows[frame * step + column] = --left % 2 ? 255 : 0;
  }
}

const completeTask = defineTask(
  import.meta.url,
  function completeFrame(heap, { clip, background }: { clip: Clip; background: Background }, frame): void {
    const missing = missingOf(heap, clip, frame);
    if (!missing) return;
    const pixels = clip.width * clip.height;
    const drawn = heap.temporary(pixels);
    drawTiles(heap, { ...clip, background }, frame, 1, (_, levels, offset, length) =>
      heap.kernels.roundLevels(drawn + offset, levels, length),
    );
    const [from, to] = [heap.u8(drawn, pixels), heap.u8(clip.lumas[frame], pixels)];
    forEachMissing(missing, (pixel) => void (to[pixel] = from[pixel]));
  },
);

/** Sets each unknown pixel to the background so far, so that it has no residual, and no pull on the next round. */
export async function complete(
  workspace: Workspace,
  clip: Clip,
  background: Background,
  signal?: AbortSignal,
): Promise<void> {
  if (clip.missing) await workspace.map(completeTask, { clip, background }, clip.frames, signal);
}
