import { addressOf } from '../../../frames/convert.js';
import type { Picture } from '../../../frames/picture.js';
import type { Allocator } from '../../../kernels/arena.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import type { SolveJob } from '../../method.js';
import { spreadOver } from '../statistics.js';
import { type Grid, neighbours } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes, readRows, temporaryPlanes } from '../image/planes.js';
import { allocateReference, lumaOf, takeReference } from '../registration/reference.js';
import type { Unregistered } from '../registration/batch.js';
import { movingCells } from '../motion/moving-cells.js';
import { describeUnrest } from '../motion/unrest.js';
import { composePlate } from './compose.js';
import { mostAgreed } from './consensus.js';
import { GHOST_TESTS, removeGhosts } from './ghosts.js';
import {
  ALIKE,
  chooseNear,
  chooseUsual,
  measureScales,
  type Nearness,
  ROUGHLY_ALIKE,
  type Scales,
} from './nearness.js';
import { completeNoise, measureNoise } from './noise.js';
import { chooseUncovered, findCover } from './refit.js';
import type { Network } from '../segmentation/network.js';
import { copyCell, medianThumbnail, member } from './samples.js';
import { SampleSet, usableSamples } from './sampling.js';
import { describePlate, type Scene } from './scene.js';
import { CHALLENGES, GHOST_SWEEPS, SINGLE_CHALLENGES } from './tuning.js';

/** Replaces `guide` by the median of the samples that look like it, then lets each sample clear its ghosts. */
function polish(heap: Heap, grid: Grid, sampled: SampleSet, scales: Scales, guide: Planes): void {
  const { even } = sampled;
  heap.scope(() => medianThumbnail(heap, grid, even, chooseNear(heap, grid, even, guide, scales, ALIKE), guide));
  const challenges = CHALLENGES.map(({ share, test }) => {
    const lag = Math.max(1, Math.round(even.count * share));
    return {
      lag,
      test: { ...GHOST_TESTS[test], lightChange: sampled.lightChange(lag) },
      isLasting: test === 'lasting',
    };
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

/** Where the scene keeps moving, no one picture of it is the right one, so the guide takes the median. */
function settle(
  heap: Heap,
  grid: Grid,
  { even, seen }: SampleSet,
  scales: Scales,
  moving: number[],
  guide: Planes,
): void {
  const other = medianThumbnail(heap, grid, even, seen, temporaryPlanes(heap, guide));
  for (const cell of moving) copyCell(heap, other, guide, cell);
  // Something slow may be in the median. The scene behind it cannot be asked to hold still, so one sample may clear it.
  for (const sample of spreadOver([...Array(even.count).keys()], SINGLE_CHALLENGES)) {
    const candidate = member(even, sample);
    copyPlanes(heap, guide, other);
    for (const cell of moving)
      for (const near of [cell, ...neighbours(grid, cell)]) copyCell(heap, candidate, other, near);
    removeGhosts(heap, guide, guide, other, other, scales, { ...GHOST_TESTS.late, lightChange: 0 });
  }
}

/** A thumbnail of the empty scene, from the samples alone. */
async function findGuide(
  heap: Heap,
  scratch: Allocator,
  grid: Grid,
  sampled: SampleSet,
): Promise<{ guide: Planes; scales: Scales }> {
  let typical: Planes;
  if (grid.isCanvas) typical = sampled.median(allocatePlanes(scratch, grid.thumbnail));
  else {
    const { frame, thumbnail } = sampled.mostTypical();
    const room = allocateReference(scratch, grid);
    await sampled.register(
      heap.scope(() => takeReference(heap, grid, room, lumaOf(heap, grid, frame), thumbnail)),
      true,
    );
    typical = thumbnail;
  }

  const guide = allocatePlanes(scratch, grid.thumbnail);
  await sampled.evenOut(typical, true);
  const scales = measureScales(heap, grid, sampled.even, typical);
  mostAgreed(heap, grid, sampled.even, scales, guide);
  heap.scope(() => polish(heap, grid, sampled, scales, guide));
  // Whatever stood in the typical sample hid the light there. The guide hides nothing.
  await sampled.evenOut(guide, true);
  heap.scope(() => polish(heap, grid, sampled, scales, guide));
  return { guide, scales };
}

async function adoptPlate(
  heap: Heap,
  sampled: SampleSet,
  { grid, reference, thumbnail }: Scene,
): Promise<{ guide: Planes; scales: Scales }> {
  await sampled.register(reference, false);
  await sampled.evenOut(thumbnail, false);
  return { guide: thumbnail, scales: measureScales(heap, grid, sampled.even, thumbnail) };
}

/** Counts the samples that saw each cell. A cell that none saw takes them all, and so gets their nearest edges. */
function countSightings(heap: Heap, { cells }: Grid, { seen, samples }: SampleSet, memory: Allocator): Address {
  const counts = heap.u8(memory.allocate(cells), cells);
  const marks = heap.u8(seen, samples.length * cells);
  for (let at = 0; at < marks.length; at++) counts[at % cells] += marks[at] & 1;
  for (let at = 0; at < marks.length; at++) if (counts[at % cells] === 0) marks[at] = 255;
  return counts.byteOffset;
}

export interface Estimating {
  /** Where the scene lives, and where what is needed only meanwhile does. */
  arena: Allocator;
  scratch: Allocator;
  network: Network;
  /** The user's plate. */
  given?: Picture;
}

/** The scene behind `frames`, or the user's plate, and how much each of its pixels varies in them. */
export async function estimateScene(
  job: SolveJob,
  grid: Grid,
  frames: Unregistered[],
  { arena, scratch, network, given }: Estimating,
): Promise<Scene> {
  const { heap } = job.workspace;
  const plate = allocatePlanes(arena, grid.full);
  if (given)
    heap.scope(() => copyPlanes(heap, readRows(heap, given, addressOf(given.data, heap), 0, given.height), plate));
  const start = describePlate(heap, arena, grid, plate, 0);
  const sampled = new SampleSet(job, grid, grid.isCanvas ? frames : usableSamples(heap, grid, frames), scratch);
  const { guide, scales } = await (given ? adoptPlate(heap, sampled, start) : findGuide(heap, scratch, grid, sampled));
  const sightings = grid.isCanvas ? countSightings(heap, grid, sampled, arena) : undefined;

  const { samples, even, seen } = sampled;
  const whole = sampled.evenOutWhole();
  const moving = movingCells(heap, grid, { even, whole }, guide, scales.tolerance);
  if (!given && moving.length > 0) heap.scope(() => settle(heap, grid, sampled, scales, moving, guide));
  const near = (nearness: Nearness): Address => {
    const choice = chooseNear(heap, grid, even, guide, scales, nearness, scratch.allocate(samples.length * grid.cells));
    chooseUsual(heap, grid, even, guide, moving, choice);
    if (grid.isCanvas) heap.kernels.narrowChoice(choice, seen, grid.cells, samples.length);
    return choice;
  };
  const choices = { plate: near(ALIKE), clear: near(ROUGHLY_ALIKE), seen };
  const fit = async (cells?: number[]): Promise<Scene> => {
    if (!given) await composePlate(job, { grid, samples, plate, choice: choices.plate }, cells);
    const described = describePlate(heap, arena, grid, plate, scales.tolerance, start);
    await measureNoise(job, { scene: described, samples, scratch }, choices, described.noise);
    completeNoise(heap, grid, described.noise, sightings);
    return { ...described, sightings, explained: sampled.explained, isGiven: given !== undefined };
  };
  let scene = await fit();
  // A live run learns its plate again and again as it is, and each time a frame waits for it.
  if (!given && !job.settings.live) {
    const cover = await findCover(job, { scene, network, scratch }, sampled.lit());
    const wrong = chooseUncovered(heap, grid, cover, samples.length, choices);
    if (wrong.length > 0) scene = await fit(wrong);
  }
  return { ...scene, unrest: describeUnrest(heap, grid, whole, moving, scene.unrest) };
}
