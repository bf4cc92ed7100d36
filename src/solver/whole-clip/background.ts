import type { Address, Heap } from '../../kernels/heap.js';
import {
  allocateMatrix,
  columnRange,
  copy,
  diagonalMatrix,
  type Matrix,
  rowAddress,
  rowRange,
  valuesOf,
} from '../linear/matrix.js';
import { multiply, multiplyAtB } from '../linear/products.js';

/** Frame t is Σₖ weights(t, k) · planes(k), where each row of `planes` is an image. */
export interface Mixture {
  weights: Matrix;
  planes: Matrix;
}

/** image(i, j) · rowGains(t, i) · columnGains(t, j), for row i and column j of frame t. */
export interface Term {
  image: Matrix;
  rowGains: Matrix;
  columnGains: Matrix;
}

/** The gray levels of every frame's background, in one of the two forms that the methods arrive at. */
export type Background = Mixture | { terms: Term[] };

export interface Drawing {
  background: Background;
  width: number;
  height: number;
}

/** Frames drawn together share their reads of the planes. The product kernel works on this many rows. */
export const GROUP_FRAMES = 4;
const TILE_PIXELS = 2048;

export function allocateOnes(heap: Heap, rows: number, columns: number): Matrix {
  const ones = allocateMatrix(heap, rows, columns);
  valuesOf(heap, ones).fill(1);
  return ones;
}

function drawRow(heap: Heap, terms: Term[], frame: number, row: number, target: Address): void {
  const width = terms[0].image.columns;
  heap.kernels.fillBytes(target, 0, 4 * width);
  for (const { image, rowGains, columnGains } of terms) {
    const rowGain = rowAddress(rowGains, frame) + 4 * row;
    const [levels, gains] = [rowAddress(image, row), rowAddress(columnGains, frame)];
    heap.kernels.addWeightedProducts(target, rowGain, 0, levels, 0, gains, 0, 1, width);
  }
}

/**
 * Draws `count` frames from `first`, a tile at a time in reading order, so that no whole frame of floats is stored.
 * `receive` gets the frame's place in the group, its tile of float32 levels, and that tile's first pixel and length.
 */
export function drawTiles(
  heap: Heap,
  { background, width, height }: Drawing,
  first: number,
  count: number,
  receive: (member: number, levels: Address, offset: number, length: number) => void,
): void {
  const tileRows = Math.ceil(TILE_PIXELS / width);
  const buffer = diagonalMatrix(heap, count, tileRows * width + 16, 0);
  for (let top = 0; top < height; top += tileRows) {
    const rows = Math.min(tileRows, height - top);
    if ('planes' in background) {
      const planes = columnRange(background.planes, top * width, rows * width);
      multiply(heap, rowRange(background.weights, first, count), planes, buffer);
    }
    for (let member = 0; member < count; member++) {
      const levels = rowAddress(buffer, member);
      if ('terms' in background) {
        for (let row = 0; row < rows; row++) {
          drawRow(heap, background.terms, first + member, top + row, levels + 4 * row * width);
        }
      }
      receive(member, levels, top * width, rows * width);
    }
  }
}

/** Writes the mean over time of the background to `target`, as bytes. It may overrun by a few. */
export function drawMean(heap: Heap, drawing: Drawing, frames: number, target: Address): void {
  const { background, width, height } = drawing;
  heap.scope(() => {
    const sum = diagonalMatrix(heap, 1, width * height, 0);
    if ('planes' in background) {
      multiply(heap, multiply(heap, allocateOnes(heap, 1, frames), background.weights), background.planes, sum);
    } else {
      for (const { image, rowGains, columnGains } of background.terms) {
        heap.scope(() => {
          const term = multiplyAtB(heap, rowGains, columnGains).address;
          heap.kernels.multiplyElements(term, term, copy(heap, image).address, sum.columns);
          heap.kernels.addScaledFloats(sum.address, term, 1, sum.columns);
        });
      }
    }
    heap.kernels.roundLevels(target, copy(heap, sum, sum, 1 / frames).address, sum.columns);
  });
}
