// The classifier's kernels, with its real weights, against a plain version that works pixel by pixel.
import { describe, expect, test } from 'vitest';
import { findBlobs } from '../../../dist/solver/mcur/segmentation/blobs.js';
import { differingTiles, featuresOf } from '../../../dist/solver/mcur/segmentation/comparison.js';
import { loadNetwork, runNetwork } from '../../../dist/solver/mcur/segmentation/network.js';
import { DIFFERS } from '../../../dist/solver/mcur/segmentation/tuning.js';
import {
  at,
  between,
  bilinear,
  bytes,
  clamp,
  expectNear,
  floats,
  heap,
  integers,
  image,
  kernels,
  noise,
  sampler,
  scratch,
  sum,
  times,
} from './kernel-bench.js';

const [COLUMNS, ROWS] = [7, 3];
const [WIDTH, HEIGHT] = [16 * COLUMNS, 16 * ROWS];

// A still picture, with something bright and restless in one corner, a changed pixel and a coloured spot.
const STILL = image(WIDTH + 2, HEIGHT + 2, () => between(20, 50));
const restless = () =>
  image(WIDTH + 2, HEIGHT + 2, (x, y, place) => (x < 22 && y < 19 ? between(120, 255) : STILL[place]));
const LUMAS = [
  restless().with(41 * (WIDTH + 2) + 57, STILL[41 * (WIDTH + 2) + 57] ^ 128),
  STILL,
  restless(),
  restless(),
];
const [BLUE, RED, ...NOISES] = [255, 255, 20, 30, 40].map((most) =>
  image(WIDTH / 2, HEIGHT / 2, () => between(0, most)),
);
const HALVES = [BLUE.with(54, BLUE[54] ^ 128), RED.map((level) => level ^ between(0, 3)), BLUE, RED, ...NOISES];
const stacked = (planes, width, height) => ({
  address: at(
    bytes(
      planes.length * width * height,
      (place) => planes[Math.floor(place / (width * height))][place % (width * height)],
    ),
  ),
  width,
  height,
});
const comparison = {
  lumas: stacked(LUMAS, WIDTH + 2, HEIGHT + 2),
  halves: stacked(HALVES, WIDTH / 2, HEIGHT / 2),
  frameNoise: 9,
  lightChange: 70,
};

const [seen, expected, earlier, later] = LUMAS.map((plane) => (x, y) => plane[(y + 1) * (WIDTH + 2) + x + 1]);
const [blue, red, plateBlue, plateRed, ...noises] = HALVES.map((plane) => sampler(plane, WIDTH / 2, HEIGHT / 2));
const colour = (x, y) => Math.min(255, Math.abs(blue(x, y) - plateBlue(x, y)) + Math.abs(red(x, y) - plateRed(x, y)));
const block = (side, x, y, read) => image(side, side, (dx, dy) => read(side * x + dx, side * y + dy));

function logLevels(quarters) {
  const power = Math.floor(Math.log2(quarters + 4));
  return Math.floor(256 * (power - 3 + (quarters + 4) / 2 ** power));
}

function cellDiffers(column, row) {
  const excess = (size, own) => Math.max(0, size - Math.ceil(0.75 * own) - DIFFERS.floor);
  const luma = block(8, column, row, (x, y) =>
    excess(Math.abs(seen(x, y) - expected(x, y)), noises[0](x >> 1, y >> 1)),
  );
  return (
    sum(luma) + sum(block(4, column, row, (x, y) => excess(colour(x, y), noises[2](x, y)))) >
    (DIFFERS.least * comparison.frameNoise) / 4
  );
}
const cells = sampler(image(2 * COLUMNS, 2 * ROWS, cellDiffers), 2 * COLUMNS, 2 * ROWS);
const MARKED = image(COLUMNS, ROWS, (column, row) =>
  image(4, 4, (x, y) => cells(2 * column + x - 1, 2 * row + y - 1)).includes(true),
);
const isMarked = (x, y, side, marks = MARKED) => marks[Math.floor(y / side) * COLUMNS + Math.floor(x / side)];

/** A map is a list of channels for each pixel, which is all zeros outside the tiles. */
function mapOf(level, channels, marks, make) {
  const [width, height] = [WIDTH >> level, HEIGHT >> level];
  const zeros = times(channels, () => 0);
  const pixels = image(width, height, (x, y) => (isMarked(x, y, 16 >> level, marks) ? make(x, y) : zeros));
  const read = (x, y) => (x < 0 || y < 0 || x >= width || y >= height ? zeros : pixels[y * width + x]);
  return { level, channels, marks, read, clamped: sampler(pixels, width, height) };
}

function plainFeatures(x, y) {
  const total = (read) => sum(block(2, x, y, read));
  const residual = (u, v) => seen(u, v) - expected(u, v);
  const slope = (read) =>
    total((u, v) =>
      Math.min(255, Math.abs(read(u + 1, v) - read(u - 1, v)) + Math.abs(read(u, v + 1) - read(u, v - 1))),
    );
  const changes = [earlier, later].map((other) => total((u, v) => Math.abs(seen(u, v) - other(u, v))));
  const saturation = (...planes) => Math.min(255, sum(planes.map((read) => Math.abs(read(x, y) - 128))));
  return [
    total((u, v) => Math.max(0, residual(u, v))),
    total((u, v) => Math.max(0, -residual(u, v))),
    4 * Math.max(...block(2, x, y, residual).map(Math.abs)),
    ...[seen, expected, (u, v) => residual(u, v) >> 1].map(slope),
    Math.min(...changes),
    Math.max(...changes),
    4 * colour(x, y),
    ...noises.map((read) => read(x, y)),
    total(expected),
    4 * Math.max(0, saturation(blue, red) - saturation(plateBlue, plateRed)),
    comparison.frameNoise,
    comparison.lightChange,
  ].map(logLevels);
}

function plainLayer(map, { inputs, outputs, side, dilation, weights }, marks, floor) {
  const [stride, reach] = [side === 2 ? 2 : 1, (side - 1) >> 1];
  const eights = times(outputs / 8, (eight) => weights + eight * (32 + 16 * inputs * side * side));
  const [biases, values] = [
    eights.map((first) => heap.i32(first, 8)),
    eights.map((first) => heap.i16(first + 32, 8 * inputs * side * side)),
  ];
  return mapOf(map.level + stride - 1, outputs, marks, (x, y) => {
    const taps = image(side, side, (dx, dy) =>
      map.read(stride * x + dilation * (dx - reach), stride * y + dilation * (dy - reach)),
    ).flat();
    return times(outputs, (output) => {
      const products = taps.map(
        (value, tap) => value * values[output >> 3][8 * (tap & ~1) + 2 * (output % 8) + (tap & 1)],
      );
      return clamp(Math.floor((biases[output >> 3][output % 8] + sum(products)) / 2048), floor, 32767);
    });
  });
}

function plainRise(coarse, fine, marks) {
  const quarterWay = (near, far) => Math.ceil((near + Math.ceil((near + far) / 2)) / 2);
  const ends = (place) => [place >> 1, (place >> 1) + (place & 1 ? 1 : -1)];
  return mapOf(fine.level, fine.channels, MARKED, (x, y) =>
    fine.read(x, y).map((value, channel) => {
      if (!isMarked(x, y, 16 >> fine.level, marks)) return value;
      const column = (u) => quarterWay(...ends(y).map((v) => coarse.clamped(u, v)[channel] ?? 0));
      return Math.min(32767, value + quarterWay(...ends(x).map(column)));
    }),
  );
}

function plainNetwork(network, map) {
  const skips = [];
  let marks = MARKED;
  for (const layer of network) {
    if (layer.side === 2) skips.push(map);
    map = plainLayer(map, layer, marks, layer === network.at(-1) ? -32768 : 0);
    if (layer.prunes) marks = image(COLUMNS, ROWS, (x, y) => map.read(x, y)[0] > 0);
    if (layer.rises) map = plainRise(map, skips.pop(), marks);
  }
  return map;
}

function expectMap({ address, channels }, plain) {
  const stored = (x, y) => [...heap.i16(address + 2 * channels * ((y + 2) * (WIDTH / 2 + 4) + x + 2), channels)];
  const inTiles = (read) =>
    image(WIDTH / 2, HEIGHT / 2, (x, y) => (isMarked(x, y, 8, plain.marks) ? read(x, y) : [])).flat();
  expectNear(inTiles(stored), inTiles(plain.read));
}

describe('the classifier', () => {
  const network = loadNetwork(heap);
  const tiles = differingTiles(heap, comparison);
  const features = featuresOf(heap, comparison, tiles);
  const { map: last, tiles: left } = runNetwork(heap, network, features, tiles);
  const plain = mapOf(1, 16, MARKED, plainFeatures);
  const plainLast = plainNetwork(network, plain);

  test('looks around what differs, and nowhere else', () => {
    const marked = image(COLUMNS, ROWS, (column, row, place) => (MARKED[place] ? column | (row << 16) : [])).flat();
    expect([...heap.i32(tiles.address, tiles.count)]).toEqual(marked);
    expect([isMarked(0, 0, 16), isMarked(56, 40, 16), isMarked(108, 0, 16), isMarked(108, 40, 16)]).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });

  test('has the features of their formulas', () => expectMap(features, plain));

  test('has the layers of their formulas', () => expectMap(last, plainLast));

  test.each([0, 1, 2])('weighs each pixel of a frame that is halved %i times', (halvings) => {
    const [factor, decision] = [2 << halvings, -20];
    const [width, height] = [(WIDTH << halvings) - 5, (HEIGHT << halvings) - 3];
    const [frame, background, out] = [noise(width * height), noise(width * height), bytes(width * height)];
    // prettier-ignore
    kernels.weighPixels(
      last.address, COLUMNS, ROWS, left.address, left.count, halvings,
      at(frame), at(background), width, height, decision, at(out), scratch,
    );
    const excesses = image(width, height, (x, y, place) => {
      const term = (channel) =>
        bilinear((u, v) => plainLast.clamped(u, v)[channel], (x + 0.5) / factor - 0.5, (y + 0.5) / factor - 0.5) / 256;
      const residual = frame[place] - background[place];
      const odds = term(0) + (term(residual > 0 ? 1 : 2) * logLevels(4 * Math.abs(residual))) / 256;
      return isMarked(x, y, 16 << halvings, plainLast.marks) ? clamp(8 * odds - decision / 2, 0, 127) : 0;
    });
    expect(excesses.filter((excess) => excess > 2).length).toBeGreaterThan(100);
    expectNear(
      [...out].map((level) => Math.max(0, level - 128)),
      excesses,
      1.6,
    );
  });
});

test.each([
  [0, 0],
  [-2.25, 1.5],
  [30.75, -40],
])('a neighbouring frame is shifted by %f and %f', (across, down) => {
  const [width, height] = [29, 21];
  const [source, plane] = [noise(width * height), bytes(34 * 34)];
  const [pose, tiles] = [floats(9, (place) => [1, 0, across, 0, 1, down, 0, 0, 1][place]), integers(4)];
  tiles.set([0, 1, 1 << 16, (1 << 16) + 1]);
  kernels.shiftTiles(at(source), width, height, at(pose), at(tiles), 4, at(plane), 2);
  const wanted = image(32, 32, (x, y) => bilinear(sampler(source, width, height), x + across, y + down));
  expectNear(
    image(32, 32, (x, y) => plane[34 * (y + 1) + x + 1]),
    wanted,
    across === 0 ? 0 : 1.5,
  );
});

test('a blob has the mean evidence and residual of its pixels', () => {
  const [width, height] = [45, 6];
  const inside = (place) => place >= width && place < 3 * width && place % width >= 4 && place % width < 41;
  const [frame, background] = [noise(width * height), noise(width * height)];
  const evidence = bytes(width * height, (place) =>
    inside(place) ? between(128, 255) : place === 5 * width ? 200 : 0,
  );
  const mean = (read) =>
    expect.closeTo(sum(times(width * height, (place) => (inside(place) ? read(place) : 0))) / 74, 9);
  const weighed = { evidence: { address: at(evidence), width, height }, frame: at(frame), background: at(background) };
  expect(findBlobs(heap, weighed, 2).blobs).toEqual([
    {
      ...{ left: 4, top: 1, right: 41, bottom: 3, area: 74 },
      evidence: mean((place) => (evidence[place] - 128) / 8),
      brighter: mean((place) => frame[place] - background[place]),
      contrast: mean((place) => Math.abs(frame[place] - background[place])),
    },
  ]);
});
