import { checkCount, checkOptions, mismatch } from './checks.js';
import { fastTransform } from './fast-transform.js';
import { adjoint, type DenseMatrix, dividedBy, matrixProduct, zeroMatrix } from './matrix.js';
import { type MatrixInput, toMatrix } from './matrix-input.js';
import { fullRankPseudoinverse, svd } from './svd.js';
import { checkTensor, describeSize, fold, type Tensor, unfold } from './tensor.js';
import { type Shape, SHAPES, transformCorner, type TransformName, TRANSFORMS, transformSize } from './transforms.js';

/** A matrix M of q rows, p columns and full rank, which acts on a tensor along its third axis. */
export interface LinearMap {
  readonly rows: number;
  readonly columns: number;
  readonly matrix: DenseMatrix;
  /** M⁺ */
  readonly pseudoinverse: DenseMatrix;
  /** Whether the *_M product of real tensors is real. */
  readonly keepsReal: boolean;
  /** A ×₃ M */
  forward(tensor: Tensor): Tensor;
  /** Â ×₃ M⁺ */
  backward(transformed: Tensor): Tensor;
}

export interface NamedMapOptions {
  /** `inv` unless given. */
  shape?: Shape;
  /** q, the rows of a `surj` map: 5 unless given, or all if there are fewer. */
  slices?: number;
  /** The tensor that `u3` is computed from. */
  data?: Tensor;
}

const SURJECTIVE_ROWS = 5;

/** A product with every time series of a tensor of this depth. */
export function alongDepth(depth: number, product: (unfolded: DenseMatrix) => DenseMatrix): LinearMap['forward'] {
  return (tensor) => {
    checkTensor('tensor', tensor);
    if (tensor.depth !== depth) throw mismatch('tensor', `a depth of ${depth} for this map`, describeSize(tensor));
    const result = fold(product(unfold(tensor)), tensor.rows, tensor.columns);
    checkTensor('the mode-3 product', result);
    return result;
  };
}

function explicitMap(matrix: DenseMatrix, pseudoinverse: DenseMatrix): LinearMap {
  const { rows, columns } = matrix;
  const forward = alongDepth(columns, (unfolded) => matrixProduct(matrix, unfolded));
  const backward = alongDepth(rows, (unfolded) => matrixProduct(pseudoinverse, unfolded));
  return { rows, columns, matrix, pseudoinverse, keepsReal: !matrix.imaginary, forward, backward };
}

/** Scaled so that squares neither overflow nor vanish. */
function withLargestOne(matrix: DenseMatrix): DenseMatrix {
  const { real, imaginary } = matrix;
  const largest = real.reduce((most, value, at) => Math.max(most, Math.abs(value), Math.abs(imaginary?.[at] ?? 0)), 0);
  return dividedBy(matrix, largest || 1);
}

/** The left singular vectors of the mode-3 unfolding as rows, largest first, and below them zeros. */
function dataMatrix(data: Tensor | undefined, rows: number, depth: number): DenseMatrix {
  if (!data) throw mismatch('data', 'the tensor that u3 is computed from', data);
  const unfolded = unfold(alongDepth(depth, withLargestOne)(data));
  const vectors = svd(matrixProduct(unfolded, adjoint(unfolded))).leftVectors(Math.min(rows, depth));
  const { real, imaginary } = adjoint(vectors);
  const matrix = zeroMatrix(rows, depth, imaginary !== undefined);
  matrix.real.set(real);
  matrix.imaginary?.set(imaginary!);
  return matrix;
}

/** One of the twelve named maps, for tensors of `depth` slices. M⁺ = Mᴴ in all of them. */
export function namedMap(name: TransformName, depth: number, options: NamedMapOptions = {}): LinearMap {
  checkOptions(options, ['shape', 'slices', 'data']);
  const { shape = 'inv', slices = Math.min(SURJECTIVE_ROWS, depth), data } = options;
  if (!TRANSFORMS.includes(name)) throw mismatch('name', `one of ${TRANSFORMS.join(', ')}`, name);
  if (!SHAPES.includes(shape)) throw mismatch('shape', `one of ${SHAPES.join(', ')}`, shape);
  checkCount('depth', depth);
  checkCount('slices', slices, depth);
  if (options.slices !== undefined && shape !== 'surj') throw mismatch('shape', 'surj when slices is given', shape);
  const size = transformSize(shape, depth);
  const rows = shape === 'surj' ? slices : size;
  if (name === 'u3' || rows < size) {
    const matrix = name === 'u3' ? dataMatrix(data, rows, depth) : transformCorner(name, size, rows, depth);
    return explicitMap(matrix, adjoint(matrix));
  }

  let matrix: DenseMatrix | undefined;
  return {
    rows,
    columns: depth,
    // The FFT needs neither matrix, and they are large for a long series.
    get matrix() {
      return (matrix ??= transformCorner(name, size, rows, depth));
    },
    get pseudoinverse() {
      return adjoint(this.matrix);
    },
    keepsReal: true,
    forward: alongDepth(depth, fastTransform(name, size, false, rows)),
    backward: alongDepth(rows, fastTransform(name, size, true, depth)),
  };
}

/** The map of any matrix of full rank, with one column for each slice of the tensors. */
export function matrixMap(input: MatrixInput): LinearMap {
  const matrix = toMatrix('M', input);
  const tolerance = Math.max(matrix.rows, matrix.columns) * Number.EPSILON;
  return explicitMap(matrix, fullRankPseudoinverse(matrix, 'M', tolerance));
}
