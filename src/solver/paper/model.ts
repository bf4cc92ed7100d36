// The saved model: frame t is anchor + Re Σₖ backward[t, k] · C[k] U_pinv[k] R[k].
import { chromaSize, type Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import type { Workspace } from '../../kernels/workspace.js';
import { type DenseMatrix, zeroMatrix } from '../../tensor/matrix.js';
import { valuesOf } from '../linear/matrix.js';
import type { SolveJob, StoredModel } from '../method.js';
import { chromaBytes, planarFormat, sceneFrames } from '../whole-clip/frames.js';
import { allocateFactors, type Factors, factorSizes, factorTask } from './factors.js';
import type { Indices } from './indices.js';
import { anchorOf, emptySlices, type Slices } from './slices.js';

const FACTOR_NAMES = ['C', 'U_pinv', 'R'] as const;

export interface Fitted {
  slices: Slices;
  factors: Factors[];
  indices: Indices;
  backward: DenseMatrix;
}

/** Matrices of one size, one after another, with the real and imaginary part of each value side by side. */
function interleave(matrices: (Float32Array | Float64Array)[][]): Float32Array {
  const partCount = matrices[0].length;
  const size = partCount * matrices[0][0].length;
  const data = new Float32Array(matrices.length * size);
  matrices.forEach((parts, index) =>
    parts.forEach((values, part) => {
      for (let at = 0; at < values.length; at++) data[index * size + at * partCount + part] = values[at];
    }),
  );
  return data;
}

function deinterleave(data: Float32Array, matrices: (Float32Array | Float64Array)[][]): void {
  const size = data.length / matrices.length;
  matrices.forEach((parts, index) =>
    parts.forEach((values, part) => {
      for (let at = 0; at < values.length; at++) values[at] = data[index * size + at * parts.length + part];
    }),
  );
}

function partsOf({ real, imaginary }: DenseMatrix): Float64Array[] {
  return imaginary ? [real, imaginary] : [real];
}

function factorValues(heap: Heap, factors: Factors[], name: keyof Factors): Float32Array[][] {
  return factors.map((slice) => slice[name].map((part) => valuesOf(heap, part)));
}

export async function saveModel(heap: Heap, save: Required<SolveJob>['saveArray'], fitted: Fitted): Promise<void> {
  const { slices, factors, indices, backward } = fitted;
  const { width, height, frames, count } = slices;
  const lastAxis = backward.imaginary ? [2] : [];
  const sizes = factorSizes(slices, indices.rows.length, indices.columns.length);
  await save('anchor', { shape: [height, width], data: heap.f32(anchorOf(slices), width * height) });
  await save('complex', { shape: [], data: Uint8Array.of(lastAxis.length) });
  await save('backward', { shape: [frames, count, ...lastAxis], data: interleave([partsOf(backward)]) });
  for (const name of ['rows', 'columns'] as const) {
    await save(name, { shape: [indices[name].length], data: Int32Array.from(indices[name]) });
  }
  for (const name of FACTOR_NAMES) {
    const data = interleave(factorValues(heap, factors, name));
    await save(name, { shape: [count, ...sizes[name], ...lastAxis], data });
  }
}

async function loadSlices(model: StoredModel, workspace: Workspace): Promise<Slices> {
  const { heap } = workspace;
  const { frames, format } = model;
  const { width, height } = format;
  const readFinite = async (
    name: string,
    shape: (number | undefined)[],
  ): Promise<{ shape: number[]; data: Float32Array }> => {
    const array = await model.read(name, Float32Array, shape);
    if (array.data.length === 0 || !array.data.every(Number.isFinite)) {
      throw model.damaged(`${name} is empty or has values that are not finite`);
    }
    return array;
  };
  const complex = (await model.read('complex', Uint8Array, [])).data[0] > 0;
  const lastAxis = complex ? [2] : [];
  const anchor = await readFinite('anchor', [height, width]);
  const stored = await readFinite('backward', [frames, undefined, ...lastAxis]);
  const count = stored.shape[1];
  const [, columns, rows] = (await readFinite('U_pinv', [count, undefined, undefined, ...lastAxis])).shape;
  if (rows > height || columns > width) throw model.damaged('U_pinv is larger than a frame');

  const backward = zeroMatrix(frames, count, complex);
  deinterleave(stored.data, [partsOf(backward)]);
  const address = heap.allocate(4 * width * height);
  heap.f32(address, width * height).set(anchor.data);
  const slices = emptySlices(heap, { width, height, frames }, backward, address);
  const factors = allocateFactors(heap, slices, rows, columns);
  const sizes = factorSizes(slices, rows, columns);
  for (const name of FACTOR_NAMES) {
    const { data } = await readFinite(name, [count, ...sizes[name], ...lastAxis]);
    deinterleave(data, factorValues(heap, factors, name));
  }
  await workspace.map(factorTask, { slices, factors }, count);
  return slices;
}

export async function* renderModel(
  model: StoredModel,
  workspace: Workspace,
  layout: 'source' | 'rgb',
): AsyncGenerator<Picture> {
  const { format, frames } = model;
  const background = await loadSlices(model, workspace);
  const chroma = workspace.heap.allocateBytes(chromaBytes(format));
  if (format.layout !== 'gray') {
    const { width, height } = chromaSize(planarFormat(format));
    chroma.set((await model.read('chroma', Uint8Array, [2, height, width])).data);
  }
  const scene = { background, frames, format, chroma: chroma.byteOffset };
  const request = { layout: layout === 'source' ? format.layout : layout };
  for await (const frame of sceneFrames(workspace, scene, request)) yield frame.background!;
}
