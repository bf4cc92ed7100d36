import fc from 'fast-check';
import { seededRandom } from '../../dist/solver/random.js';
import { createTensor, frontalSlice, matrixMap, mode3Product, namedMap, subtract } from '../../dist/tensor/index.js';

export const SHAPES = ['surj', 'inv', 'inj'];

export function forAll(arbitrary, check, numRuns = 150) {
  fc.assert(
    fc.property(arbitrary, (value) => void check(value)),
    { seed: 2602, numRuns },
  );
}

export function largest({ real, imaginary = [] }) {
  return Math.max(...real.map(Math.abs), ...imaginary.map(Math.abs));
}

export const distance = (a, b) => largest(subtract(a, b));
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** A map of this shape, named or not and real or complex, with sizes and a source of random tensors to go with it. */
export function cases(shape) {
  const size = fc.integer({ min: 1, max: 7 });
  const kind = fc.constantFrom('dct', 'dft', 'dst', 'u3', 'real matrix', 'complex matrix');
  return fc
    .record({ kind, complex: fc.boolean(), rows: size, columns: size, depth: size, rank: size, seed: fc.nat() })
    .map((drawn) => {
      const { kind, rows, columns, depth } = drawn;
      const uniform = seededRandom(drawn.seed);
      const value = () => 2 * uniform() - 1;
      const random = (sizes, complex = drawn.complex) => createTensor(sizes, value, complex ? value : undefined);
      const slices = { surj: Math.ceil(depth / 2), inv: depth, inj: depth + 3 }[shape];
      const map = kind.endsWith('matrix')
        ? matrixMap(frontalSlice(random([slices, depth, 1], kind === 'complex matrix'), 0))
        : namedMap(kind, depth, { shape, data: random([rows, columns, depth]), ...(shape === 'surj' && { slices }) });
      const pick = (count, among) =>
        range(among)
          .map((index) => [uniform(), index])
          .sort(([a], [b]) => a - b)
          .slice(0, count)
          .map(([, index]) => index);
      return { ...drawn, rank: Math.min(drawn.rank, rows, columns), map, random, pick, uniform };
    });
}

/** A ×₃ (M⁺M): all of A, unless the map is surjective. */
export function recoverable(tensor, map) {
  return mode3Product(mode3Product(tensor, map.matrix), map.pseudoinverse);
}
