import { inverse, Matrix, pseudoInverse, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { bmMethod } from '../../dist/solver/baselines/bm.js';
import { medianMethod } from '../../dist/solver/baselines/median.js';
import { rcurMethod } from '../../dist/solver/baselines/rcur.js';
import { sssvdMethod } from '../../dist/solver/baselines/sssvd.js';
import { range } from '../tensor/cases.js';
import { grayClip, meanError, median, runMethod } from './whole-clip.js';

const grid = (rows, columns, entry) => range(rows).map((row) => range(columns).map((column) => entry(row, column)));
const svd = (matrix) => new SingularValueDecomposition(matrix, { autoTranspose: true });

test.each([1, 2, 7, 256, 601])("median: %i frames give each pixel's median", async (count) => {
  const clip = grayClip(37, 3, count);
  clip.frames.forEach((frame, index) => frame.set([0, 255, 255 * (index % 2), (index * 77) % 256]));
  const { backgrounds, plate } = await runMethod(medianMethod, clip);
  const expected = Uint8ClampedArray.from(range(111), (at) => median(clip.frames.map((frame) => frame[at])));
  expect([...backgrounds.at(-1)]).toEqual([...expected]);
  expect([...plate.data]).toEqual([...expected]);
});

/** BM in float64 from the slices' SVDs. Gives the sum of the first `kept` terms. */
function plainBm({ format: { width, height }, frames }, rank, sweeps, kept) {
  const level = (i, t, j) => frames[t][i * width + j];
  const svds = range(width).map((j) => svd(grid(height, frames.length, (i, t) => level(i, t, j))));
  const terms = (entry) => range(rank).map(entry);
  let A = grid(height, width, (i, j) => terms((l) => svds[j].leftSingularVectors.get(i, l) * svds[j].diagonal[l]));
  let B = grid(height, frames.length, () => terms(() => 1));
  let C = grid(frames.length, width, (t, j) => terms((l) => svds[j].rightSingularVectors.get(t, l)));
  const solve = (count, equation) => {
    const equations = range(count).map(equation);
    const design = new Matrix(equations.map(([, a, b]) => terms((l) => a[l] * b[l])));
    return pseudoInverse(design)
      .mmul(Matrix.columnVector(equations.map(([value]) => value)))
      .to1DArray();
  };
  for (let sweep = 0; sweep < sweeps; sweep++) {
    A = grid(height, width, (i, j) => solve(frames.length, (t) => [level(i, t, j), B[i][t], C[t][j]]));
    B = grid(height, frames.length, (i, t) => solve(width, (j) => [level(i, t, j), A[i][j], C[t][j]]));
    C = grid(frames.length, width, (t, j) => solve(height, (i) => [level(i, t, j), A[i][j], B[i][t]]));
  }
  const sum = (i, t, j) => range(kept).reduce((total, l) => total + A[i][j][l] * B[i][t][l] * C[t][j][l], 0);
  return frames.flatMap((_, t) => grid(height, width, (i, j) => sum(i, t, j)).flat());
}

test.each([1, 2])('sssvd: each column is its best approximation of rank %i', async (rank) => {
  const clip = grayClip(21, 17, 15);
  const { backgrounds, plate } = await runMethod(sssvdMethod, clip, { rank });
  const expected = plainBm(clip, rank, 0, rank);
  expect(meanError(backgrounds, expected)).toBeLessThan(0.005);
  const mean = range(357).map((at) => range(15).reduce((sum, frame) => sum + expected[frame * 357 + at] / 15, 0));
  expect(meanError([plate.data], mean)).toBeLessThan(0.005);
});

test('bm: matches plain alternating least squares', async () => {
  // The sign of a singular pair cancels in every product, so the two starts agree.
  const clip = grayClip(13, 35, 34);
  const { backgrounds } = await runMethod(bmMethod, clip, { rank: 3, iterations: 3 });
  expect(meanError(backgrounds, plainBm(clip, 3, 3, 1))).toBeLessThan(0.02);
  expect(meanError(backgrounds, plainBm(clip, 3, 0, 1))).toBeGreaterThan(0.5);
});

function plainRobustPca(data) {
  const weight = 1 / Math.sqrt(Math.max(data.rows, data.columns));
  const shrink = (value, by) => Math.sign(value) * Math.max(0, Math.abs(value) - by);
  const { norm2 } = svd(data);
  const dual = Matrix.div(data, Math.max(norm2, data.max() / weight));
  let low = Matrix.mul(data, 0);
  for (let penalty = 1.25 / norm2; ; penalty *= 1.5) {
    const shifted = Matrix.div(dual, penalty).add(data);
    const rest = Matrix.sub(shifted, low).to2DArray();
    const sparse = new Matrix(rest.map((row) => row.map((value) => shrink(value, weight / penalty))));
    const { leftSingularVectors, diagonal, rightSingularVectors } = svd(shifted.sub(sparse));
    const values = diagonal.map((value) => shrink(value, 1 / penalty));
    low = leftSingularVectors.mulRowVector(values).mmul(rightSingularVectors.transpose());
    const residual = Matrix.sub(data, low).sub(sparse);
    if (residual.norm() < 1e-6 * data.norm()) return low;
    dual.add(residual.mul(penalty));
  }
}

test.each([
  [35, 17, 14],
  [5, 5, 31],
])('rcur: matches plain robust PCA and CUR on %i × %i × %i, where every sample is drawn', async (...size) => {
  const clip = grayClip(...size);
  const { backgrounds } = await runMethod(rcurMethod, clip, { rank: 4 });
  const low = plainRobustPca(new Matrix(clip.frames.map((frame) => [...frame])).transpose().div(255));
  const normal = low.transpose().mmul(low);
  const expected = low.mmul(inverse(Matrix.eye(normal.rows).mul(0.01).add(normal))).mmul(normal);
  expect(meanError(backgrounds, expected.mul(255).transpose().to1DArray())).toBeLessThan(0.05);
});

test('rcur: the seed decides the samples', async () => {
  const clip = grayClip(40, 30, 20);
  const [first, again, other] = [
    await runMethod(rcurMethod, clip, { rank: 1 }),
    await runMethod(rcurMethod, clip, { rank: 1 }),
    await runMethod(rcurMethod, clip, { rank: 1, seed: 1 }),
  ];
  expect(again.plate).toEqual(first.plate);
  expect(other.backgrounds).not.toEqual(first.backgrounds);
});
