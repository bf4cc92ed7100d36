import type { Allocator } from '../../../kernels/arena.js';
import { addressOf } from '../../../frames/convert.js';
import type { Picture } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import type { Grid } from '../image/grid.js';
import { allocatePlanes, copyPlanes, inLayout, type Planes, readRows, temporaryPlanes } from '../image/planes.js';
import { updateMargins } from '../segmentation/margins.js';
import { edgeBytes, shiftReference } from '../registration/shift.js';
import { bandCount, composeBand } from './compose.js';
import { ALIKE, chooseNear, measureScales, ROUGHLY_ALIKE, type Scales } from './nearness.js';
import { mostAgreed } from './consensus.js';
import { removeGhosts, GHOST_TESTS } from './ghosts.js';
import { medianThumbnail, member } from './samples.js';
import { allocateNoise, describePlate, type Scene, withMasking } from './scene.js';
import { SampleSet } from './sampling.js';

/** The share of the samples for which a mode must last to challenge the plate in each test. */
const CHALLENGES = [
  { share: 0.1, test: GHOST_TESTS.lasting },
  { share: 0.025, test: GHOST_TESTS.brief },
];
/** Removing part of a ghost can lay bare the outline of the rest. */
const GHOST_SWEEPS = 3;

/** Replaces `guide` by the median of the samples that look like it, then lets each sample clear its ghosts. */
function polish(heap: Heap, grid: Grid, sampled: SampleSet, scales: Scales, guide: Planes): void {
  const { even } = sampled;
  heap.scope(() => medianThumbnail(heap, grid, even, chooseNear(heap, grid, even, guide, scales, ALIKE), guide));
  const challenges = CHALLENGES.map(({ share, test }) => {
    const lag = Math.max(1, Math.round(even.count * share));
    return { lag, test: { ...test, lightChange: sampled.lightChange(lag) }, isLasting: test === GHOST_TESTS.lasting };
  });
  const whole = copyPlanes(heap, guide, temporaryPlanes(heap, guide));
  for (let sweep = 0, changed = true; changed && sweep < GHOST_SWEEPS; sweep++) {
    changed = false;
    for (const { lag, test, isLasting } of challenges) {
      // Clearing the plainest part of an object first would take away the evidence against the rest.
      const judged = sweep === 0 && isLasting ? whole : guide;
      for (let index = even.count - 1; index >= lag; index -= Math.ceil(lag / 3)) {
        changed =
          removeGhosts(heap, guide, judged, member(even, index), member(even, index - lag), scales, test) || changed;
      }
    }
  }
}

/** A thumbnail of the empty scene, from the sampled alone. */
async function findGuide(
  heap: Heap,
  scratch: Allocator,
  grid: Grid,
  sampled: SampleSet,
): Promise<{ guide: Planes; scales: Scales }> {
  const typical = sampled.mostTypical();
  const luma = scratch.allocate(grid.full.width * grid.full.height);
  heap.scope(() =>
    heap.kernels.copyBytes(
      luma,
      inLayout(heap, grid.format, typical.frame, 'gray'),
      grid.full.width * grid.full.height,
    ),
  );
  await sampled.register(shiftReference(heap, grid, luma, typical.thumbnail, scratch.allocate(edgeBytes(grid))), true);

  const guide = allocatePlanes(scratch, grid.thumbnail);
  sampled.evenOut(typical.thumbnail, true);
  const scales = measureScales(heap, grid, sampled.even, typical.thumbnail);
  mostAgreed(heap, grid, sampled.even, scales, guide);
  heap.scope(() => polish(heap, grid, sampled, scales, guide));
  // Whatever stood in the typical sample hid the light there. The guide hides nothing.
  sampled.evenOut(guide, true);
  heap.scope(() => polish(heap, grid, sampled, scales, guide));
  return { guide, scales };
}

async function adoptPlate(
  heap: Heap,
  scratch: Allocator,
  grid: Grid,
  sampled: SampleSet,
  given: Picture,
  plate: Planes,
): Promise<{ guide: Planes; scales: Scales }> {
  heap.scope(() => copyPlanes(heap, readRows(heap, given, addressOf(given.data, heap), 0, given.height), plate));
  const { thumbnail, landmarks } = describePlate(heap, scratch, grid, plate, 0);
  await sampled.register(landmarks, false);
  sampled.evenOut(thumbnail, false);
  return { guide: thumbnail, scales: measureScales(heap, grid, sampled.even, thumbnail) };
}

/** The scene behind `frames`, or the user's plate, and how much each of its pixels varies in them. */
export async function estimateScene(
  job: SolveJob,
  grid: Grid,
  frames: Address[],
  batchSize: number,
  { arena, scratch }: Record<'arena' | 'scratch', Allocator>,
): Promise<{ scene: Scene; texture: number }> {
  const { workspace, settings, signal } = job;
  const { heap } = workspace;
  const plate = allocatePlanes(arena, grid.full);
  const sampled = new SampleSet(job, grid, frames, batchSize, scratch);
  await sampled.reduce();
  const { guide, scales } = await (settings.plate
    ? adoptPlate(heap, scratch, grid, sampled, settings.plate, plate)
    : findGuide(heap, scratch, grid, sampled));

  const near = (nearness: typeof ALIKE): Address =>
    chooseNear(heap, grid, sampled.even, guide, scales, nearness, scratch.allocate(frames.length * grid.cells));
  const choice = settings.plate ? undefined : near(ALIKE);
  const noise = job.wanted.mask ? { maps: allocateNoise(arena, grid), choice: near(ROUGHLY_ALIKE) } : undefined;
  await workspace.map(composeBand, { grid, samples: sampled.samples, choice, plate, noise }, bandCount(grid), signal);
  const scene = describePlate(heap, arena, grid, plate, scales.tolerance);
  if (!noise) return { scene, texture: sampled.texture };
  const masked = withMasking(heap, arena, grid, scene, noise.maps);
  updateMargins(heap, noise.maps, settings.threshold, masked.masking.margins);
  return { scene: masked, texture: sampled.texture };
}
