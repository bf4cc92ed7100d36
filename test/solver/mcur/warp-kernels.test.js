import { expect, test } from 'vitest';
import {
  at,
  between,
  bilinear,
  bytes,
  expectNear,
  floats,
  image,
  kernels,
  noise,
  sampler,
  times,
} from './kernel-bench.js';

const [WIDTH, HEIGHT] = [37, 21];
const source = noise(WIDTH * HEIGHT);

function warp(pose, outside, width, height) {
  // The last byte shows a write beyond the end.
  const out = bytes(width * height + 1, () => 99);
  kernels.warpPlane(at(source), WIDTH, HEIGHT, at(floats(9, (place) => pose[place])), outside, at(out), width, height);
  expect(out.at(-1)).toBe(99);
  return out.subarray(0, -1);
}

test('a still pose copies a plane', () => {
  expectNear(warp([1, 0, 0, 0, 1, 0, 0, 0, 1], 0, WIDTH, HEIGHT), [...source]);
});

test.each([
  ['a shift', [1, 0, -3.3, 0, 1, 2.71, 0, 0, 1]],
  ['a turn and a zoom', [0.813, -0.2071, 4.03, 0.2071, 0.813, -5.11, 0, 0, 1]],
  ['a tilt', [1.1, 0.05, -2.2, -0.02, 0.9, 1.3, 0.004, -0.007, 1]],
])('%s is bilinear, with the edges repeated or a level outside', (_, pose) => {
  const read = sampler(source, WIDTH, HEIGHT);
  for (const outside of [-1, 7]) {
    const expected = image(43, 26, (x, y) => {
      const [u, v, w] = [0, 3, 6].map((row) => pose[row] * x + pose[row + 1] * y + pose[row + 2]);
      const isBeyond = Math.abs(u / w - (WIDTH - 1) / 2) > WIDTH / 2 || Math.abs(v / w - (HEIGHT - 1) / 2) > HEIGHT / 2;
      return isBeyond && outside >= 0 ? outside : bilinear(read, u / w, v / w);
    });
    // Half a level for rounding, and as much for each axis's steps of 1/256.
    expectNear(warp(pose, outside, 43, 26), expected, 1.5);
  }
});

test.each([NaN, Infinity, -1e30, 0])('a pose of %f throughout reads nothing but the source', (value) => {
  const corners = [source[0], source[WIDTH - 1], source.at(-WIDTH), source.at(-1)];
  for (const level of warp(new Array(9).fill(value), -1, 5, 3)) expect(corners).toContain(level);
});

test.each([true, false])('a canvas is a running mean, whose weights grow: %s', (adds) => {
  const [canvas, weights, fresh] = times(3, () => noise(101));
  const shares = bytes(101, () => between(0, 1) * between(1, 48));
  const totals = times(101, (pixel) => weights[pixel] + shares[pixel]);
  const means = times(
    101,
    (pixel) => canvas[pixel] + ((fresh[pixel] - canvas[pixel]) * shares[pixel]) / (totals[pixel] || 1),
  );
  const grown = adds ? totals.map((total) => Math.min(255, total)) : [...weights];
  kernels.blendIn(at(canvas), at(weights), at(fresh), at(shares), 101, adds);
  expectNear(canvas, means, 0.5);
  expectNear(weights, grown);
});

test('unseen cells alone are scrambled, in every plane', () => {
  const [columns, rows, channels] = [5, 3, 3];
  const seen = bytes(columns * rows, (cell) => 255 * (cell % 4 > 0));
  const planes = bytes(16 * seen.length * channels, () => 50);
  kernels.scrambleCells(at(planes), columns, rows, channels, at(seen), 1);
  const read = sampler(planes, 4 * columns, 4 * rows * channels);
  const isNoise = (column, row) => new Set(image(4, 4, (x, y) => read(4 * column + x, 4 * row + y))).size > 1;
  expect(image(columns, rows * channels, isNoise)).toEqual(
    times(seen.length * channels, (cell) => !seen[cell % seen.length]),
  );
});
