import { expect, test } from 'vitest';
import { gridFor } from '../../../dist/solver/mcur/image/grid.js';
import { measureScales } from '../../../dist/solver/mcur/background/nearness.js';
import { allocateStack, member } from '../../../dist/solver/mcur/background/samples.js';
import { between, heap, times } from './kernel-bench.js';

const SAMPLES = 80;
const grid = gridFor({ width: 96, height: 64, layout: 'gray' });
const pixels = grid.thumbnail.width * grid.thumbnail.height;

function toleranceOf(levelIn) {
  const stack = allocateStack(heap, grid, SAMPLES);
  const levels = times(SAMPLES * pixels, (at) => levelIn(Math.floor(at / pixels)));
  heap.u8(stack.first.address, levels.length).set(levels);
  return measureScales(heap, grid, stack, member(stack, 0)).tolerance;
}

test('a crowd that leaves the scene in view for one short spell is not taken for noise', () => {
  const empty = () => 200 + between(-3, 3);
  const crowded = (sample) => (sample < 9 ? empty() : between(100, 160));
  expect(toleranceOf(crowded)).toBeLessThan(1.4 * toleranceOf(empty));
  expect(toleranceOf(() => between(100, 160))).toBeGreaterThan(4 * toleranceOf(empty));
});
