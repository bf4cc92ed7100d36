import { expect, test } from 'vitest';
import {
  at,
  between,
  bytes,
  expectNear,
  floats,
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
  [WIDTH, HEIGHT, [0, 0, WIDTH, HEIGHT]],
  [WIDTH, HEIGHT, [16, 3, 32, 9]],
  [1, 1, [0, 0, 1, 1]],
  [16, 2, [0, 0, 16, 2]],
])('differences are pooled with their signs, at %i × %i in the box %j', (width, height, box) => {
  const [frame, background, out] = [noise(width * height), noise(width * height), bytes(width * height)];
  kernels.poolDifferences(at(frame), at(background), width, height, ...box, at(out), scratch);
  const [left, top, right, bottom] = box;
  const isInBox = (x, y) => x >= left && x < right && y >= top && y < bottom;
  const difference = sampler(
    [...frame].map((level, pixel) => level - background[pixel]),
    width,
    height,
  );
  const blurred = (x, y) => sum(square(1, (dx, dy) => (2 - dx * dx) * (2 - dy * dy) * difference(x + dx, y + dy))) / 16;
  expectNear(
    out,
    image(width, height, (x, y) => isInBox(x, y) * Math.min(255, Math.round(2 * Math.abs(blurred(x, y))))),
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

test('the largest byte of each block', () => {
  const [plane, out] = [noise(PIXELS), noise(10 * 6)];
  kernels.blockMaxima(at(plane), WIDTH, HEIGHT, 2, at(out));
  const read = sampler(plane, WIDTH, HEIGHT);
  expectNear(
    out,
    image(10, 6, (column, row) => Math.max(...image(4, 4, (x, y) => read(4 * column + x, 4 * row + y)))),
  );
});

test('floors fall with the peak beside them, unless that is noise', () => {
  const peaks = bytes(5, (place) => [10, 11, 60, 150, 250][place]);
  expect(kernels.scaleFloors(at(peaks), 5, 10, 200, 0.01, 0.2, 0.5, 0.125)).toBe(250);
  expectNear(
    peaks,
    [1, 0.125, 0.4, 0.75, 1].map((share) => Math.floor(256 * share - 1)),
  );
});

test('maxima spread over a square', () => {
  const [plane, out] = [noise(PIXELS), bytes(PIXELS)];
  kernels.spreadMaxima(at(plane), WIDTH, HEIGHT, 2, at(out), scratch);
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

test('the mean size of floats, and the number of those far from their mean', () => {
  const values = floats(16, () => uniform() - 0.5);
  expect(kernels.meanSize(at(values), 13)).toBeCloseTo(sum(times(13, (cell) => Math.abs(values[cell]))) / 13, 6);
  expect(kernels.countOutliers(at(floats(5, (cell) => [7, 9, 10, 11, 13][cell])), 5, 2)).toBe(2);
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
