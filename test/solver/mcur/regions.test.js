import { expect, test } from 'vitest';
import {
  boxesOf,
  dropSmallObjects,
  findRegions,
  paintRegions,
  sumOverRegions,
  UNPAINTED,
} from '../../../dist/solver/regions.js';
import { at, bytes, expectNear, heap, image, noise, square, sum, uniform } from './kernel-bench.js';

const HEIGHT = 11;

/** The regions of a random mask, each as its pixels, by a flood fill. */
function flooded(width, value) {
  const pixels = bytes(width * HEIGHT, () => 255 * (uniform() < 0.45));
  const unseen = new Set([...pixels.keys()].filter((pixel) => pixels[pixel] === value));
  const flood = (x, y) =>
    x >= 0 && x < width && unseen.delete(y * width + x)
      ? [
          { x, y, pixel: y * width + x },
          ...square(1, (dx, dy) => (value === 0 && dx * dy !== 0 ? [] : flood(x + dx, y + dy))).flat(),
        ]
      : [];
  return {
    pixels,
    mask: { address: at(pixels), width, height: HEIGHT },
    all: image(width, HEIGHT, flood).filter(({ length }) => length > 0),
  };
}

// The mask is read 64 pixels at a time.
test.each(
  [1, 37, 64, 65, 128].flatMap((width) => [
    [255, width, 1],
    [0, width, 3],
  ]),
)('the regions of %i in rows of %i, with at least %i pixels, are those of a flood fill', (value, width, leastArea) => {
  const { mask, all } = flooded(width, value);
  const expected = all.filter(({ length }) => length >= leastArea);
  const plane = noise(width * HEIGHT);
  const regions = findRegions(heap, mask, value, leastArea);
  expectNear(
    regions.areas,
    expected.map(({ length }) => length),
  );
  expectNear(
    sumOverRegions(heap, regions, at(plane)),
    expected.map((own) => sum(own.map(({ pixel }) => plane[pixel]))),
  );
  const boxes = expected.flatMap((own) => {
    const [xs, ys] = [own.map(({ x }) => x), own.map(({ y }) => y)];
    return [Math.min(...ys), Math.min(...xs), Math.max(...xs) + 1, Math.max(...ys) + 1];
  });
  expectNear(boxesOf(heap, regions), boxes);
});

test('regions are painted, each with a level of its own or not at all', () => {
  const { mask, all } = flooded(37, 255);
  const plane = noise(37 * HEIGHT);
  const expected = [...plane];
  all.forEach((own, region) => own.forEach(({ pixel }) => region % 2 === 0 && (expected[pixel] = region)));
  paintRegions(heap, findRegions(heap, mask, 255), (region) => (region % 2 ? UNPAINTED : region), at(plane));
  expectNear(plane, expected);
});

test('small objects are dropped', () => {
  const { pixels, mask, all } = flooded(37, 255);
  const kept = all
    .filter(({ length }) => length >= 4)
    .flat()
    .map(({ pixel }) => pixel);
  expect(dropSmallObjects(heap, mask, 4)).toBe(kept.length);
  expectNear(
    pixels,
    [...pixels.keys()].map((pixel) => 255 * kept.includes(pixel)),
  );
});
