import { expect, test } from 'vitest';
import { findRegions } from '../../../dist/solver/regions.js';
import {
  at,
  between,
  bytes,
  expectNear,
  floats,
  heap,
  image,
  integers,
  kernels,
  sum,
  times,
  uniform,
} from './kernel-bench.js';

const [WIDTH, HEIGHT] = [37, 21];
const PIXELS = WIDTH * HEIGHT;
const [HALF_WIDTH, HALF_PIXELS] = [19, 19 * 11];
const STEPS = [-1, 1, -WIDTH, WIDTH];

const background = bytes(PIXELS, () => between(100, 150));
const frame = bytes(PIXELS, (pixel) => background[pixel] + (pixel % 200 < 100 ? between(-25, -15) : between(-90, 60)));
const margins = bytes(PIXELS, () => between(0, 9));

const half = (value) => (value + 1) >> 1;
const share = (value, factor) => Math.round((value * factor) / 256);
const votesFor = (difference, threshold) => sum([1, 2, 3].map((halves) => +(difference > halves * half(threshold))));
const residual = (pixel) => (frame[pixel] - background[pixel] + 256) >> 1;
const across = (read, pixel, step) => Math.abs(read(pixel + step) - read(pixel - step));
const halfPixel = (x, y) => (y >> 1) * HALF_WIDTH + (x >> 1);

test('votes from colour', () => {
  const [count, out] = [301, bytes(301)];
  kernels.chromaVotes(at(frame), at(background), at(margins), count, 20, 50, at(out));
  const both = (read, pixel) => Math.abs(read(pixel)) + Math.abs(read(count + pixel));
  const expected = times(count, (pixel) =>
    votesFor(
      both((place) => frame[place] - background[place], pixel),
      20 +
        margins[pixel] +
        share(
          both((place) => background[place] - 128, pixel),
          50,
        ),
    ),
  );
  expectNear(out, expected);
});

test('votes from level, edge and colour, and where shade may be', () => {
  const [colour, votes, shade] = [bytes(HALF_PIXELS, () => between(0, 4) >> 1), bytes(PIXELS), bytes(PIXELS)];
  kernels.pixelVotes(
    at(frame),
    at(background),
    at(margins),
    at(colour),
    WIDTH,
    HEIGHT,
    8,
    7,
    15,
    77,
    128,
    at(votes),
    at(shade),
  );
  const expected = image(WIDTH, HEIGHT, (x, y, pixel) => {
    const steps = y === 0 || y === HEIGHT - 1 ? [0, 0] : [1, WIDTH];
    const [level, darker] = [background[pixel], background[pixel] - frame[pixel]];
    const texture = half(sum(steps.map((step) => across((place) => background[place], pixel, step))));
    const edge = votesFor(
      sum(steps.map((step) => across(residual, pixel, step))),
      7 + half(margins[pixel] + half(texture)),
    );
    const shaded = Math.max(edge, colour[halfPixel(x, y)]) < 2 && darker > 0 && darker < share(level, 128);
    const plain = 8 + margins[pixel] + share(level, 15);
    const total = votesFor(Math.abs(darker), plain + shaded * share(level, 77)) + edge + colour[halfPixel(x, y)];
    return [Math.min(3, total), 255 * (shaded && darker > plain)];
  });
  expectNear(
    [...votes, ...shade],
    [0, 1].flatMap((part) => expected.map((pair) => pair[part])),
  );
  expect(new Set(shade).size).toBe(2);
});

test('the outline at full size', () => {
  const [core, near] = [0.1, 0.4].map((part) => bytes(HALF_PIXELS, () => 255 * (uniform() < part)));
  const out = bytes(PIXELS);
  kernels.outlineMask(
    at(frame),
    at(background),
    at(margins),
    WIDTH,
    HEIGHT,
    8,
    15,
    128,
    32,
    at(core),
    at(near),
    HALF_WIDTH,
    1,
    at(out),
  );
  const expected = image(WIDTH, HEIGHT, (x, y, pixel) => {
    const [level, darker] = [background[pixel], background[pixel] - frame[pixel]];
    const [change, threshold] = [Math.abs(darker), 8 + margins[pixel] + share(level, 15)];
    const steps = y < 3 || y >= HEIGHT - 3 ? [] : [3, 3 * WIDTH];
    const thin = steps.some(
      (step) => Math.min(residual(pixel - step), residual(pixel + step)) - residual(pixel) > threshold,
    );
    const alone = change > 2 * threshold && (thin || darker < 0 || darker >= share(level, 128));
    return 255 * Boolean(core[halfPixel(x, y)] || (near[halfPixel(x, y)] && change > threshold) || alone);
  });
  expectNear(out, expected);
});

/** One region, whose rows are of many lengths. */
function triangle() {
  const mask = bytes(PIXELS, (pixel) => {
    const [x, y] = [pixel % WIDTH, Math.floor(pixel / WIDTH)];
    return 255 * (y > 2 && y < 18 && x > 2 && x < 2 * y - 1);
  });
  const { runs, count } = findRegions(heap, { address: at(mask), width: WIDTH, height: HEIGHT }, 255);
  const pixels = [...mask.keys()].filter((pixel) => mask[pixel]);
  const exits = pixels.flatMap((pixel) => STEPS.filter((step) => !mask[pixel + step]).map((step) => [pixel, step]));
  return { mask, runs, count, pixels, exits };
}

test('the sums that tell shade from an object', () => {
  const { mask, runs, count, pixels, exits } = triangle();
  const [votes, sums] = [bytes(PIXELS, () => between(0, 3)), floats(8 * count)];
  kernels.shadeSums(at(runs), count, at(mask), at(votes), at(frame), at(background), WIDTH, HEIGHT, at(sums));
  const slope = (plane, pixel, step) => plane[pixel + step] - plane[pixel - step];
  const shared = (plane) =>
    sum(
      pixels.flatMap((pixel) => [1, WIDTH].map((step) => slope(plane, pixel, step) * slope(background, pixel, step))),
    );
  const levels = [frame, background].map((plane) => sum(pixels.map((pixel) => plane[pixel])));
  const open = exits.filter(([pixel, step]) => votes[pixel + step] < 3);
  expectNear(sums.subarray(0, 6), [shared(frame), shared(background), ...levels, exits.length, open.length]);
});

test('the contrasts along an outline', () => {
  const { mask, runs, count, exits } = triangle();
  const [changed, sums] = [bytes(PIXELS, (pixel) => mask[pixel] || 255 * (uniform() < 0.2)), integers(4 * count)];
  kernels.outlineContrasts(
    at(runs),
    count,
    at(mask),
    at(changed),
    at(background),
    at(frame),
    WIDTH,
    HEIGHT,
    1,
    at(sums),
  );
  const seen = exits.filter(([pixel, step]) => !changed[pixel + step]);
  const contrast = (plane) =>
    sum(
      seen.map(([pixel, step]) => Math.abs(plane[pixel] - plane[pixel + (changed[pixel + 2 * step] ? 1 : 2) * step])),
    );
  expectNear(sums.subarray(0, 4), [contrast(background), contrast(frame), seen.length, exits.length - seen.length]);
});
