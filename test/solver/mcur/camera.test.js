import { expect, test } from 'vitest';
import { animal, ground, over, roaming } from '../../../scripts/scene/arena.js';
import { errorOf, filmAndSeparate, fMeasure, SIZE } from './arenas.js';

const PARK = ground(6);
const ANIMAL = animal(roaming(SIZE), 10, 7);
const about = (scale, angle) => (x, y) => {
  const [across, down] = [scale * (x - 80), scale * (y - 60)];
  return PARK(
    200 + across * Math.cos(angle) - down * Math.sin(angle),
    200 + across * Math.sin(angle) + down * Math.cos(angle),
  );
};

test.each([
  ['pans', (x, y, index) => PARK(x + 1.5 * index, y)],
  ['zooms', (x, y, index) => about(1 - index / 300, 0)(x, y)],
  ['is held in the hand', (x, y, index) => about(1, 0.04 * Math.sin(index / 5))(x + 4 * Math.sin(index / 3), y)],
])('a camera that %s keeps one shot, and finds the animal', async (_, scene) => {
  const { mask, shots, warnings } = await filmAndSeparate(100, over(scene, ANIMAL));
  expect(fMeasure(mask, ANIMAL)).toBeGreaterThan(0.9);
  expect(shots).toHaveLength(1);
  expect(warnings).toEqual([]);
});

test('the panorama of a pan is the whole park, without the animal', async () => {
  const scene = over((x, y, index) => PARK(x + 2 * index, y), ANIMAL);
  const { panorama } = await filmAndSeparate(100, scene, { emit: ['panorama'] });
  expect(Math.abs(panorama.width - (SIZE.width + 198))).toBeLessThan(8);
  const isInner = (x, y) => x > 8 && y > 8 && x < panorama.width - 8 && y < panorama.height - 8;
  const offsets = [-3, -2, -1, 0].flatMap((across) => [-3, -2, -1, 0].map((down) => [across, down]));
  const errors = offsets.map(([across, down]) => errorOf(panorama, (x, y) => PARK(x + across, y + down), isInner));
  expect(Math.min(...errors)).toBeLessThan(3);
});

const within = (x, y, [left, top, right, bottom]) => x >= left && y >= top && x < right && y < bottom;
test.each([
  ['a followed subject', [[60, 40, 90, 85]]],
  [
    'a logo and a clock',
    [
      [4, 4, 44, 14],
      [134, 102, 154, 114],
    ],
  ],
])('a pan is followed behind %s', async (_, boxes) => {
  const scene = (x, y, index) => (boxes.some((box) => within(x, y, box)) ? 255 : PARK(x + 3 * index, y));
  const { panorama } = await filmAndSeparate(50, scene, { emit: ['panorama'] });
  expect(Math.abs(panorama.width - (SIZE.width + 3 * 49))).toBeLessThan(8);
});

test.each([30, 45])('an animal of radius %d on a plain, noisy ground is not taken for the scene', async (radius) => {
  const [floor, covers] = [ground(29, { level: 8, relief: 2 }), animal((index) => [50 + 1.5 * index, 60], radius)];
  const scene = (x, y, index) => (covers(x, y, index) ? 250 : floor(x, y));
  const { panorama } = await filmAndSeparate(40, scene, { noise: 4, emit: ['panorama'] });
  expect(panorama.width).toBe(SIZE.width);
});

test('a pan of twenty widths keeps a sharp plate and a straight panorama', async () => {
  const { plate, panorama, warnings } = await filmAndSeparate(400, (x, y, index) => PARK(x + 8 * index, y), {
    emit: ['panorama'],
  });
  expect(errorOf(plate, PARK, (x, y) => within(x, y, [40, 8, 152, 112]))).toBeLessThan(3);
  expect(panorama.width / (SIZE.width + 8 * 399)).toBeCloseTo(1, 1);
  expect(panorama.height).toBeLessThan(1.15 * SIZE.height);
  expect(warnings).toEqual([]);
});

test('a live run keeps up with changing light and a cut', async () => {
  const YARD = ground(7);
  const scene = (x, y, index) => (index < 80 ? PARK : YARD)(x, y) * (1 - (index * x) / 80_000);
  const { mask, metrics } = await filmAndSeparate(160, over(scene, ANIMAL), { live: true });
  expect(fMeasure(mask, ANIMAL, (index) => index % 80 >= 30)).toBeGreaterThan(0.93);
  expect(Math.max(...metrics.map(({ foreground }) => foreground))).toBeLessThan(0.04);
});
