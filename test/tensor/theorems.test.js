import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as algebra from '../../dist/tensor/index.js';
import { cases, distance, forAll, largest, range, recoverable, SHAPES } from './cases.js';

const { createTensor, facewiseProduct, fromSlices, frontalSlice, matrixMap, mProduct, multirank } = algebra;
const { pseudoinverse, spectralNorm, subtract, tensorCur } = algebra;

const identity = matrixMap([[1]]);

/** A tensor whose transformed slices have the case's rank. A constant factor keeps that true for an injective map. */
function lowRank({ map, random, rows, columns, depth, rank }) {
  const right = random([rank, columns, depth]);
  if (map.rows <= depth) return mProduct(random([rows, rank, depth]), right, map);
  const left = frontalSlice(random([rows, rank, 1]), 0);
  return facewiseProduct(fromSlices(range(depth).map(() => left)), right);
}

/** At least as many rows and columns as the rank. */
function enoughIndices({ pick, uniform, rows, columns, rank }) {
  const some = (size) => pick(rank + Math.floor(uniform() * (size - rank + 1)), size);
  return { rows: some(rows), columns: some(columns) };
}

function scaled(tensor, factor) {
  const times = (part) => part?.map((value) => factor * value);
  return { ...tensor, real: times(tensor.real), imaginary: times(tensor.imaginary) };
}

/** C *_M U⁺ *_M R, as the paper prints it. */
function printedCur({ C, U, R }, map) {
  return mProduct(mProduct(C, pseudoinverse(U, map), map), R, map);
}

/** For one slice A and its noise E, as tensors of depth 1: the error of the noisy CUR and the terms of its bounds. */
function perturbation(a, noise, indices, rank) {
  const { C, U, R } = tensorCur(a, identity, indices);
  const noisy = tensorCur(subtract(a, noise), identity, { ...indices, rank, tolerance: 0 });
  return {
    error: spectralNorm(subtract(a, noisy.approximation)),
    w: spectralNorm(facewiseProduct(C, pseudoinverse(U))),
    v: spectralNorm(facewiseProduct(pseudoinverse(U), R)),
    e: spectralNorm(noise),
    cleanInverse: spectralNorm(pseudoinverse(U)),
    noisyInverse: spectralNorm(pseudoinverse(noisy.U, undefined, { tolerance: 0 })),
  };
}

describe.each(SHAPES)('%s', (shape) => {
  test('CUR is exact when the core has the multirank of the tensor', () => {
    forAll(cases(shape), (drawn) => {
      const { map } = drawn;
      const a = lowRank(drawn);
      const cur = tensorCur(a, map, enoughIndices(drawn));
      expect(multirank(cur.U, map)).toEqual(multirank(a, map));
      expect(distance(cur.approximation, recoverable(a, map))).toBeLessThan(1e-7 * largest(a));
      if (shape !== 'inj') expect(distance(printedCur(cur, map), cur.approximation)).toBeLessThan(1e-6 * largest(a));
    });
  });

  test('it is not when the core has less', () => {
    const ofRankTwoOrMore = cases(shape).filter(({ rank }) => rank > 1);
    forAll(ofRankTwoOrMore, (drawn) => {
      const { map, pick, rank, rows } = drawn;
      const a = lowRank(drawn);
      const cur = tensorCur(a, map, { ...enoughIndices(drawn), rows: pick(rank - 1, rows) });
      expect(multirank(cur.U, map)).not.toEqual(multirank(a, map));
      expect(distance(cur.approximation, recoverable(a, map))).toBeGreaterThan(1e-5 * largest(a));
    });
  });

  test('Q-DEIM finds indices that make it exact', () => {
    forAll(cases(shape), (drawn) => {
      const a = lowRank(drawn);
      const { approximation } = tensorCur(a, drawn.map, { rank: drawn.rank });
      expect(distance(approximation, recoverable(a, drawn.map))).toBeLessThan(1e-8 * largest(a));
    });
  });

  /**
   * Checks `bound` on every slice that the map does not make zero, for noise from 1e-5 to 1. A bound is undefined where
   * its premise fails.
   */
  function forAllSlices(truncate, bound) {
    let checked = 0;
    const withNoise = fc.tuple(cases(shape), fc.integer({ min: 0, max: 5 }));
    forAll(withNoise, ([drawn, digits]) => {
      const { map, random, rows, columns, depth, rank } = drawn;
      const [a, noise] = [lowRank(drawn), scaled(random([rows, columns, depth]), 10 ** -digits)];
      const indices = enoughIndices(drawn);
      multirank(a, map).forEach((sliceRank, slice) => {
        if (sliceRank === 0) return;
        const [clean, error] = [a, noise].map((tensor) => fromSlices([frontalSlice(map.forward(tensor), slice)]));
        const terms = perturbation(clean, error, indices, truncate ? rank : undefined);
        const limit = bound(terms);
        if (limit === undefined) return;
        expect(limit).toBeLessThan(Infinity);
        expect(terms.error).toBeLessThanOrEqual(limit + 1e-9);
        checked++;
      });
    });
    expect(checked).toBeGreaterThan(40);
  }

  test('the perturbation bound holds with a second-order term', () => {
    forAllSlices(
      false,
      ({ w, v, e, noisyInverse }) => (w + v + 3 * w * v) * e + (1 + w) * (1 + v) * noisyInverse * e * e,
    );
  });

  test('with the core cut to rank r and σᵣ > 2e, the error is at most a constant times the noise', () => {
    forAllSlices(true, ({ w, v, e, cleanInverse }) =>
      2 * e * cleanInverse < 1 ? (1 + 2 * w + 2 * v + 5 * w * v) * e : undefined,
    );
  });
});

test('Q-DEIM adds rows and columns for a slice that lives elsewhere', () => {
  const a = createTensor([5, 5, 2], (row, column, slice) => Number(row === 3 * slice && column === 4 - slice));
  const cur = tensorCur(a, matrixMap([[1, 0], [0, 1]]), { rank: 1 }); // prettier-ignore
  expect(cur).toMatchObject({ rows: [0, 3], columns: [3, 4], approximation: a });
});

describe('statements that fail as printed', () => {
  /** A = e₁e₁ᵀ. The noise is ε beside the core, and δ where it lifts the core's rank. */
  function nearlySingularCore(rows, columns, epsilon, delta) {
    const a = createTensor([rows, columns, 1], (row, column) => Number(row + column === 0));
    const noise = createTensor(
      [rows, columns, 1],
      (row, column) => [0, 0, delta, epsilon, 0][row + column] * +(row * column > 0),
    );
    return [a, noise];
  }

  test('no constant bounds the error by the noise when the core is not truncated', () => {
    const indices = { rows: [0, 1], columns: [0, 1] };
    for (const epsilon of [1e-2, 1e-3, 1e-4]) {
      const [a, noise] = nearlySingularCore(3, 3, epsilon, epsilon ** 3);
      const { error, e, w, v, cleanInverse } = perturbation(a, noise, indices);
      expect([w, v, cleanInverse]).toEqual([1, 1, 1]);
      expect(e / epsilon).toBeCloseTo(1, 3);
      expect(error * epsilon).toBeCloseTo(1, 3);
      expect(perturbation(a, noise, indices, 1).error).toBeLessThanOrEqual(e);
    }
  });

  test('a slice of rank 0 fails in the same way at 2 × 2 × 1', () => {
    const noise = createTensor([2, 2, 1], [1e-9, 1e-3, 1e-3, 0]);
    expect(perturbation(createTensor([2, 2, 1]), noise, { rows: [0], columns: [0] }).error).toBeCloseTo(1000, 6);
  });

  test("the bound needs r to be the rank of the tensor's slice, not of the core's", () => {
    const [a, none] = [createTensor([2, 2, 1], [1, 0, 0, 1]), createTensor([2, 2, 1])];
    expect(perturbation(a, none, { rows: [0], columns: [0] })).toMatchObject({ error: 1, e: 0, cleanInverse: 1 });
  });

  test('for rank 1, a search finds no smaller case than 3 × 3 × 1', () => {
    const failsAt = (rows, columns) => {
      const entries = fc.array(fc.constantFrom(0, 1e-9, 1e-3), {
        minLength: rows * columns,
        maxLength: rows * columns,
      });
      const indices = (size) => fc.subarray(range(size).slice(1)).map((others) => [0, ...others]);
      const a = createTensor([rows, columns, 1], (row, column) => Number(row + column === 0));
      const bounded = fc.property(entries, indices(rows), indices(columns), (values, I, J) => {
        const { error, e } = perturbation(a, createTensor([rows, columns, 1], values), { rows: I, columns: J });
        return error <= 1000 * e;
      });
      return fc.check(bounded, { seed: 2602, numRuns: 600, endOnFailure: true }).failed;
    };
    const sizes = [1, 2, 3].flatMap((rows) => [1, 2, 3].map((columns) => [rows, columns]));
    expect(sizes.filter((size) => failsAt(...size))).toEqual([[3, 3]]);
  });

  test('with an injective map, C *_M U⁺ *_M R is wrong even for 1 × 1 × 1', () => {
    const map = matrixMap([[1], [2]]);
    const cur = tensorCur(createTensor([1, 1, 1], [1]), map);
    expect(printedCur(cur, map).real[0]).toBeCloseTo(162 / 125, 12);
    expect(cur.approximation.real[0]).toBeCloseTo(1, 12);
  });

  test('with an injective map, the product is not associative from a depth of 2', () => {
    const map = matrixMap([[1, 0], [0, 1], [1, 1]]); // prettier-ignore
    const [a, b] = [createTensor([1, 1, 2], [1, 0]), createTensor([1, 1, 2], [0, 1])];
    expect(distance(mProduct(mProduct(a, a, map), b, map), createTensor([1, 1, 2], [1 / 3, 1 / 3]))).toBeLessThan(
      1e-12,
    );
    expect(distance(mProduct(a, mProduct(a, b, map), map), createTensor([1, 1, 2], [4 / 9, 1 / 9]))).toBeLessThan(
      1e-12,
    );
  });
});
