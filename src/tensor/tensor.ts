import { checkCount, checkIndices, checkValues, mismatch } from './checks.js';
import { type DenseMatrix, zeroMatrix } from './matrix.js';
import { type MatrixInput, toMatrix } from './matrix-input.js';

/**
 * A tensor of m rows, n columns and p frontal slices. Entry (i, j, k) is at (k·m + i)·n + j, so a video lies frame
 * after frame. `imaginary` is undefined for a real tensor.
 */
export interface Tensor {
  rows: number;
  columns: number;
  depth: number;
  real: Float64Array;
  imaginary?: Float64Array;
}

/** Values in the order of `Tensor`, or the value of each entry. */
export type TensorValues = ArrayLike<number> | ((row: number, column: number, slice: number) => number);

export function describeSize({ rows, columns, depth }: Tensor): string {
  return `${rows} × ${columns} × ${depth}`;
}

function checkSize(name: string, tensor: Tensor): void {
  if (!(tensor?.real instanceof Float64Array)) throw mismatch(name, 'a tensor from createTensor', typeof tensor);
  for (const axis of ['rows', 'columns', 'depth'] as const) checkCount(`${axis} of ${name}`, tensor[axis]);
}

export function checkTensor(name: string, tensor: Tensor): void {
  checkSize(name, tensor);
  checkValues(name, tensor, tensor.rows * tensor.columns * tensor.depth);
}

/** A tensor of `[rows, columns, depth]` with a copy of the values: zeros without any, and complex with both parts. */
export function createTensor(
  size: readonly [number, number, number],
  real?: TensorValues,
  imaginary?: TensorValues,
): Tensor {
  if (size?.length !== 3) throw mismatch('size', '[rows, columns, depth]', JSON.stringify(size));
  for (const length of size) checkCount('size', length);
  const [rows, columns, depth] = size;
  const length = rows * columns * depth;
  if (length > 2 ** 32) throw mismatch('size', 'at most 2³² entries', size.join(' × '));
  const fill = (name: string, values: TensorValues): Float64Array => {
    const given =
      typeof values === 'function'
        ? new Float64Array(length).map((_, at) =>
            values(Math.floor(at / columns) % rows, at % columns, Math.floor(at / columns / rows)),
          )
        : values;
    checkValues(name, { real: given }, length);
    return Float64Array.from(given);
  };
  const tensor = { rows, columns, depth, real: real === undefined ? new Float64Array(length) : fill('real', real) };
  return imaginary === undefined ? tensor : { ...tensor, imaginary: fill('imaginary', imaginary) };
}

/** The tensor with these frontal slices. */
export function fromSlices(slices: readonly MatrixInput[]): Tensor {
  if (!(slices?.length > 0)) throw mismatch('slices', 'at least one matrix', 'none');
  const matrices = slices.map((slice, index) => toMatrix(`slice ${index}`, slice));
  const [{ rows, columns }] = matrices;
  matrices.forEach((matrix, index) => {
    if (matrix.rows === rows && matrix.columns === columns) return;
    throw mismatch(`slice ${index}`, `${rows} × ${columns} values`, `${matrix.rows} × ${matrix.columns}`);
  });
  return stack(matrices);
}

/** `fromSlices` for matrices that are known to be sound. */
export function stack(slices: DenseMatrix[]): Tensor {
  const [{ rows, columns }] = slices;
  const complex = slices.some((slice) => slice.imaginary);
  const unfolded = zeroMatrix(slices.length, rows * columns, complex);
  slices.forEach(({ real, imaginary }, index) => {
    unfolded.real.set(real, index * rows * columns);
    if (imaginary) unfolded.imaginary!.set(imaginary, index * rows * columns);
  });
  return fold(unfolded, rows, columns);
}

/** A view of one frontal slice. */
export function frontalSlice(tensor: Tensor, index: number): DenseMatrix {
  checkSize('tensor', tensor);
  const { rows, columns, depth, real, imaginary } = tensor;
  checkIndices('slice', [index], depth);
  const part = (values: Float64Array): Float64Array =>
    values.subarray(index * rows * columns, (index + 1) * rows * columns);
  return { rows, columns, real: part(real), ...(imaginary && { imaginary: part(imaginary) }) };
}

export function slicesOf(tensor: Tensor): DenseMatrix[] {
  return Array.from({ length: tensor.depth }, (_, index) => frontalSlice(tensor, index));
}

/** The mode-3 unfolding, with one slice a row, as a view. */
export function unfold({ rows, columns, depth, real, imaginary }: Tensor): DenseMatrix {
  return { rows: depth, columns: rows * columns, real, imaginary };
}

export function fold({ rows: depth, real, imaginary }: DenseMatrix, rows: number, columns: number): Tensor {
  return { rows, columns, depth, real, ...(imaginary && { imaginary }) };
}
