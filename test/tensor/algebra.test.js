import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { McurError } from '../../dist/errors.js';
import * as algebra from '../../dist/tensor/index.js';
import { cases, distance, forAll, largest, range, recoverable, SHAPES } from './cases.js';

const { conjugateTranspose, createTensor, facewiseProduct, fromSlices, matrixMap, mode3Product, mProduct } = algebra;
const { frontalSlice, multirank, namedMap, pseudoinverse, qdeim, spectralNorm, subtract, tensorCur } = algebra;

const tube = (...values) => createTensor([1, 1, values.length], values);

test('products of literal tensors', () => {
  const a = fromSlices([[[1, 2]], [[3, 4]]]);
  const b = fromSlices([[[5], [6]], { real: [[7], [8]], imaginary: [[1], [0]] }]);
  expect(a).toEqual(createTensor([1, 2, 2], (_, column, slice) => 1 + column + 2 * slice));
  expect(facewiseProduct(a, b)).toEqual(createTensor([1, 1, 2], [17, 53], [0, 3]));
  expect([...mode3Product(a, [[1, 10]]).real]).toEqual([31, 42]);
  // M = [[1, 1], [0, 1]] takes (1, 2) and (3, 4) to (3, 2) and (7, 4), and M⁻¹ takes (21, 8) to (13, 8).
  const map = matrixMap([Float64Array.of(1, 1), [0, 1]]);
  expect(distance(mProduct(tube(1, 2), tube(3, 4), map), tube(13, 8))).toBeLessThan(1e-12);
});

test('multirank and spectral norm of a tensor that is constant in time', () => {
  const constant = createTensor([2, 2, 9], (row, column) => (row === column ? 2 - row : 0));
  for (const name of ['dct', 'dft']) {
    expect(multirank(constant, namedMap(name, 9))).toEqual([2, 0, 0, 0, 0, 0, 0, 0, 0]);
    expect(spectralNorm(constant, namedMap(name, 9))).toBeCloseTo(6, 12);
  }
});

test('Q-DEIM takes the longest row, then the longest of what is left', () => {
  const real = [[0.6, 0], [0.8, 0], [0, 0.28], [0, 0]]; // prettier-ignore
  expect(qdeim({ real, imaginary: [[0, 0], [0, 0], [0, 0], [0, 0.96]] })).toEqual([3, 1]); // prettier-ignore
});

test.each(['dct', 'dft', 'dst'])('the fast %s equals its matrix at any length', (name) => {
  for (const depth of [...range(18).slice(1), 31, 64, 90, 257]) {
    const a = createTensor(
      [1, 2, depth],
      (_, column, slice) => Math.sin(column + slice ** 2),
      (_, __, slice) => slice % 3,
    );
    for (const shape of ['inv', 'inj']) {
      const map = namedMap(name, depth, { shape });
      expect(distance(map.forward(a), mode3Product(a, map.matrix))).toBeLessThan(1e-11);
      const other = createTensor([1, 1, map.rows], (_, __, slice) => Math.cos(slice ** 2));
      expect(distance(map.backward(other), mode3Product(other, map.pseudoinverse))).toBeLessThan(1e-11);
    }
  }
});

test('u3 leaves slices that are orthogonal, with the largest first', () => {
  forAll(cases('inv'), ({ random, rows, columns, depth }) => {
    const data = random([rows, columns, depth]);
    const { real, imaginary } = namedMap('u3', depth, { data }).forward(data);
    const unfolded = createTensor([depth, rows * columns, 1], real, imaginary);
    const gram = facewiseProduct(unfolded, conjugateTranspose(unfolded));
    const energies = range(depth).map((index) => gram.real[index * (depth + 1)]);
    const sorted = energies.toSorted((a, b) => b - a);
    const diagonal = createTensor([depth, depth, 1], (row, column) => (row === column ? sorted[row] : 0));
    expect(distance(gram, diagonal)).toBeLessThan(1e-9);
  });
});

test('with the DFT, the product is the block-circulant T-product over √p', () => {
  forAll(fc.tuple(cases('inv'), fc.integer({ min: 1, max: 13 })), ([{ random, rows, columns, rank }, depth]) => {
    const [a, b] = [random([rows, rank, depth]), random([rank, columns, depth])];
    const block = (part) => (row, column) => {
      const slice = (Math.floor(row / rows) - Math.floor(column / rank) + depth) % depth;
      return part[(slice * rows + (row % rows)) * rank + (column % rank)] / Math.sqrt(depth);
    };
    const circulant = createTensor([depth * rows, depth * rank, 1], block(a.real), a.imaginary && block(a.imaginary));
    const { real, imaginary } = facewiseProduct(
      circulant,
      createTensor([depth * rank, columns, 1], b.real, b.imaginary),
    );
    const product = mProduct(a, b, namedMap('dft', depth));
    expect(distance(product, createTensor([rows, columns, depth], real, imaginary))).toBeLessThan(1e-12);
    expect(product.imaginary === undefined).toBe(a.imaginary === undefined);
  });
});

describe.each(SHAPES)('%s', (shape) => {
  function expectPenrose(a, inverse, map) {
    const times = (left, right) => (map ? mProduct(left, right, map) : facewiseProduct(left, right));
    const tolerance = 1e-9 * (1 + largest(inverse)) ** 2;
    expect(distance(times(times(a, inverse), a), map ? recoverable(a, map) : a)).toBeLessThan(tolerance);
    expect(distance(times(times(inverse, a), inverse), inverse)).toBeLessThan(tolerance);
    for (const projector of [times(a, inverse), times(inverse, a)]) {
      expect(distance(conjugateTranspose(projector, map), projector)).toBeLessThan(tolerance);
    }
  }

  test('M⁺ is the Moore–Penrose inverse of M', () => {
    forAll(cases(shape), ({ map }) => expectPenrose(fromSlices([map.matrix]), fromSlices([map.pseudoinverse])));
  });

  test('the Moore–Penrose identities hold, for an injective map between the transformed tensors', () => {
    forAll(cases(shape), ({ map, random, rows, columns, depth, rank }) => {
      const a = mProduct(random([rows, rank, depth]), random([rank, columns, depth]), map);
      if (shape === 'inj') expectPenrose(map.forward(a), pseudoinverse(map.forward(a)));
      else expectPenrose(a, pseudoinverse(a, map), map);
    });
  });
});

test('the pseudoinverse does not depend on the units', () => {
  const inverse = pseudoinverse(fromSlices([[[1e-30, 2e-30], [3e-30, 4e-30]]])); // prettier-ignore
  expect(distance(inverse, fromSlices([[[-2e30, 1e30], [1.5e30, -0.5e30]]]))).toBeLessThan(1e17); // prettier-ignore
});

test.each([1e-200, 1e200])('nor does u3, at %d', (unit) => {
  const { real } = namedMap('u3', 2, { data: tube(3 * unit, 4 * unit) }).matrix;
  expect(real[0] / real[1]).toBeCloseTo(0.75, 12);
});

const zeros = createTensor([2, 3, 4]);
const dct = namedMap('dct', 4);

test.each([
  [() => mProduct(zeros, zeros, dct), 'B: expected 3 × any × 4 to follow A of 2 × 3 × 4, but got 2 × 3 × 4'],
  [() => mProduct(zeros, zeros), 'map: expected a map from namedMap or matrixMap, but got undefined'],
  [() => subtract(zeros, tube(1)), 'B: expected the size of A, 2 × 3 × 4, but got 1 × 1 × 1'],
  [() => multirank(tube(1), dct), 'tensor: expected a depth of 4 for this map, but got 1 × 1 × 1'],
  [() => tensorCur(zeros, dct, { rows: [0, 2] }), 'rows: expected indices from 0 to 1, but got 2'],
  [() => tensorCur(zeros, dct, { columns: [] }), 'columns: expected a list of at least one index, but got []'],
  [() => tensorCur(zeros, dct, { rank: 0 }), 'rank: expected a positive whole number, but got 0'],
  [() => frontalSlice(zeros, 4), 'slice: expected indices from 0 to 3, but got 4'],
  [() => tube(1, NaN), 'real: expected finite values, but got NaN at position 1'],
  [() => spectralNorm({ ...tube(1), real: Float64Array.of(Infinity) }), 'expected finite values, but got Infinity'],
  [() => createTensor([2, 2, 2], [1]), 'real: expected 8 values, but got 1'],
  [() => fromSlices([[[1]], [[1, 2]]]), 'slice 1: expected 1 × 1 values, but got 1 × 2'],
  [() => matrixMap([[1, 2], [3]]), 'M: expected rows of 2 values, but got a row of 1'],
  [() => matrixMap([1, 2].map((row) => [row, 2 * row])), 'expected a matrix of full rank 2, but got 2 × 2 of rank 1'],
  [() => qdeim([[1, 1]]), 'basis: expected 2 independent columns, but got a rank of 1'],
  [() => namedMap('dct', 4, { shap: 'inj' }), 'options: expected any of shape, slices, data, but got shap'],
  [() => tensorCur(zeros, dct, 5), 'options: expected an object, but got 5'],
  [() => createTensor([1, 1, 2], [[1], [2]]), 'real: expected finite values, but got [1] at position 0'],
  [() => createTensor([1e5, 1e5, 1]), 'size: expected at most 2³² entries, but got 100000 × 100000 × 1'],
  [() => frontalSlice(null, 0), 'tensor: expected a tensor from createTensor'],
  [() => mode3Product(tube(1e308, 1e308), [[1, 1]]), 'the mode-3 product: expected finite values, but got Infinity'],
  [() => namedMap('haar', 4), 'name: expected one of dct, dft, dst, u3, but got haar'],
  [() => namedMap('u3', 4), 'data: expected the tensor that u3 is computed from, but got undefined'],
  [() => namedMap('dct', 4, { shape: 'surj', slices: 5 }), 'slices: expected a whole number from 1 to 4, but got 5'],
])('bad argument %#: says what was expected and what came', (call, message) => {
  expect(call).toThrow(McurError);
  expect(call).toThrow(message);
});
