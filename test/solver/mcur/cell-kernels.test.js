import { expect, test } from 'vitest';
import { gridFor } from '../../../dist/solver/mcur/image/grid.js';
import { measureLight } from '../../../dist/solver/mcur/illumination/light-map.js';
import {
  at,
  between,
  bytes,
  clamp,
  expectNear,
  floats,
  heap,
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

const [COLUMNS, ROWS] = [21, 11];
const CELLS = COLUMNS * ROWS;
const [WIDTH, HEIGHT] = [4 * COLUMNS, 4 * ROWS];
const PIXELS = WIDTH * HEIGHT;

const mean = (values) => sum(values) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
const inCell = (column, row, read) => image(4, 4, (x, y) => read((4 * row + y) * WIDTH + 4 * column + x, x, y));
const ascending = (values) => values.toSorted((a, b) => a - b);

test("a cell's gain, misfit, texture, level and tilt", () => {
  const [frame, plate, light, facts] = [noise(PIXELS), noise(PIXELS), floats(4 * CELLS + 16), floats(4 * CELLS + 16)];
  kernels.measureCells(at(frame), at(plate), COLUMNS, ROWS, 1, 4, at(light), at(facts));
  image(COLUMNS, ROWS, (column, row, cell) => {
    const [seen, known] = [frame, plate].map((plane) => inCell(column, row, (pixel) => plane[pixel]));
    const gain = (mean(seen) + 4) / (mean(known) + 4);
    const residual = seen.map((level, index) => level - gain * known[index]);
    const slope = (place) => mean(residual.map((value, index) => value * (place(index) - 1.5))) / 1.25;
    const tilt =
      Math.sqrt(1.25) *
      Math.hypot(
        slope((index) => index % 4),
        slope((index) => index >> 2),
      );
    expect(light[4 * cell]).toBeCloseTo(Math.log(gain), 4);
    expectNear(
      times(4, (fact) => facts[fact * (CELLS + 4) + cell]),
      [deviation(residual), gain * deviation(known), mean(seen) + 4, tilt],
      0.02,
    );
  });
});

test('a sloping light is measured around a plain object, and carried on behind it', () => {
  const grid = gridFor({ width: 2 * WIDTH, height: 2 * HEIGHT, layout: 'gray' }, 8);
  const logGain = (x) => -0.6 * (x / WIDTH);
  const hidden = (x, y) => x >= 32 && x < 52 && y >= 12 && y < 32;
  const plate = bytes(PIXELS, () => between(100, 200));
  const levels = image(WIDTH, HEIGHT, (x, y, pixel) =>
    hidden(x, y) ? 30 : Math.round((plate[pixel] + 4) * Math.exp(logGain(x)) - 4),
  );
  const [frame, map] = [bytes(PIXELS, (pixel) => levels[pixel]), floats(2 * CELLS)];
  const [seen, known] = [frame, plate].map((plane) => ({ ...grid.thumbnail, address: at(plane) }));
  expect(measureLight(heap, grid, seen, known, at(map))).toMatchObject({ known: true, trusted: 1 - 25 / CELLS });
  expectNear(
    map.subarray(0, CELLS),
    image(COLUMNS, ROWS, (column, row) => +!hidden(4 * column, 4 * row)),
  );
  expectNear(
    map.subarray(CELLS),
    image(COLUMNS, ROWS, (column) => logGain(4 * column + 1.5)),
    0.015,
  );
});

test('distances by cell are blurred means', () => {
  const [a, b, out] = [noise(3 * PIXELS), noise(3 * PIXELS), floats(CELLS + 4)];
  times(3, (channel) => inCell(5, 2 + channel * ROWS, (pixel) => (a[pixel] = b[pixel] ^ 1)));
  kernels.cellDistances(at(a), at(b), COLUMNS, ROWS, 3, at(out), scratch);
  const own = (column, row) =>
    mean(times(3, (channel) => inCell(column, row + channel * ROWS, (pixel) => Math.abs(a[pixel] - b[pixel]))).flat());
  const read = sampler(image(COLUMNS, ROWS, own), COLUMNS, ROWS);
  const blurred = (x, y) => sum(square(1, (dx, dy) => ((2 - dx * dx) * (2 - dy * dy) * read(x + dx, y + dy)) / 16));
  expectNear(
    out.subarray(0, CELLS),
    image(COLUMNS, ROWS, (x, y) => Math.min(blurred(x, y), 1.25 * read(x, y))),
    1e-3,
  );
});

test('samples are ranked, voted on and chosen cell by cell', () => {
  const count = 7;
  const distances = floats(count * CELLS, () => 20 * uniform());
  const ofCell = (cell) => times(count, (sample) => distances[sample * CELLS + cell]);
  const [least, winners, chosen, first, second] = [
    floats(CELLS),
    integers(CELLS),
    bytes(count * CELLS),
    floats(CELLS, () => 1),
    floats(CELLS),
  ];
  kernels.leastDistances(at(distances), CELLS, count, 2, at(least));
  expectNear(
    least,
    times(CELLS, (cell) => ascending(ofCell(cell))[2]),
  );
  const most = floats(CELLS);
  kernels.mostVoted(at(distances), CELLS, count, at(winners), at(most));
  expectNear(
    most,
    times(CELLS, (cell) => Math.max(...ofCell(cell))),
  );
  expectNear(
    winners,
    times(CELLS, (cell) => ofCell(cell).indexOf(Math.max(...ofCell(cell)))),
  );
  kernels.chooseNearest(at(distances), at(least), CELLS, count, 1.5, 2, 6, at(chosen));
  expectNear(
    chosen,
    image(CELLS, count, (cell, _, index) => 255 * (distances[index] <= 1.5 * (Math.min(least[cell], 6) + 2))),
  );
  kernels.addAgreement(at(distances), 4, CELLS, 0.5, at(first), at(second));
  const votes = times(CELLS, (cell) => 0.5 / (1 + (distances[cell] / 4) ** 2) ** 2);
  expectNear([...first, ...second], [...votes.map((vote) => vote + 1), ...votes], 1e-5);
  expect(kernels.lowQuantile(at(distances), CELLS, 0.3, scratch)).toBeCloseTo(
    ascending([...distances.subarray(0, CELLS)])[Math.floor(0.3 * CELLS)],
    1,
  );
});

test('a look claims the samples near it, and is copied cell by cell', () => {
  const [distances, marks, votes] = [floats(CELLS, uniform), bytes(CELLS), floats(CELLS, () => 2)];
  kernels.claimSamples(at(distances), CELLS, 0.25, 0.5, at(marks), at(votes));
  expectNear(
    [...marks, ...votes],
    [...distances.map((distance) => distance <= 0.25), ...distances.map((distance) => 2 * (distance > 0.5))],
  );
  const [from, into] = [noise(3 * PIXELS), bytes(3 * PIXELS)];
  kernels.copyCell(at(from), at(into), WIDTH, HEIGHT, 3, 2 * COLUMNS + 5);
  expectNear(
    into,
    image(WIDTH, 3 * HEIGHT, (x, y, pixel) => (x >> 2 === 5 && (y % HEIGHT) >> 2 === 2 ? from[pixel] : 0)),
  );
});

test.each([128, 205])('the quantile at %i / 256 of the chosen samples', (share) => {
  const [count, width, step] = [11, 37, 37 * 3];
  const [samples, chosen, out] = [
    noise(count * step),
    bytes(count * 5, (index) => 255 * (index % 5 > 0 && uniform() < 0.7)),
    bytes(step),
  ];
  kernels.chosenQuantile(at(samples), step, count, width, 3, at(chosen), 5, 8, share, at(out), scratch);
  const expected = image(width, 3, (x, _, pixel) => {
    const values = times(count, (sample) =>
      chosen[5 * sample + (x >> 3)] ? [samples[sample * step + pixel]] : [],
    ).flat();
    return ascending(values)[(values.length * share) >> 8] ?? 255;
  });
  expectNear(out, expected);
});

test('the steps of the robust fit', () => {
  const [measured, fitted] = times(2, () => floats(CELLS, uniform));
  const [weights, out, sums] = [floats(CELLS, () => +(uniform() < 0.7)), floats(CELLS), floats(3)];
  kernels.clippedResiduals(at(measured), at(weights), at(fitted), CELLS, 0.125, 0.25, 0.3, at(out), at(sums));
  const [errors, used] = [
    times(CELLS, (cell) => measured[cell] - 0.125 - fitted[cell]),
    [...weights].map((weight) => weight || 0.25),
  ];
  const clipped = errors.map((error, cell) => used[cell] * clamp(error, -0.3, 0.3));
  expectNear(out, clipped, 1e-6);
  expectNear(sums, [sum(clipped), sum(errors.map((error, cell) => used[cell] * Math.abs(error))), sum(used)], 1e-3);
  kernels.mixValues(at(out), 0.5, at(fitted), 2, 1, CELLS);
  expectNear(
    out,
    clipped.map((value, cell) => 0.5 * value + 2 * (fitted[cell] + 1)),
    1e-5,
  );

  const count = kernels.blockChanges(at(measured), at(weights), at(fitted), at(weights), COLUMNS, ROWS, at(out));
  const blocks = image(COLUMNS >> 2, ROWS >> 2, (column, row) =>
    image(4, 4, (x, y) => (4 * row + y) * COLUMNS + 4 * column + x).filter((cell) => weights[cell]),
  );
  const changes = blocks
    .filter((cells) => cells.length >= 8)
    .map((cells) => mean(cells.map((cell) => fitted[cell] - measured[cell])));
  expectNear(out.subarray(0, count), changes, 1e-5);
});

test.each([1, 3])('fillFromMemory adds the change around a hidden cell to what it was, in %i channels', (channels) => {
  const [columns, rows, share, rate] = [11, 7, 0.5, 0.25];
  const cells = columns * rows;
  const known = times(cells, () => between(0, 1));
  const before = times(channels, () => times(cells, uniform));
  const now = before.map((values, channel) => values.map((value) => value + 0.1 * (channel + 1)));
  const asMap = (planes) => floats((1 + channels) * cells, (index) => [...known, ...planes.flat()][index]);
  const map = asMap(now.map((values) => values.map((value, cell) => (known[cell] ? value : 9))));
  const memory = floats(4 * cells);
  kernels.joinCells(at(asMap(before)), cells, channels, at(memory));
  kernels.fillFromMemory(
    at(map),
    at(memory),
    columns,
    rows,
    channels,
    share,
    rate,
    0.1,
    at(floats(4 * cells)),
    scratch,
  );
  const filled = now.flatMap((values) => values.map((value, cell) => (known[cell] ? value : 9 + share * (value - 9))));
  expectNear(map, [...known, ...filled], 1e-5);
  const remembered = (cell, part) => (part < channels ? before[part][cell] + 0.1 * (part + 1) : 0);
  expectNear(
    memory,
    times(4 * cells, (index) => remembered(index >> 2, index & 3)),
    1e-5,
  );
});

test('fillFromMemory takes in the mean change whole, and a limited share of the rest', () => {
  const [changes, mean, rate, limit] = [[0.1, 0.15, 0.95, 0, 0, 0], 0.2, 0.25, 0.15];
  const map = floats(12, (index) => (index < 6 ? 1 : changes[index - 6]));
  const memory = floats(24);
  kernels.fillFromMemory(at(map), at(memory), 3, 2, 1, 1, rate, limit, at(floats(24)), scratch);
  const expected = changes.flatMap((change) => [mean + rate * clamp(change - mean, -limit, limit), 0, 0, 0]);
  expectNear(memory, expected, 1e-6);
});
