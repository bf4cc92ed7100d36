// Robust PCA alternates the background and the foreground. So some samples are classified against the first plate, and
// where that was made from what they show to be an object, it is taken again from those that show none.
import { halvedPose, inTurn, invert, type Pose, project } from '../../../frames/pose.js';
import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { Blobs } from '../../blobs.js';
import type { SolveJob } from '../../method.js';
import type { LitSample } from '../illumination/light-map.js';
import { type Grid, workingSize } from '../image/grid.js';
import { allocatePlanes } from '../image/planes.js';
import { detect } from '../segmentation/detect.js';
import { shrink } from '../segmentation/neighbours.js';
import type { Network } from '../segmentation/network.js';
import { spreadOver } from '../statistics.js';
import type { Choice } from './samples.js';
import type { Scene } from './scene.js';
import { CLASSIFIED_SAMPLES, FEWEST_SIGHTINGS } from './tuning.js';

/** For each sample that was classified, by its number: 1 in the cells of the plate that an object covers. */
export type Cover = Map<number, Uint8Array>;

function coveredCells({ cell, cells, columns, rows }: Grid, { runs }: Blobs, pose: Pose): Uint8Array {
  const [covered, toPlate] = [new Uint8Array(cells), invert(pose)];
  for (let at = 0; at < runs.length; at += 4) {
    const [y, last] = [runs[at], runs[at + 2] - 1];
    for (let x = runs[at + 1]; x < last + cell; x += cell) {
      const place = project(toPlate, Math.min(x, last), y);
      const [column, row] = [Math.floor(place[0] / cell), Math.floor(place[1] / cell)];
      if (column >= 0 && column < columns && row >= 0 && row < rows) covered[row * columns + column] = 1;
    }
  }
  return covered;
}

export async function findCover(
  { workspace, signal }: SolveJob,
  { scene, network, scratch }: { scene: Scene; network: Network; scratch: Allocator },
  all: LitSample[],
): Promise<Cover> {
  const { grid } = scene;
  const numbers = spreadOver([...all.keys()], CLASSIFIED_SAMPLES);
  const small = numbers.map((number) => {
    const sample = all[number];
    return { sample, address: sample.frame, luma: allocatePlanes(scratch, workingSize(grid)) };
  });
  await workspace.map(shrink, { grid, frames: small }, small.length, signal);
  const frames = small.map(({ sample, luma }, at) => ({
    sample,
    luma,
    neighbours: [-1, 1].map((step) => {
      const other = small[at + step] ?? small[at - step] ?? small[at];
      const pose = inTurn(invert(sample.pose), other.sample.pose);
      return { luma: other.luma, pose: halvedPose(pose, grid.workingHalvings) };
    }),
  }));
  const found = await workspace.map(detect, { scene, network, threshold: 1, frames }, frames.length, signal);
  return new Map(numbers.map((number, at) => [number, coveredCells(grid, found[at], all[number].pose)]));
}

/**
 * Where most of the samples in a cell of the plate's choice are covered, and enough others are not, those others take
 * their place in the plate and in its noise. Gives those cells.
 */
export function chooseUncovered(
  heap: Heap,
  { cells }: Grid,
  cover: Cover,
  count: number,
  choices: Record<'plate' | 'clear' | 'seen', Choice>,
): number[] {
  const [plate, clear, seen] = [choices.plate, choices.clear, choices.seen].map((choice) =>
    heap.u8(choice, count * cells),
  );
  const classified = [...cover];
  const wrong: number[] = [];
  for (let cell = 0; cell < cells; cell++) {
    let [lead, free] = [0, 0];
    for (const [sample, covered] of classified) {
      if (plate[sample * cells + cell]) lead += covered[cell] ? 1 : -1;
      if (seen[sample * cells + cell] && !covered[cell]) free++;
    }
    if (lead <= 0 || free < FEWEST_SIGHTINGS) continue;
    wrong.push(cell);
    for (let sample = 0, at = cell; sample < count; sample++, at += cells)
      plate[at] = clear[at] = cover.get(sample)?.[cell] === 0 ? seen[at] : 0;
  }
  return wrong;
}
