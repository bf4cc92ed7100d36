import { EigenvalueDecomposition, Matrix, pseudoInverse } from 'ml-matrix';
import { expect, test } from 'vitest';
import { keptBand } from '../../dist/solver/band.js';
import { seededRandom } from '../../dist/solver/random.js';

const uniform = seededRandom(2);
const random = (rows, columns) => Matrix.rand(rows, columns, { random: () => 2 * uniform() - 1 });
const dense = (plain) => ({ rows: plain.rows, columns: plain.columns, real: Float64Array.from(plain.to1DArray()) });
const part = (matrix, name) =>
  Matrix.from1DArray(matrix.rows, matrix.columns, matrix[name] ?? new Float64Array(matrix.real.length));
const distance = (a, b) => Matrix.sub(a, b).abs().max();

/** The real part of backward · forward. */
const roundTrip = ({ forward, backward }) =>
  part(backward, 'real')
    .mmul(part(forward, 'real'))
    .sub(part(backward, 'imaginary').mmul(part(forward, 'imaginary')));

test.each([
  ['dct', 'inv', [0.70711, 0, -0.70711]],
  ['dst', 'inv', [0.70711, 0, -0.70711]],
  ['dct', 'inj', [0.55768, 0.40825, 0.14943]],
  ['dst', 'inj', [0.41791, 0.52112, 0.23192]],
  ['dft', 'inj', [0.40825, 0.20412, -0.20412]],
])('the second row of %s %s is that of SciPy', (transform, shape, row) => {
  const { forward } = keptBand({ transform, shape, slices: 2 }, 3);
  row.forEach((value, column) => expect(forward.real[3 + column]).toBeCloseTo(value, 4));
});

test.each(['dct', 'dft', 'dst', 'u3'])('all slices of %s lead back to the frames', (transform) => {
  for (const frames of [1, 2, 7, 12]) {
    const data = random(frames, 3);
    const gram = dense(data.mmul(data.transpose())).real;
    for (const shape of ['inv', 'inj']) {
      for (const conjugatePairs of [false, true]) {
        const band = keptBand({ transform, shape, slices: Infinity }, frames, { gram, conjugatePairs });
        expect(distance(roundTrip(band), Matrix.eye(frames))).toBeLessThan(1e-12);
      }
    }
  }
});

test('u3 has the leading eigenvectors of the Gram matrix, and is orthonormal even for a black clip', () => {
  const data = random(90, 120);
  const gram = data.mmul(data.transpose());
  const choice = { transform: 'u3', shape: 'inv', slices: 6 };
  const found = part(keptBand(choice, 90, { gram: dense(gram).real }).forward, 'real');
  const exact = new EigenvalueDecomposition(gram).eigenvectorMatrix.subMatrixColumn([89, 88, 87, 86, 85, 84]);
  expect(distance(found.mmul(exact).abs(), Matrix.eye(6))).toBeLessThan(1e-8);

  const black = part(keptBand(choice, 90, { gram: new Float64Array(8100) }).forward, 'real');
  expect(distance(black.mmul(black.transpose()), Matrix.eye(6))).toBeLessThan(1e-12);
});

test.each([4, 6, 9])("a user's %i × 6 matrix goes back by columns of its pseudoinverse", (rows) => {
  const matrix = random(rows, 6);
  const band = keptBand({ transform: dense(matrix), shape: 'inv', slices: 3 }, 6);
  const expected = pseudoInverse(matrix)
    .subMatrixColumn([0, 1, 2])
    .mmul(matrix.subMatrixRow([0, 1, 2]));
  expect(distance(roundTrip(band), expected)).toBeLessThan(1e-10);
});

test.each([1e-30, 1000, 1e30])("a user's matrix times %d gives the same band, with rows of length 1", (factor) => {
  const named = keptBand({ transform: 'dft', shape: 'surj', slices: 3 }, 7);
  const [real, imaginary] = ['real', 'imaginary'].map((name) => named.forward[name].map((value) => factor * value));
  const band = keptBand({ transform: { ...named.forward, real, imaginary }, shape: 'inv', slices: Infinity }, 7);
  for (const way of ['forward', 'backward']) {
    for (const name of ['real', 'imaginary']) {
      expect(distance(part(band[way], name), part(named[way], name))).toBeLessThan(1e-12);
    }
  }
});

test("a user's matrix of the wrong width, of low rank or with NaN is refused", () => {
  const band = (matrix) => () => keptBand({ transform: dense(matrix), shape: 'inv', slices: 3 }, 6);
  expect(band(random(3, 5))).toThrow(/6 columns.*3 × 5/);
  expect(band(random(4, 2).mmul(random(2, 6)))).toThrow(/full rank 4.*rank 2/);
  expect(band(random(4, 6).set(1, 1, NaN))).toThrow(/finite.*NaN/);
});
