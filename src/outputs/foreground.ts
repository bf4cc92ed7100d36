import { addressOf, planesOf } from '../frames/convert.js';
import { frameBytes, type Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { OutputRun, Sink, Target } from './sink.js';
import { openVideo } from './video.js';

/** `input` where the mask is set and black elsewhere, in its own layout. `into` is a view of the workspace. */
export function cutOut(input: Picture, mask: Uint8Array, into: Uint8Array, heap: Heap): Picture {
  const { kernels } = heap;
  const { width, height, layout } = input;
  heap.scope(() => {
    const sources = planesOf(input, addressOf(input.data, heap));
    const targets = planesOf(input, into.byteOffset);
    const set = addressOf(mask, heap);
    if (layout === 'rgb') return kernels.cutOutRgb(sources[0], set, targets[0], width * height);
    kernels.cutOutPlane(sources[0], set, 0, targets[0], width * height);
    for (const plane of [1, 2]) {
      if (layout === 'yuv444') kernels.cutOutPlane(sources[plane], set, 128, targets[plane], width * height);
      if (layout === 'yuv420') kernels.cutOutHalfPlane(sources[plane], set, targets[plane], width, height);
    }
  });
  return { width, height, layout, data: into };
}

export function open(target: Target, run: OutputRun): Promise<Sink> {
  const { heap } = run.context.workspace;
  const buffer = heap.allocateBytes(frameBytes(run.source.format));
  return openVideo(target, run, { kind: 'foreground' }, ({ input, mask }) => cutOut(input, mask!, buffer, heap));
}
