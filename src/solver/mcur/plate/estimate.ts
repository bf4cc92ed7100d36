import { addressOf } from '../../../frames/convert.js';
import type { Picture } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import type { Grid } from '../image/grid.js';
import { allocatePlanes, copyPlanes, inLayout, type Planes, readRows, temporaryPlanes } from '../image/planes.js';
import { updateMargins } from '../mask/margins.js';
import { edgeBytes, shiftReference } from '../shake/shift.js';
import { bandCount, composeBand } from './compose.js';
import { ALIKE, chooseNear, measureScales, ROUGHLY_ALIKE, type Scales } from './nearness.js';
import { mostAgreed } from './consensus.js';
import { removeGhosts, TRIALS } from './ghosts.js';
import { medianThumbnail, member } from './samples.js';
import { allocateNoise, describePlate, type Scene, withMasking } from './scene.js';
import { Survey } from './survey.js';

/** The share of the samples for which a look must last to challenge the plate in each trial. */
const CHALLENGES = [
  { share: 0.1, trial: TRIALS.lasting },
  { share: 0.025, trial: TRIALS.brief },
];
/** Removing part of a ghost can lay bare the outline of the rest. */
const GHOST_SWEEPS = 3;

/** Replaces `guide` by the median of the samples that look like it, then lets each sample clear its ghosts. */
function polish(heap: Heap, grid: Grid, survey: Survey, scales: Scales, guide: Planes): void {
  const { even } = survey;
  heap.scope(() => medianThumbnail(heap, grid, even, chooseNear(heap, grid, even, guide, scales, ALIKE), guide));
  const challenges = CHALLENGES.map(({ share, trial }) => {
    const lag = Math.max(1, Math.round(even.count * share));
    return { lag, trial: { ...trial, lightChange: survey.lightChange(lag) }, isLasting: trial === TRIALS.lasting };
  });
  const whole = copyPlanes(heap, guide, temporaryPlanes(heap, guide));
  for (let sweep = 0, changed = true; changed && sweep < GHOST_SWEEPS; sweep++) {
    changed = false;
    for (const { lag, trial, isLasting } of challenges) {
      // Clearing the plainest part of an object first would take away the evidence against the rest.
      const judged = sweep === 0 && isLasting ? whole : guide;
      for (let index = even.count - 1; index >= lag; index -= Math.ceil(lag / 3)) {
        changed =
          removeGhosts(heap, guide, judged, member(even, index), member(even, index - lag), scales, trial) || changed;
      }
    }
  }
}

/** A thumbnail of the empty scene, from the survey alone. */
async function findGuide(heap: Heap, grid: Grid, survey: Survey): Promise<{ guide: Planes; scales: Scales }> {
  const typical = survey.mostTypical();
  const luma = heap.allocate(grid.full.width * grid.full.height);
  heap.scope(() =>
    heap.kernels.copyBytes(
      luma,
      inLayout(heap, grid.format, typical.frame, 'gray'),
      grid.full.width * grid.full.height,
    ),
  );
  await survey.steady(shiftReference(heap, grid, luma, typical.thumbnail, heap.allocate(edgeBytes(grid))), true);

  const guide = allocatePlanes(heap, grid.thumbnail);
  survey.evenOut(typical.thumbnail, true);
  const scales = measureScales(heap, grid, survey.even, typical.thumbnail);
  mostAgreed(heap, grid, survey.even, scales, guide);
  heap.scope(() => polish(heap, grid, survey, scales, guide));
  // Whatever stood in the typical sample hid the light there. The guide hides nothing.
  survey.evenOut(guide, true);
  heap.scope(() => polish(heap, grid, survey, scales, guide));
  return { guide, scales };
}

async function adoptPlate(
  heap: Heap,
  grid: Grid,
  survey: Survey,
  given: Picture,
  plate: Planes,
): Promise<{ guide: Planes; scales: Scales }> {
  heap.scope(() => copyPlanes(heap, readRows(heap, given, addressOf(given.data, heap), 0, given.height), plate));
  const { thumbnail, landmarks } = describePlate(heap, grid, plate, 0);
  await survey.steady(landmarks, false);
  survey.evenOut(thumbnail, false);
  return { guide: thumbnail, scales: measureScales(heap, grid, survey.even, thumbnail) };
}

/** The scene behind `frames`, or the user's plate, and how much each of its pixels varies in them. */
export async function estimateScene(
  job: SolveJob,
  grid: Grid,
  frames: Address[],
  lanes: number,
): Promise<{ scene: Scene; texture: number }> {
  const { workspace, settings, signal } = job;
  const { heap } = workspace;
  const plate = allocatePlanes(heap, grid.full);
  const survey = new Survey(job, grid, frames, lanes);
  await survey.reduce();
  const { guide, scales } = await (settings.plate
    ? adoptPlate(heap, grid, survey, settings.plate, plate)
    : findGuide(heap, grid, survey));

  const near = (nearness: typeof ALIKE): Address =>
    chooseNear(heap, grid, survey.even, guide, scales, nearness, heap.allocate(frames.length * grid.cells));
  const choice = settings.plate ? undefined : near(ALIKE);
  const noise = job.wanted.mask ? { maps: allocateNoise(heap, grid), choice: near(ROUGHLY_ALIKE) } : undefined;
  await workspace.map(composeBand, { grid, samples: survey.samples, choice, plate, noise }, bandCount(grid), signal);
  const scene = describePlate(heap, grid, plate, scales.tolerance);
  if (!noise) return { scene, texture: survey.texture };
  const masked = withMasking(heap, grid, scene, noise.maps);
  updateMargins(heap, noise.maps, settings.threshold, masked.masking.margins);
  return { scene: masked, texture: survey.texture };
}
