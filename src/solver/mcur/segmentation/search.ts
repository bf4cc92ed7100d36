// Finds the blobs of a block's frames, and passes over the stretches in which nothing happens.
import type { Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import type { Scene } from '../background/scene.js';
import type { LitSample } from '../illumination/light-map.js';
import { frameGridOf } from '../image/grid.js';
import { planesBytes } from '../image/planes.js';
import { type Blobs, NO_BLOBS } from './blobs.js';
import { detect, type MaskSettings } from './detect.js';
import { LULL } from './tuning.js';

interface Searching {
  scene: Scene;
  settings: MaskSettings;
  /** Undefined for a frame that is to have no foreground. */
  samples: (LitSample | undefined)[];
}

const detectBlobs = defineTask(
  import.meta.url,
  function detectBlobs(heap, { scene, settings, samples }: Searching, index): Blobs {
    return samples[index] ? detect(heap, scene, samples[index], settings) : NO_BLOBS;
  },
);

function looksAlike(heap: Heap, { scene, settings }: Searching, a?: LitSample, b?: LitSample): boolean {
  const bytes = planesBytes(frameGridOf(scene.grid).thumbnail);
  const levels = Math.floor(LULL.levels * Math.min(1, settings.threshold));
  return a !== undefined && b !== undefined && !heap.kernels.differsBy(a.thumbnail, b.thumbnail, bytes, levels);
}

/** A frame between two empty ones is taken to be empty too, if its thumbnail is like the first's. */
export async function searchBlock({ workspace, signal }: SolveJob, searching: Searching): Promise<Blobs[]> {
  const { samples } = searching;
  const found = samples.map(() => NO_BLOBS);
  const examine = async (frames: number[]): Promise<void> => {
    const chosen = { ...searching, samples: frames.map((frame) => samples[frame]) };
    const results = await workspace.map(detectBlobs, chosen, frames.length, signal);
    frames.forEach((frame, index) => (found[frame] = results[index]));
  };

  const probes = [0];
  for (let frame = 1, last = 0; frame < samples.length; frame++) {
    const isDue = frame - last === LULL.frames || frame === samples.length - 1;
    if (isDue || !looksAlike(workspace.heap, searching, samples[last], samples[frame])) probes.push((last = frame));
  }
  await examine(probes);
  // Most large frames have a weak speck somewhere, smaller than a pixel of the thumbnail.
  const speck = 4 ** searching.scene.grid.halvings;
  const isEmpty = (frame: number): boolean =>
    samples[frame] !== undefined && found[frame].blobs.every(({ mayBePatch, area }) => mayBePatch && area < speck);
  const between = probes.slice(1).flatMap((end, index) => {
    const first = probes[index];
    return isEmpty(first) && isEmpty(end) ? [] : Array.from({ length: end - first - 1 }, (_, at) => first + 1 + at);
  });
  await examine(between);
  return found;
}
