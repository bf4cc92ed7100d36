// Finds the blobs of a block's frames, and passes over the stretches in which nothing happens.
import type { Heap } from '../../../kernels/heap.js';
import { defineTask } from '../../../kernels/task.js';
import type { SolveJob } from '../../method.js';
import type { Scene } from '../background/scene.js';
import type { LitSample } from '../illumination/light-map.js';
import { frameGridOf, type Grid } from '../image/grid.js';
import { planesBytes } from '../image/planes.js';
import { type Blob, type Blobs, NO_BLOBS } from './blobs.js';
import { detect, type MaskSettings } from './detect.js';
import { type Lead, leadFrom } from './focus.js';
import { LULL } from './tuning.js';

interface Searching {
  scene: Scene;
  settings: MaskSettings;
  /** Undefined for a frame that is to have no foreground. */
  samples: (LitSample | undefined)[];
}

interface Detecting extends Omit<Searching, 'samples'> {
  chosen: { sample?: LitSample; lead?: Lead }[];
}

const detectBlobs = defineTask(import.meta.url, function detectBlobs(heap, job: Detecting, index): Blobs {
  const { sample, lead } = job.chosen[index];
  return sample ? detect(heap, job.scene, sample, job.settings, lead) : NO_BLOBS;
});

/** A frame that was searched whole. Its place in the block is −1 if it is the last of the block before. */
interface Probe {
  frame: number;
  found: Blobs;
}

/** Most large frames have a weak blob somewhere that has no outline, or is smaller than a pixel of the thumbnail. */
function notableBlobs({ halvings }: Grid, { found }: Probe): Blob[] {
  return found.blobs.filter(
    ({ mayBePatch, area, distinctness }) => !mayBePatch || (area >= 4 ** halvings && distinctness > LULL.distinctness),
  );
}

/** The frames between two probes that have to be searched. If both are empty, so is a frame that looks like either. */
function framesBetween(
  heap: Heap,
  { scene: { grid }, samples }: Searching,
  ends: Probe[],
): { frame: number; lead?: Lead }[] {
  const frames = Array.from({ length: ends[1].frame - ends[0].frame - 1 }, (_, at) => ends[0].frame + 1 + at);
  const noises = ends.flatMap(({ found }) => found.noise ?? []);
  if (noises.length < ends.length) return frames.map((frame) => ({ frame }));

  const blobs = ends.map((end) => notableBlobs(grid, end));
  const [noise] = noises.sort((a, b) => b.pooledFloor - a.pooledFloor);
  const levels = Math.min(254, Math.floor((LULL.overFloor * noise.pooledFloor) / 2));
  const bytes = planesBytes(frameGridOf(grid).thumbnail);
  const looksAlike = (a?: LitSample, b?: LitSample): boolean =>
    a !== undefined && b !== undefined && !heap.kernels.differsBy(a.thumbnail, b.thumbnail, bytes, levels);
  const isEmpty = (frame: number): boolean =>
    blobs.every(({ length }) => length === 0) && ends.some((end) => looksAlike(samples[end.frame], samples[frame]));
  const lead = leadFrom(grid, blobs, noise);
  return frames.filter((frame) => !isEmpty(frame)).map((frame) => ({ frame, lead }));
}

/**
 * Searches a few probes whole, and lets them lead the search of the frames between them. The last frame is one of
 * them, and what it shows is the next block's `before`.
 */
export async function searchBlock(
  { workspace, signal }: SolveJob,
  searching: Searching,
  before = NO_BLOBS,
): Promise<Blobs[]> {
  const { samples } = searching;
  const found = samples.map(() => NO_BLOBS);
  const examine = async (frames: { frame: number; lead?: Lead }[]): Promise<void> => {
    const chosen = frames.map(({ frame, lead }) => ({ sample: samples[frame], lead }));
    const results = await workspace.map(
      detectBlobs,
      { scene: searching.scene, settings: searching.settings, chosen },
      frames.length,
      signal,
    );
    frames.forEach(({ frame }, index) => (found[frame] = results[index]));
  };
  const count = Math.ceil(samples.length / LULL.frames);
  const places = Array.from({ length: count }, (_, at) => ({
    frame: Math.round(((at + 1) * samples.length) / count) - 1,
  }));
  await examine(places);
  const probes = [{ frame: -1, found: before }, ...places.map(({ frame }) => ({ frame, found: found[frame] }))];
  await examine(places.flatMap((_, at) => framesBetween(workspace.heap, searching, probes.slice(at, at + 2))));
  return found;
}
