import { expect, test } from 'vitest';
import { withWorkspace } from '../../dist/kernels/workspace.js';
import { paperMethod } from '../../dist/solver/paper/index.js';
import * as algebra from '../../dist/tensor/index.js';
import { svd } from '../../dist/tensor/svd.js';
import { slicesOf } from '../../dist/tensor/tensor.js';
import { grayClip, meanError, median, runMethod, spread } from './whole-clip.js';

const { conjugateTranspose, createTensor, facewiseProduct, fromSlices, frontalSlice, namedMap, matrixMap } = algebra;
const { mode3Product, pseudoinverse, qdeim, subtract, tensorCur } = algebra;

function plainIndices(faces, rank) {
  const vectors = conjugateTranspose(fromSlices(slicesOf(faces).map((face) => svd(face).leftVectors(rank))));
  const stacked = createTensor([rank * faces.depth, faces.rows, 1], vectors.real, vectors.imaginary);
  const basis = svd(frontalSlice(conjugateTranspose(stacked), 0)).leftVectors(Math.min(stacked.rows, faces.rows));
  return qdeim(basis).slice(0, Math.max(20, Math.round(0.6 * faces.rows)));
}

/** The recipe in float64, step by step. Slices past `slices` are set to zero. */
function plainRecipe({ format: { width, height }, frames }, { transform, shape, slices, rank, iterations }) {
  const pixels = width * height;
  const size = [height, width, frames.length];
  const anchor = Array.from({ length: pixels }, (_, at) => median(frames.map((frame) => frame[at])));
  const data = createTensor(
    size,
    (row, column, frame) => (frames[frame][row * width + column] - anchor[row * width + column]) / 255,
  );
  const options = { shape: shape === 'inj' ? 'inj' : 'inv', data };
  const map = typeof transform === 'string' ? namedMap(transform, frames.length, options) : matrixMap(transform);
  let low = createTensor(size);
  for (let round = 0; round < iterations; round++) {
    const residual = subtract(data, low);
    const limits = slicesOf(residual).map(({ real }) => 0.5 * spread(real));
    const clip = (value, limit) => Math.max(-limit, Math.min(limit, value));
    const cleaned = residual.real.map((value, at) => low.real[at] + clip(value, limits[Math.floor(at / pixels)]));
    const faces = fromSlices(slicesOf(map.forward(createTensor(size, cleaned))).slice(0, slices));
    const indices = { rows: plainIndices(faces, rank), columns: plainIndices(conjugateTranspose(faces), rank) };
    const { C, U, R } = tensorCur(faces, namedMap('dct', faces.depth), indices);
    const ridge = createTensor([U.columns, U.columns, U.depth], (row, column) => (row === column ? -0.01 : 0));
    const normal = subtract(facewiseProduct(conjugateTranspose(U), U), ridge);
    const fitted = [C, pseudoinverse(normal), conjugateTranspose(U), R].reduce((a, b) => facewiseProduct(a, b));
    const zeros = slicesOf(createTensor([height, width, map.rows])).slice(faces.depth);
    low = createTensor(size, map.backward(fromSlices([...slicesOf(fitted), ...zeros])).real);
  }
  return low.real.map((value, at) => anchor[at % pixels] + 255 * value);
}

/** anchor + Re Σₖ backward[t, k] · C[k] U_pinv[k] R[k], from the saved arrays. */
function modelLevels({ anchor, complex, backward, C, U_pinv, R }) {
  const tensor = ([depth, rows, columns], data) => {
    const parts = complex.data[0] ? [0, 1].map((part) => data.filter((_, at) => at % 2 === part)) : [data];
    return createTensor([rows, columns, depth], ...parts);
  };
  const faces = [C, U_pinv, R].map(({ shape, data }) => tensor(shape, data)).reduce((a, b) => facewiseProduct(a, b));
  const low = mode3Product(faces, frontalSlice(tensor([1, ...backward.shape], backward.data), 0));
  return low.real.map((value, at) => value + anchor.data[at % anchor.data.length]);
}

const clip = grayClip(23, 19, 13);
/** Its rows have length 1, as the solver would make them, and are not orthogonal. */
const values = (wave) => new Float64Array(4 * 13).map((_, at) => wave(at * at) / Math.sqrt(13));
const userMatrix = { rows: 4, columns: 13, real: values(Math.cos), imaginary: values(Math.sin) };

test.each([
  ...['dct', 'dft', 'dst', 'u3'].flatMap((name) => [
    [name, 'surj', 3, 2],
    [name, 'inj', 4, 1],
  ]),
  ['dct', 'inv', Infinity, 1],
  [userMatrix, 'inv', 3, 2],
])('map %# matches the plain recipe', async (transform, shape, slices, rank) => {
  const settings = { transform, shape, slices, rank, iterations: 2 };
  const expected = plainRecipe(clip, settings);
  const { arrays, backgrounds } = await runMethod(paperMethod, clip, settings);
  // L is a fraction of a gray level here, so it is compared before rounding.
  const levels = modelLevels(arrays);
  const gap = (other) => Math.hypot(...levels.map((level, at) => level - other[at]));
  expect(gap(expected)).toBeLessThan(0.02 * gap(plainRecipe(clip, { ...settings, iterations: 0 })));
  expect(meanError(backgrounds, levels)).toBeLessThan(0.001);
});

function storedModel({ format, frames }, arrays) {
  const read = async (name, type, shape) => {
    expect(arrays[name].data).toBeInstanceOf(type);
    expect(arrays[name].shape).toEqual(shape.map((length) => length ?? expect.any(Number)));
    return arrays[name];
  };
  return { format, frames: frames.length, read, damaged: (cause) => new Error(cause) };
}

function render(model) {
  return withWorkspace(1, async (workspace) => {
    const frames = [];
    for await (const { data } of paperMethod.render(model, workspace, 'source')) frames.push(data.slice());
    return frames;
  });
}

test.each([
  ['dct', 'gray'],
  ['dft', 'rgb'],
])('the stored factors of %s in %s redraw the same background', async (transform, layout) => {
  const { frames } = grayClip(layout === 'rgb' ? 3 * 31 : 31, 26, 9);
  const coloured = { format: { width: 31, height: 26, layout }, frames };
  const { arrays, backgrounds } = await runMethod(paperMethod, coloured, { transform, rank: 2 });
  expect(arrays.U_pinv.shape.slice(0, 3)).toEqual([5, 10, 10]);
  expect(await render(storedModel(coloured, arrays))).toEqual(backgrounds);

  arrays.R.data[3] = NaN;
  await expect(render(storedModel(coloured, arrays))).rejects.toThrow('R is empty or has values that are not finite');
});
