import { expect, test } from 'vitest';
import {
  at,
  between,
  bytes,
  expectNear,
  floats,
  heap,
  image,
  kernels,
  noise,
  sampler,
  scratch,
  square,
  sum,
  times,
  uniform,
} from './kernel-bench.js';

const [WIDTH, HEIGHT] = [37, 21];
const PIXELS = WIDTH * HEIGHT;

test.each([
  [WIDTH, HEIGHT],
  [1, 1],
  [16, 2],
])('differences are pooled with their signs, at %i × %i', (width, height) => {
  const [frame, background, out] = [noise(width * height), noise(width * height), bytes(width * height)];
  kernels.poolDifferences(at(frame), at(background), width, height, at(out), scratch);
  const difference = sampler(
    [...frame].map((level, pixel) => level - background[pixel]),
    width,
    height,
  );
  const blurred = (x, y) => sum(square(1, (dx, dy) => (2 - dx * dx) * (2 - dy * dy) * difference(x + dx, y + dy))) / 16;
  expectNear(
    out,
    image(width, height, (x, y) => Math.min(255, Math.round(2 * Math.abs(blurred(x, y))))),
  );
});

test('the largest byte of each square takes nothing from beyond the edge', () => {
  const [plane, out] = [bytes(PIXELS, () => 255 * uniform() ** 40), bytes(6)];
  kernels.squareMaxima(at(plane), WIDTH, HEIGHT, at(out));
  const read = sampler(plane, WIDTH, HEIGHT);
  expectNear(
    out,
    image(3, 2, (column, row) => Math.max(...image(16, 16, (x, y) => read(16 * column + x, 16 * row + y)))),
  );
});

test('maxima spread across and then down fill a square', () => {
  const [plane, across, out] = [noise(PIXELS), bytes(PIXELS), bytes(PIXELS)];
  kernels.spreadMaxima(at(plane), WIDTH, HEIGHT, 2, 1, at(across));
  kernels.spreadMaxima(at(across), WIDTH, HEIGHT, 2, WIDTH, at(out));
  const read = sampler(plane, WIDTH, HEIGHT);
  expectNear(
    out,
    image(WIDTH, HEIGHT, (x, y) => Math.max(...square(2, (dx, dy) => read(x + dx, y + dy)))),
  );
});

test("margins grow with the background's edges", () => {
  const [margins, background, out] = [bytes(PIXELS, () => between(0, 200)), noise(PIXELS), bytes(PIXELS)];
  kernels.addEdgeMargins(at(margins), at(background), WIDTH, HEIGHT, 128, at(out));
  const edge = (pixel) =>
    Math.max(...[-1, 1, -WIDTH, WIDTH].map((step) => Math.abs(background[pixel + step] - background[pixel])));
  // The two rows at each end may lack a neighbour.
  const inner = times(PIXELS - 4 * WIDTH, (place) => place + 2 * WIDTH);
  expectNear(
    inner.map((pixel) => out[pixel]),
    inner.map((pixel) => Math.min(255, margins[pixel] + Math.round(edge(pixel) / 2))),
  );
  expect(out.every((margin, pixel) => margin >= margins[pixel])).toBe(true);
});

test('runs are painted', () => {
  const [runs, mask] = [heap.u16(heap.allocate(12), 6), bytes(PIXELS)];
  runs.set([0, 3, 2, 20, 17, 20]);
  kernels.paintRuns(at(runs), 2, WIDTH, at(mask));
  expectNear(
    mask,
    image(WIDTH, HEIGHT, (x, y) => 255 * ((y === 0 && x >= 3 && x < 5) || (y === 20 && x >= 17))),
  );
});

test.each([
  [11, 7],
  [2, 1],
])(
  "the median of %i × %i cells is taken along rows and then columns, and spares each cell's weight",
  (columns, rows) => {
    const light = floats(4 * columns * rows, uniform);
    const medianAlong = (plane, [dx, dy]) => {
      const read = sampler(plane, columns, rows);
      return image(
        columns,
        rows,
        (x, y) => times(5, (k) => read(x + (k - 2) * dx, y + (k - 2) * dy)).sort((a, b) => a - b)[2],
      );
    };
    const planes = times(4, (part) => times(columns * rows, (cell) => light[4 * cell + part]));
    const expected = planes.map((plane, part) => (part < 3 ? medianAlong(medianAlong(plane, [1, 0]), [0, 1]) : plane));
    kernels.medianOfCells(at(light), columns, rows);
    expectNear(
      light,
      times(light.length, (place) => expected[place % 4][place >> 2]),
    );
  },
);
