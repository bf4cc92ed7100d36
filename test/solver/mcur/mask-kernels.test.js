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
  square,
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

/** One byte for each square of 16 pixels. The floors hold in full where it is 255. */
const scales = bytes(6, (place) => [255, 60, 255, 140, 255, 30][place]);
const scaled = (value, scale) => (value * (scale + 1) + 128) >> 8;
const [NOISE, FLOOR, EDGE_FLOOR, CONTRAST] = [2, 8, 7, 60];
const [LEVEL_SHARE, SHADE_SHARE, DARK_SHARE, DEEP_SHARE] = [15, 77, 128, 170];
const isDim = (darker, level, scale) =>
  darker > 0 && darker < Math.min(share(level, DARK_SHARE), scale < 255 ? scaled(CONTRAST, scale) : 255);

test('votes from level, edge and colour, and where shade may be', () => {
  const colour = bytes(HALF_PIXELS, () => between(0, 6) >> 1);
  const planes = times(3, () => bytes(PIXELS));
  kernels.pixelVotes(
    ...[frame, background, margins, colour, scales].map(at),
    ...[WIDTH, HEIGHT, NOISE, FLOOR, EDGE_FLOOR, LEVEL_SHARE, SHADE_SHARE, DARK_SHARE, DEEP_SHARE, CONTRAST],
    ...planes.map(at),
  );
  const expected = image(WIDTH, HEIGHT, (x, y, pixel) => {
    const steps = y === 0 || y === HEIGHT - 1 ? [0, 0] : [1, WIDTH];
    const [level, darker] = [background[pixel], background[pixel] - frame[pixel]];
    const [scale, tint] = [scales[3 * (y >> 4) + (x >> 4)], colour[halfPixel(x, y)]];
    const texture = half(sum(steps.map((step) => across((place) => background[place], pixel, step))));
    const edge = sum(steps.map((step) => across(residual, pixel, step)));
    const edgeLimit = NOISE + scaled(EDGE_FLOOR, scale) + half(margins[pixel] + half(texture));
    const soft = Math.max(votesFor(edge, edgeLimit), tint) < 2 && isDim(darker, level, scale);
    const hard = !soft && edge <= edgeLimit + half(texture) && darker < share(level, DEEP_SHARE) && tint < 3;
    const plain = NOISE + scaled(FLOOR, scale) + margins[pixel] + share(level, scaled(LEVEL_SHARE, scale));
    const total =
      votesFor(Math.abs(darker), plain + soft * share(level, SHADE_SHARE)) + votesFor(edge, edgeLimit) + tint;
    return [Math.min(3, total), 255 * (soft && darker > plain), 255 * (hard && darker > plain)];
  });
  planes.forEach((plane, part) => {
    expectNear(
      plane,
      expected.map((values) => values[part]),
    );
    expect(new Set(plane).size).toBeGreaterThan(1);
  });
});

test.each([255, 90])('the outline at full size, where the floors are scaled by %i', (scale) => {
  const [core, near, shadows] = [0.1, 0.4, 0.2].map((part) => bytes(HALF_PIXELS, () => 255 * (uniform() < part)));
  const [pooled, out] = [bytes(PIXELS, () => between(0, 120)), bytes(PIXELS)];
  const [pooledFloor, usualMargin] = [20, 4];
  // One square has nothing to show, and is passed over.
  image(16, 16, (x, y) => (pooled[y * WIDTH + 16 + x] = core[halfPixel(16 + x, y)] = near[halfPixel(16 + x, y)] = 0));
  const peaks = bytes(6);
  kernels.squareMaxima(at(pooled), WIDTH, HEIGHT, at(peaks));
  kernels.outlineMask(
    ...[frame, background, margins, pooled, peaks, bytes(2, () => scale)].map(at),
    ...[WIDTH, HEIGHT, NOISE, FLOOR, LEVEL_SHARE, DARK_SHARE, CONTRAST, pooledFloor, usualMargin],
    ...[at(core), at(near), at(shadows), HALF_WIDTH, 1, at(out)],
  );
  const expected = image(WIDTH, HEIGHT, (x, y, pixel) => {
    const [level, darker, margin] = [background[pixel], background[pixel] - frame[pixel], margins[pixel]];
    const [change, least] = [Math.abs(darker), scaled(FLOOR, scale) + share(level, scaled(LEVEL_SHARE, scale))];
    const steps = y < 3 || y >= HEIGHT - 3 ? [] : [3, 3 * WIDTH];
    const thin = steps.some(
      (step) => Math.min(residual(pixel - step), residual(pixel + step)) - residual(pixel) > least,
    );
    const leastPooled = Math.max(
      pooledFloor + 3 * Math.max(0, margin - usualMargin),
      scale < 255 ? 2 * scaled(CONTRAST, scale) : 0,
    );
    const alone =
      change > 2 * least + half(margin) && pooled[pixel] > leastPooled && (thin || !isDim(darker, level, scale));
    const small = halfPixel(x, y);
    return 255 * Boolean(core[small] || (near[small] && change > least + margin + NOISE) || (alone && !shadows[small]));
  });
  expectNear(out, expected);
});

/** One region, whose rows are of many lengths. */
function triangle() {
  const mask = bytes(PIXELS, (pixel) => {
    const [x, y] = [pixel % WIDTH, Math.floor(pixel / WIDTH)];
    return 255 * (y > 2 && y < 18 && x > 2 && x < 2 * y - 1);
  });
  const { runs, runCount: count } = findRegions(heap, { address: at(mask), width: WIDTH, height: HEIGHT }, 255);
  const pixels = [...mask.keys()].filter((pixel) => mask[pixel]);
  const exits = pixels.flatMap((pixel) => STEPS.filter((step) => !mask[pixel + step]).map((step) => [pixel, step]));
  return { mask, runs, count, pixels, exits };
}

const slope = (plane, pixel, step) => plane[pixel + step] - plane[pixel - step];
const slopeSigns = (pixels) =>
  pixels.flatMap((pixel) =>
    [1, WIDTH].map((step) => Math.sign(slope(frame, pixel, step) * slope(background, pixel, step))),
  );

test('the sums that describe a blob', () => {
  const { mask, runs, count, pixels, exits } = triangle();
  const sums = integers(8 * count);
  kernels.blobSums(runs, count, ...[mask, frame, background, margins].map(at), WIDTH, HEIGHT, at(sums));
  const contrast = (plane) => sum(exits.map(([pixel, step]) => Math.abs(plane[pixel] - plane[pixel + 2 * step])));
  const differences = pixels.map((pixel) => frame[pixel] - background[pixel]);
  const isInner = (pixel) => pixel >= 5 * WIDTH && pixel < PIXELS - 5 * WIDTH;
  // A chequered half of every second pixel within four.
  const around = square(2, (x, y) => ((x + y) % 2 ? [] : 2 * (y * WIDTH + x))).flat();
  const novel = pixels.filter((pixel) => {
    const levels = (isInner(pixel) ? around : [0]).map((step) => background[pixel + step]);
    return Math.max(Math.min(...levels) - frame[pixel], frame[pixel] - Math.max(...levels)) > margins[pixel] + 2;
  });
  expectNear(sums.subarray(0, 8), [
    ...[contrast(frame), contrast(background), sum(exits.map(([pixel]) => margins[pixel])), exits.length],
    ...[sum(differences), sum(differences.map(Math.abs)), novel.length, sum(slopeSigns(pixels.filter(isInner)))],
  ]);
});

test('the sums that tell shade from an object', () => {
  const { mask, runs, count, pixels, exits } = triangle();
  const [votes, sums] = [bytes(PIXELS, () => between(0, 3)), floats(8 * count)];
  kernels.shadeSums(runs, count, at(mask), at(votes), at(frame), at(background), WIDTH, HEIGHT, at(sums));
  const shared = (plane) =>
    sum(
      pixels.flatMap((pixel) => [1, WIDTH].map((step) => slope(plane, pixel, step) * slope(background, pixel, step))),
    );
  const levels = [frame, background].map((plane) => sum(pixels.map((pixel) => plane[pixel])));
  const open = exits.filter(([pixel, step]) => votes[pixel + step] < 3);
  const signs = slopeSigns(pixels);
  const agreement = [sum(signs), sum(signs.map(Math.abs))];
  expectNear(sums.subarray(0, 8), [
    shared(frame),
    shared(background),
    ...levels,
    exits.length,
    open.length,
    ...agreement,
  ]);
});

test('the contrasts along an outline', () => {
  const { mask, runs, count, exits } = triangle();
  const [changed, sums] = [bytes(PIXELS, (pixel) => mask[pixel] || 255 * (uniform() < 0.2)), integers(4 * count)];
  kernels.outlineContrasts(runs, count, at(mask), at(changed), at(background), at(frame), WIDTH, HEIGHT, 1, at(sums));
  const seen = exits.filter(([pixel, step]) => !changed[pixel + step]);
  const contrast = (plane) =>
    sum(
      seen.map(([pixel, step]) => Math.abs(plane[pixel] - plane[pixel + (changed[pixel + 2 * step] ? 1 : 2) * step])),
    );
  expectNear(sums.subarray(0, 4), [contrast(background), contrast(frame), seen.length, exits.length - seen.length]);
});
