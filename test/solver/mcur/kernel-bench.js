// What the tests of the default method's kernels share. Sizes are no multiples of a vector.
import { expect } from 'vitest';
import { Workspace } from '../../../dist/kernels/workspace.js';

export const { heap } = new Workspace(1);
export const { kernels } = heap;

let seed = 1;
export const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
export const between = (low, high) => low + Math.floor(uniform() * (high - low + 1));
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** Views of the kernels' memory, filled by `make`. Pass `at(view)` to a kernel. */
export const bytes = (count, make = () => 0) => filled(heap.u8(heap.allocate(count), count), make);
export const floats = (count, make = () => 0) => filled(heap.f32(heap.allocate(4 * count), count), make);
export const integers = (count) => heap.i32(heap.allocate(4 * count), count);
export const noise = (count) => bytes(count, () => between(0, 255));
export const at = (view) => view.byteOffset;
export const scratch = heap.allocate(1 << 16);

function filled(view, make) {
  view.set(times(view.length, make));
  return view;
}

/** Reads a plane by column and row, with its edges repeated. */
export const sampler = (plane, width, height) => (x, y) =>
  plane[clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1)];
export const image = (width, height, make) =>
  times(width * height, (pixel) => make(pixel % width, Math.floor(pixel / width), pixel));
export const square = (radius, make) => image(2 * radius + 1, 2 * radius + 1, (x, y) => make(x - radius, y - radius));

export function expectNear(actual, expected, tolerance = 0) {
  expect(actual).toHaveLength(expected.length);
  const wrong = expected.findIndex((value, index) => !(Math.abs(value - actual[index]) <= tolerance));
  expect(wrong, `value ${wrong} is ${actual[wrong]}, not ${expected[wrong]}`).toBe(-1);
}

/** Reads between the pixels of a `sampler`. */
export function bilinear(read, x, y) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row) => read(left, row) + (x - left) * (read(left + 1, row) - read(left, row));
  return along(top) + (y - top) * (along(top + 1) - along(top));
}
