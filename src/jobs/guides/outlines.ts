import type { Size } from '../../frames/resize.js';
import type { Outline } from '../../outputs/figures/outlines.js';

/** A figure shows no more cells than this along a side. */
const MOST_CELLS = 640;

/** The borders of all places in the source that `labelAt` gives a number above 0. Each is named by `nameOf`. */
export function traceOutlines(
  kind: Outline['kind'],
  source: Size,
  labelAt: (x: number, y: number) => number,
  nameOf: (label: number) => string,
): Outline[] {
  const cell = Math.max(1, Math.max(source.width, source.height) / MOST_CELLS);
  const [columns, rows] = [Math.round(source.width / cell), Math.round(source.height / cell)];
  const at = (column: number, row: number): number =>
    column < 0 || row < 0 || column >= columns || row >= rows ? 0 : labelAt((column + 0.5) * cell, (row + 0.5) * cell);
  const borders = new Map<number, number[]>();
  const add = (labels: number[], ...ends: number[]): void => {
    for (const label of labels[0] === labels[1] ? [] : labels.filter(Boolean)) {
      if (!borders.has(label)) borders.set(label, []);
      borders.get(label)!.push(...ends.map((end) => Math.round(end * cell)));
    }
  };
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const here = at(column, row);
      add([here, at(column, row - 1)], column, row, column + 1, row);
      add([here, at(column - 1, row)], column, row, column, row + 1);
    }
  }
  return [...borders].map(([label, segments]) => ({ kind, name: nameOf(label), segments }));
}

/** Reads a plane of any size at a place in the source. */
export function lookUp(
  plane: ArrayLike<number>,
  { width, height }: Size,
  source: Size,
): (x: number, y: number) => number {
  return (x, y) => {
    const [column, row] = [Math.floor((x * width) / source.width), Math.floor((y * height) / source.height)];
    return column < 0 || row < 0 || column >= width || row >= height ? 0 : plane[row * width + column];
  };
}
