// Finds, cell by cell, the modes that the samples return to most often. Passers-by seldom agree with one another, so
// the empty scene is among them even where it is in view for much less than half of the time.
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Grid } from '../image/grid.js';
import { type Planes, shiftPlanes, temporaryPlanes } from '../image/planes.js';
import { growScene, type Modes } from './growth.js';
import type { Scales } from './nearness.js';
import { cellDistances, copyCell, member, type Stack } from './samples.js';
import { DISTINCT, MODES_PER_CELL, NEIGHBOUR_SPAN, SHOWING } from './tuning.js';

/** How well the others agree with each sample in each cell, as float32. */
function countVotes(heap: Heap, grid: Grid, stack: Stack, tolerance: number): Address {
  const { count } = stack;
  const step = 4 * grid.cells;
  const [votes, distances] = [heap.zeros(count * step), heap.temporary(step)];
  for (let first = 0; first < count; first++) {
    for (let second = first + 1; second < count; second++) {
      const weight = Math.min(1, (second - first) / (NEIGHBOUR_SPAN * count));
      cellDistances(heap, grid, member(stack, first), member(stack, second), distances);
      heap.kernels.addAgreement(distances, tolerance, grid.cells, weight, votes + first * step, votes + second * step);
    }
  }
  return votes;
}

function piece(heap: Heap, stack: Stack, sampleOf: (cell: number) => number, cells: number, into: Planes): Planes {
  const members = Array.from({ length: stack.count }, (_, sample) => member(stack, sample));
  for (let cell = 0; cell < cells; cell++) copyCell(heap, members[sampleOf(cell)], into, cell);
  return into;
}

/** Takes the mode with the most votes in each cell, and strikes out the votes of all that are like it. */
function takeModes(heap: Heap, grid: Grid, stack: Stack, tolerance: number, votes: Address): Modes {
  const { cells } = grid;
  const { count } = stack;
  const samples = heap.i32(heap.temporary(4 * cells), cells);
  const [support, texture] = [0, 1].map(() => heap.f32(heap.temporary(4 * cells), cells));
  const shown = heap.u8(heap.temporary(cells * count), cells * count);
  heap.kernels.mostVoted(votes, cells, count, samples.byteOffset, support.byteOffset);
  heap.scope(() => {
    const modes = piece(heap, stack, (cell) => samples[cell], cells, temporaryPlanes(heap, grid.thumbnail));
    cellDistances(heap, grid, modes, shiftPlanes(heap, modes, 16, 16), texture.byteOffset);
    const distances = heap.temporary(4 * cells);
    for (let sample = 0; sample < count; sample++) {
      cellDistances(heap, grid, member(stack, sample), modes, distances);
      const [own, marks] = [votes + 4 * cells * sample, shown.byteOffset + cells * sample];
      heap.kernels.claimSamples(distances, cells, SHOWING * tolerance, DISTINCT * tolerance, marks, own);
    }
  });
  return { samples, support, texture, shown };
}

/** Pieces `into` together from the samples that show the empty scene. */
export function mostAgreed(heap: Heap, grid: Grid, stack: Stack, { tolerance }: Scales, into: Planes): void {
  heap.scope(() => {
    const votes = countVotes(heap, grid, stack, tolerance);
    const modes = Array.from({ length: MODES_PER_CELL }, () => takeModes(heap, grid, stack, tolerance, votes));
    const chosen = growScene(grid, modes);
    piece(heap, stack, (cell) => modes[chosen[cell]].samples[cell], grid.cells, into);
  });
}
