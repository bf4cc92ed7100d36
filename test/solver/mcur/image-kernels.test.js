import { expect, test } from 'vitest';
import {
  at,
  between,
  bilinear,
  bytes,
  clamp,
  expectNear,
  floats,
  image,
  integers,
  kernels,
  noise,
  sampler,
  scratch,
  square,
  sum,
  times,
  uniform,
} from './kernel-bench.js';

const [WIDTH, HEIGHT] = [37, 11];
const PIXELS = WIDTH * HEIGHT;

test('halving takes means of four, and pads with the edges', () => {
  const [source, out] = [noise(PIXELS), bytes(20 * 8)];
  const read = sampler(source, WIDTH, HEIGHT);
  kernels.halvePlane(at(source), WIDTH, HEIGHT, at(out), 20, 8);
  expectNear(
    out,
    image(20, 8, (x, y) => bilinear(read, 2 * x + 0.5, 2 * y + 0.5)),
    0.5,
  );
});

test.each([
  [0, 0],
  [5, -27],
  [-70, 41],
  [900, 3],
])('a shift by %i, %i sixteenths is bilinear', (dx, dy) => {
  const [source, out] = [noise(PIXELS), bytes(PIXELS)];
  const read = sampler(source, WIDTH, HEIGHT);
  kernels.shiftPlane(at(source), WIDTH, HEIGHT, dx, dy, at(out), WIDTH, HEIGHT);
  expectNear(
    out,
    image(WIDTH, HEIGHT, (x, y) => bilinear(read, x + dx / 16, y + dy / 16)),
    0.5,
  );
});

test.each([4, 8, 32])('gains are interpolated between the centres of cells of %i', (cell) => {
  const [columns, rows] = [Math.ceil(WIDTH / cell), Math.ceil((HEIGHT + 3) / cell)];
  const [source, out, gains] = [noise(PIXELS), bytes(PIXELS), bytes(2 * columns * rows)];
  const logs = floats(columns * rows, () => 2 * uniform() - 1);
  kernels.gainsFromLogs(at(logs), logs.length, -1, at(gains));
  kernels.applyGains(at(source), WIDTH, 3, HEIGHT, 0, WIDTH, at(gains), columns, rows, cell, 4, at(out), scratch);
  const read = sampler(
    logs.map((log) => Math.exp(-log)),
    columns,
    rows,
  );
  const gainAt = (x, y) => bilinear(read, (x + 0.5) / cell - 0.5, (y + 3.5) / cell - 0.5);
  expectNear(
    out,
    image(WIDTH, HEIGHT, (x, y, pixel) => clamp((source[pixel] + 4) * gainAt(x, y) - 4, 0, 255)),
    0.85,
  );
});

test('planes convert to and from YCbCr and packed RGB', () => {
  const [packed, planes, out] = [noise(3 * PIXELS), bytes(3 * PIXELS), bytes(3 * PIXELS)];
  packed.set([0, 0, 255, 255, 0, 0, 255, 255, 0, 255, 255, 255]);
  kernels.splitRgb(at(packed), PIXELS, at(planes));
  expectNear(
    planes,
    image(PIXELS, 3, (pixel, channel) => packed[3 * pixel + channel]),
  );
  kernels.joinRgb(at(planes), PIXELS, at(out));
  expect(out).toEqual(packed);

  kernels.planesToLuma(at(planes), PIXELS, at(out));
  kernels.planesToChroma(at(planes), PIXELS, at(out) + PIXELS);
  const toYuv = ([r, g, b], y = 0.299 * r + 0.587 * g + 0.114 * b) => [y, 128 + (b - y) / 1.772, 128 + (r - y) / 1.402];
  expectNear(
    out,
    image(PIXELS, 3, (pixel, channel) => toYuv(packed.subarray(3 * pixel))[channel]),
    1,
  );

  const [cb, cr] = [noise(19 * 6), noise(19 * 6)];
  kernels.yuvToPlanes(at(planes), at(cb), at(cr), WIDTH, 1, 0, HEIGHT, at(out));
  const toRgb = (y, u, v) => [y + 1.402 * v, y - 0.344136 * u - 0.714136 * v, y + 1.772 * u];
  const expected = times(3, (channel) =>
    image(WIDTH, HEIGHT, (x, y, pixel, half = (y >> 1) * 19 + (x >> 1)) =>
      clamp(toRgb(planes[pixel], cb[half] - 128, cr[half] - 128)[channel], 0, 255),
    ),
  );
  expectNear(out, expected.flat(), 0.6);
});

test.each([
  [1, 0],
  [2, 36],
  [4, 120],
])('a box of radius %i exceeds %i', (radius, limit) => {
  const [source, out] = [noise(PIXELS).fill(0, 0, 3 * WIDTH), bytes(PIXELS)];
  const read = sampler(source, WIDTH, HEIGHT);
  kernels.boxExceeds(at(source), WIDTH, HEIGHT, 3, radius, limit, at(out), scratch);
  expectNear(
    out,
    image(WIDTH, HEIGHT, (x, y) => 255 * (sum(square(radius, (dx, dy) => read(x + dx, y + dy) & 3)) > limit)),
  );
});

const halfway = (a, b) => (b < a ? Math.floor((a + b) / 2) : Math.ceil((a + b) / 2));

test.each([
  ['clearWhere', (a, b) => a & ~b, (a, b) => kernels.clearWhere(a, b, PIXELS)],
  ['differences', (a, b) => Math.abs(a - b), (a, b) => kernels.differences(a, b, PIXELS, a)],
  ['markChanges', (a, b) => 255 * (Math.abs(a - b) > 70), (a, b) => kernels.markChanges(a, b, PIXELS, 1, 70, a)],
  ['blendNoise', (a, b) => (b === 255 ? a : a === 255 ? b : halfway(a, b)), (a, b) => kernels.blendNoise(a, b, PIXELS)],
  [
    'addDifferences',
    (a, b) => Math.min(254, a + 4 * Math.abs(a - b)),
    (a, b) => kernels.addDifferences(a, b, PIXELS, a),
  ],
])('%s works byte by byte, and writes nothing past its end', (_, formula, kernel) => {
  const [first, second] = [noise(PIXELS + 16).fill(255, 0, 4), noise(PIXELS).fill(255, 2, 6)];
  const expected = [...first].map((value, index) => (index < PIXELS ? formula(value, second[index]) : value));
  kernel(at(first), at(second));
  expectNear(first, expected);
});

test('the sums that alignment needs', () => {
  const [plane, patch, edges] = [bytes(WIDTH * 20, () => between(90, 110)), noise(256), bytes(PIXELS)];
  kernels.clampedEdges(at(plane), PIXELS, WIDTH, at(edges));
  expectNear(
    edges,
    times(PIXELS, (pixel) => 8 + clamp(plane[pixel + WIDTH] - plane[pixel], -8, 8)),
  );
  expect(kernels.sumDifferences(at(plane), at(patch), 251)).toBe(
    sum(times(251, (pixel) => Math.abs(plane[pixel] - patch[pixel]))),
  );
});

test('every length of a tail is stored, and nothing after it', () => {
  const [ones, source] = [bytes(16, () => 255), bytes(16, (place) => place + 1)];
  for (let count = 1; count <= 16; count++) {
    const out = bytes(17, () => 99);
    kernels.differences(at(ones), at(source), count, at(out));
    expectNear(
      out,
      times(17, (place) => (place < count ? 254 - place : 99)),
    );
  }
});

test('levels are counted', () => {
  const [plane, counts] = [noise(PIXELS), integers(256).fill(7)];
  kernels.countLevels(at(plane), PIXELS, at(counts));
  expectNear(
    counts,
    times(256, (level) => plane.filter((value) => value === level).length),
  );
});

test('a tint is no colour, and colours that vary are', () => {
  const gray = times(100, () => between(10, 100));
  const tinted = bytes(300, (place) => gray[place % 100] * [2, 1, 1][Math.floor(place / 100)]);
  expect(kernels.colourSpread(at(tinted), 100, 1)).toBeLessThan(0.001);
  // Red and blue are each 50 from their means, and all three come to 300.
  const chequered = bytes(300, (place) => (place >= 100 && place < 200 ? 100 : 50 + 100 * (place % 2)));
  expect(kernels.colourSpread(at(chequered), 100, 1)).toBeCloseTo(1 / 3, 3);
});
