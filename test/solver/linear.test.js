import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Workspace } from '../../dist/kernels/workspace.js';
import { allocateMatrix, columnRange, copy, pickColumns, pickRows, valuesOf } from '../../dist/solver/linear/matrix.js';
import { multiply, multiplyABt, multiplyAtB } from '../../dist/solver/linear/products.js';
import { qdeim } from '../../dist/solver/linear/qdeim.js';
import { orthonormaliseRows, topSingular } from '../../dist/solver/linear/singular.js';
import { seededRandom } from '../../dist/solver/random.js';

const { heap } = new Workspace(1);
const uniform = seededRandom(1);
const random = (rows, columns) => Matrix.rand(rows, columns, { random: () => 2 * uniform() - 1 });
const toPlain = (matrix) => Matrix.from1DArray(matrix.rows, matrix.columns, valuesOf(heap, copy(heap, matrix)));
const distance = (a, b) => Matrix.sub(a, b).abs().max();

/** The values, inside a wider matrix of NaN, which shows any use of what lies beside them. */
function toHeap(plain) {
  const wide = allocateMatrix(heap, plain.rows, plain.columns + 3);
  const padded = new Matrix(plain.rows, wide.columns).fill(NaN).setSubMatrix(plain, 0, 0);
  valuesOf(heap, wide).set(padded.to1DArray());
  return columnRange(wide, 0, plain.columns);
}

test.each([
  [1, 1, 1],
  [3, 5, 7],
  [4, 8, 8],
  [13, 22, 14],
  [30, 41, 37],
])('the products of %i × %i by %i columns match plain ones and write nothing else', (rows, inner, columns) => {
  const [a, b] = [random(rows, inner), random(inner, columns)];
  for (const [product, left, right] of [
    [multiply, a, b],
    [multiplyAtB, a.transpose(), b],
    [multiplyABt, a, b.transpose()],
  ]) {
    const into = product(heap, toHeap(left), toHeap(right), toHeap(new Matrix(rows, columns)));
    expect(distance(toPlain(into), a.mmul(b))).toBeLessThan(1e-5);
    const beside = toPlain(columnRange(into, columns, 3));
    expect(beside.to1DArray().every(Number.isNaN)).toBe(true);
  }
});

test('rows and columns are picked in the order given', () => {
  const a = toHeap(Matrix.from1DArray(3, 3, [1, 2, 3, 4, 5, 6, 7, 8, 9]));
  expect([...valuesOf(heap, pickColumns(heap, pickRows(heap, a, [2, 0]), [1, 2]))]).toEqual([8, 9, 2, 3]);
});

test('orthonormalising keeps the span and zeroes dependent rows', () => {
  const plain = random(9, 4).mmul(random(4, 21));
  const matrix = toHeap(plain);
  expect(orthonormaliseRows(heap, matrix)).toBe(4);
  const basis = toPlain(matrix);
  expect(distance(basis.mmul(basis.transpose()), Matrix.diag([1, 1, 1, 1, 0, 0, 0, 0, 0]))).toBeLessThan(1e-5);
  expect(distance(plain.mmul(basis.transpose()).mmul(basis), plain)).toBeLessThan(1e-4);
});

describe('topSingular', () => {
  const rebuild = ({ left, values, right }) =>
    toPlain(left)
      .transpose()
      .mmul(Matrix.diag([...values]))
      .mmul(toPlain(right));

  test.each([
    [1, 1, 3],
    [5, 19, 5],
    [19, 5, 4],
    [16, 16, 16],
    [30, 41, 5],
    [67, 45, 10],
  ])('matches the SVD of a %i × %i matrix at rank %i', (rows, columns, rank) => {
    const decay = Matrix.diag(Array.from({ length: 20 }, (_, index) => 0.6 ** index));
    const plain = random(rows, 20).mmul(decay).mmul(random(20, columns));
    const exact = new SingularValueDecomposition(plain, { autoTranspose: true });
    const kept = exact.diagonal.map((value, index) => (index < rank ? value : 0));
    const best = exact.leftSingularVectors.mmul(Matrix.diag(kept)).mmul(exact.rightSingularVectors.transpose());
    const found = topSingular(heap, toHeap(plain), rank, { passes: 3 });
    found.values.forEach((value, index) => expect(value).toBeCloseTo(exact.diagonal[index], 3));
    expect(distance(rebuild(found), best)).toBeLessThan(1e-3);
  });

  test.each([0, 2])('a matrix of rank %i has zeros beyond it', (rank) => {
    const plain = rank === 0 ? new Matrix(23, 31) : random(23, rank).mmul(random(rank, 31));
    const found = topSingular(heap, toHeap(plain), 6);
    expect(found.values.filter((value) => value !== 0)).toHaveLength(rank);
    expect(distance(rebuild(found), plain)).toBeLessThan(1e-5);
  });

  test('guesses carry progress from one call to the next', () => {
    const plain = random(40, 50);
    const options = { passes: 1, guesses: allocateMatrix(heap, 8, 50) };
    const estimates = Array.from({ length: 20 }, () => topSingular(heap, toHeap(plain), 2, options).values[0]);
    const exact = new SingularValueDecomposition(plain, { autoTranspose: true }).norm2;
    expect(estimates[0]).toBeLessThan(0.99 * exact);
    expect(estimates.at(-1)).toBeCloseTo(exact, 3);
  });
});

describe('qdeim', () => {
  test('picks the column with most left outside the span of those before it', () => {
    const basis = random(11, 29);
    const expected = [];
    for (let rest = basis; expected.length < 11;) {
      const lengths = Matrix.pow(rest, 2).sum('column');
      const best = lengths.indexOf(Math.max(...lengths));
      const pivot = rest.getColumnVector(best);
      rest = Matrix.sub(rest, pivot.mmul(pivot.transpose()).mmul(rest).div(lengths[best]));
      expected.push(best);
    }
    expect(qdeim(heap, toHeap(basis), 11)).toEqual(expected);
    expect(qdeim(heap, toHeap(basis), 4)).toEqual(expected.slice(0, 4));
  });

  test('goes on past the rank, and spreads out where the basis is zero', () => {
    expect(qdeim(heap, toHeap(new Matrix([[1, -3, 0, 2]])), 9)).toEqual([1, 3, 0, 2]);
    expect(qdeim(heap, toHeap(new Matrix(2, 15)), 3)).toEqual([7, 3, 11]);
  });
});
