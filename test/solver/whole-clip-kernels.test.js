// Each kernel of the whole-clip methods against its formula, at lengths that are no multiple of a vector.
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Workspace } from '../../dist/kernels/workspace.js';
import { seededRandom } from '../../dist/solver/random.js';
import { range } from '../tensor/cases.js';
import { median } from './whole-clip.js';

const { heap } = new Workspace(1);
const { kernels } = heap;
const uniform = seededRandom(3);
const clip = (value, limit) => Math.max(-limit, Math.min(limit, value));
const sum = (count, term) => range(count).reduce((total, index) => total + term(index), 0);

/** Random values in low..high, as a view whose `byteOffset` is its address. */
function random(type, count, low, high) {
  const view = heap[type](heap.allocate(4 * count), count);
  view.set(range(count).map(() => low + (high - low) * uniform()));
  return view;
}
const bytes = (count) => random('u8', count, 0, 256);
const floats = (count, reach = 1) => random('f32', count, -reach, reach);
const call = (name, ...args) => kernels[name](...args.map((arg) => arg.byteOffset ?? arg));

function expectClose(actual, expected, tolerance = 1e-4) {
  expect(Math.max(...expected.map((value, at) => Math.abs(value - actual[at])))).toBeLessThan(tolerance);
}

describe.each([1, 7, 16, 45])('%i values', (count) => {
  const each = (value) => range(count).map(value);

  test('gatherBytes and widenBytes', () => {
    const [source, gathered, widened] = [bytes(3 * count), bytes(count), floats(count)];
    call('gatherBytes', gathered, source, 3, count);
    call('widenBytes', widened, gathered, count);
    expect([...widened]).toEqual(each((at) => source[3 * at]));
  });

  test('roundLevels clamps, and rounds ties to even', () => {
    const [levels, rounded] = [floats(count, 400), bytes(count)];
    levels[0] = 2.5;
    call('roundLevels', rounded, levels, count);
    expect([...rounded]).toEqual([...Uint8ClampedArray.from(levels)]);
  });

  test('levelResiduals and thresholdResiduals', () => {
    const [frame, levels, residuals] = [bytes(count), floats(count, 300), random('i16', count, 0, 0)];
    call('levelResiduals', residuals, frame, levels, count);
    const exact = each((at) => Math.max(-32768, Math.min(32767, 128 * (frame[at] - levels[at]))));
    expectClose(residuals, exact, 0.51);

    const [mask, allowed] = [bytes(count), bytes(count + 16).fill(255)];
    allowed[3] = 0;
    const expected = each((at) => (Math.abs(residuals[at]) > 9000 ? allowed[at] : 0));
    expect(call('thresholdResiduals', mask, residuals, allowed, 9000, count)).toBe(expected.filter(Boolean).length);
    expect([...mask]).toEqual(expected);
  });

  test.each([1, 4, 511])('columnMedians of %i rows', (rows) => {
    const [matrix, medians] = [bytes(rows * count), floats(count)];
    call('columnMedians', medians, matrix, count, rows, count);
    expect([...medians]).toEqual(each((at) => median(range(rows).map((row) => matrix[row * count + at]))));
  });

  test.each([
    [1, 1, 0],
    [4, 3, 3],
    [5, 6, 6],
  ])('cleanAndTransform of %i frames into %i sums from %i planes', (frames, rows, used) => {
    const width = 16 * Math.ceil(count / 16);
    const [sums, planes, anchor] = [floats(rows * width), floats(rows * width, 9), random('f32', width, 0, 255)];
    const [forward, backward] = [0, 1].map(() => floats((frames + 1) * rows).fill(0, frames * rows));
    const [clipFrames, limits] = [range(frames).map(() => bytes(count)), random('f32', frames, 0, 99)];
    const tiles = random('i32', frames, 0, 0);
    tiles.set(clipFrames.map(({ byteOffset }) => byteOffset));
    const cleaned = (frame, at) => {
      const low = sum(used, (k) => backward[frame * rows + k] * planes[k * width + at]);
      return low + clip(clipFrames[frame][at] - anchor[at] - low, limits[frame]);
    };
    const expected = range(rows).map((k) =>
      each((at) => sums[k * width + at] + sum(frames, (frame) => forward[frame * rows + k] * cleaned(frame, at))),
    );
    const weights = [forward, backward, 4 * rows, rows, used];
    call('cleanAndTransform', sums, 4 * width, planes, 4 * width, anchor, tiles, limits, frames, ...weights, count);
    expected.forEach((row, k) => expectClose(sums.subarray(k * width), row, 1e-3));
  });

  test('multiplyElements and addScaledFloats', () => {
    const [a, b, result] = [floats(count), floats(count), floats(count)];
    call('multiplyElements', result, a, b, count);
    call('addScaledFloats', result, a, -3, count);
    expectClose(
      result,
      each((at) => a[at] * b[at] - 3 * a[at]),
    );
  });

  test('addWeightedProducts changes nothing past the end', () => {
    const [sums, weights, a, b] = [floats(count + 4), floats(6), floats(3 * count), floats(3 * count)];
    const added = (at) => sum(3, (row) => weights[2 * row] * a[row * count + at] * b[row * count + at]);
    const expected = Array.from(sums, (value, at) => (at < count ? value + added(at) : value));
    call('addWeightedProducts', sums, weights, 8, a, 4 * count, b, 4 * count, 3, count);
    expectClose(sums, expected);
  });

  test('advanceMultiplier', () => {
    const [mixed, dual, data, low] = range(4).map(() => floats(count));
    const nextDual = each((at) => (mixed[at] - low[at]) / 1.5);
    const nextMixed = each((at) => low[at] + clip(data[at] - low[at] + nextDual[at], 0.5));
    call('advanceMultiplier', mixed, dual, data, low, 1.5, 0.5, count);
    expectClose([...dual, ...mixed], [...nextDual, ...nextMixed]);
  });

  test.each([1, 5])('solveNormalEquations in %i unknowns', (size) => {
    const width = 4 * Math.ceil(count / 4);
    const [unknowns, sides, normal] = [size, size, (size * (size + 1)) / 2].map((rows) => floats(rows * width, 0));
    const entries = (matrix, at) => range(size).map((row) => matrix[row * width + at]);
    let change = 0;
    const solutions = each((at) => {
      const design = Matrix.rand(4 * size, size, { random: () => 2 * uniform() - 1 });
      const gram = design.transpose().mmul(design);
      for (let row = 0, pair = 0; row < size; row++) {
        for (let column = 0; column <= row; column++) normal[pair++ * width + at] = gram.get(row, column);
        [sides[row * width + at], unknowns[row * width + at]] = [uniform(), uniform()];
      }
      const solution = solve(gram, Matrix.columnVector(entries(sides, at)));
      change += design.mmul(Matrix.columnVector(entries(unknowns, at)).sub(solution)).norm() ** 2;
      return solution.to1DArray();
    });
    expect(call('solveNormalEquations', unknowns, normal, sides, 4 * width, size, count) / change).toBeCloseTo(1, 3);
    solutions.forEach((solution, at) => expectClose(entries(unknowns, at), solution));
  });
});

test.each([1, 2, 31, 1000, 200_003])('residualDeviation of %i values is that of sorting', (count) => {
  const lowerMedian = (values) => Int32Array.from(values).sort()[(count - 1) >> 1];
  // prettier-ignore
  for (const [low, high] of [[-2, 2], [-1150, -650], [-32768, 32767], [-32768, -32768]]) {
    const values = random('i16', count, low, high);
    const middle = lowerMedian(values);
    const expected = lowerMedian(Array.from(values, (value) => Math.abs(value - middle)));
    expect(call('residualDeviation', values, count)).toBe(expected);
  }
});
