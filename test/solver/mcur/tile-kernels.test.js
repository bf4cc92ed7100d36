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
  kernels,
  noise,
  sampler,
  scratch,
  times,
  uniform,
} from './kernel-bench.js';

const SIDE = 32;
const LEFT_OUT = -128;
const signed = (byte) => (byte << 24) >> 24;

test('residuals are halved, and levels beyond their range are marked', () => {
  const [frame, background, plate] = times(3, () => noise(203));
  [frame[0], background[0]] = [0, 255];
  const [low, high] = [0, 150].map((least) => bytes(203, () => between(least, least + 100)));
  const [residuals, outside] = [bytes(203), bytes(203)];
  kernels.motionResiduals(...[frame, background, plate, low, high].map(at), 203, at(residuals), at(outside));
  const differences = times(203, (pixel) => frame[pixel] - background[pixel]);
  expectNear(
    [...residuals].map(signed),
    differences.map((difference) => Math.max(LEFT_OUT + 1, Math.floor(difference / 2))),
  );
  const levels = differences.map((difference, pixel) => clamp(plate[pixel] + difference, 0, 255));
  expectNear(
    outside,
    levels.map((level, pixel) => 255 * (level < low[pixel] || level > high[pixel])),
  );
});

test.each([
  [0, 0],
  [32, 32],
])('the tile at %i, %i leaves out what is hidden, and is 0 beyond the plane', (left, top) => {
  const [width, height] = [53, 41];
  const [residuals, hidden] = [noise(width * height), bytes(width * height, () => 255 * (uniform() < 0.2))];
  const out = noise(SIDE * SIDE);
  kernels.gatherTile(at(residuals), at(hidden), width, height, left, top, at(out));
  const expected = image(SIDE, SIDE, (x, y) => {
    const pixel = (top + y) * width + left + x;
    if (left + x >= width || top + y >= height) return 0;
    return hidden[pixel] ? LEFT_OUT : signed(residuals[pixel]);
  });
  expectNear([...out].map(signed), expected);
});

test('a step of the robust fit is clipped, and ignores what is far off or left out', () => {
  const [count, cutOff] = [200, 2.5];
  const residuals = bytes(count, (pixel) => (pixel % 7 ? between(-20, 20) : LEFT_OUT));
  const [fit, limits] = [floats(count, () => 20 * uniform() - 10), floats(count, () => 2 + 12 * uniform())];
  const [sizes, counts] = [floats(count, uniform), floats(count, () => between(0, 3))];
  const expected = times(count, (pixel) => {
    if (signed(residuals[pixel]) === LEFT_OUT) return [fit[pixel], sizes[pixel], counts[pixel]];
    const [error, limit] = [2 * signed(residuals[pixel]) + 0.5 - fit[pixel], limits[pixel]];
    const step = clamp(error, -limit, limit);
    return [
      fit[pixel] + (Math.abs(error) < cutOff * limit ? step : 0),
      sizes[pixel] + Math.abs(step),
      counts[pixel] + 1,
    ];
  });
  kernels.cleanTowards(at(fit), at(residuals), at(limits), cutOff, count, at(sizes), at(counts));
  expectNear(times(count, (pixel) => [fit[pixel], sizes[pixel], counts[pixel]]).flat(), expected.flat(), 1e-4);

  const means = expected.map(([, size, seen]) => size / Math.max(1, seen));
  kernels.meanSizes(at(sizes), at(counts), count, 1.5, 2, at(limits));
  expectNear([...sizes, ...limits], [...means, ...means.map((size) => 1.5 + 2 * size)], 1e-4);
});

test.each([0, 1, 2, 3])('values are rounded to steps, with the largest in lane %i', (lane) => {
  const values = floats(64, (place) => (place === 20 + lane ? -63.5 : 80 * uniform() - 40));
  const steps = [...values].map((value) => Math.round(2 * value));
  expect(kernels.roundToSteps(at(values), 64)).toBe(0.5);
  expectNear(values, steps);
});

test.each([0, 1, 2])('a tile that is doubled %i times is added to its square, as far as the planes go', (doublings) => {
  const [scale, weights] = [2 ** doublings, [1, -0.344, 1.772]];
  const tile = floats(SIDE * SIDE, () => 200 * uniform() - 100);
  const read = sampler(tile, SIDE, SIDE);
  for (const [width, height] of [
    [SIDE * scale + 9, SIDE * scale + 6],
    [SIDE * scale - 3, 21],
  ]) {
    const [planes, left, top] = [noise(3 * width * height), 4, 2];
    const expected = weights.flatMap((weight, channel) =>
      image(width, height, (x, y, pixel) => {
        const [u, v] = [x - left, y - top].map((place) => (place + 0.5) / scale - 0.5);
        const isInside = Math.min(u, v) > -0.5 && Math.max(u, v) < SIDE - 0.5;
        return clamp(planes[channel * width * height + pixel] + (isInside ? weight * bilinear(read, u, v) : 0), 0, 255);
      }),
    );
    const shares = floats(3, (channel) => weights[channel]);
    kernels.addTile(at(tile), doublings, at(shares), at(planes), width, height, 3, left, top, scratch);
    expectNear(planes, expected, 0.501);
  }
});

test.each([
  ['keepLeast', Math.min],
  ['keepMost', Math.max],
])('%s stops at its count', (name, pick) => {
  const [own, other] = [noise(48), noise(48)];
  const expected = times(48, (place) => (place < 37 ? pick(own[place], other[place]) : own[place]));
  kernels[name](at(own), at(other), 37);
  expectNear(own, expected);
});
