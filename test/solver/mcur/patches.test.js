import { expect, test } from 'vitest';
import { project, STILL, translation } from '../../../dist/frames/pose.js';
import { fitHomography } from '../../../dist/solver/mcur/registration/homography.js';
import {
  allocateLandmarks,
  chooseLandmarks,
  forEachMatch,
  matchPatches,
  tally,
} from '../../../dist/solver/mcur/registration/patches.js';
import { at, bytes, heap, image } from './kernel-bench.js';

const SIZE = { width: 161, height: 121, channels: 1 };
const waves = (x, y) => 128 + 45 * Math.sin(x / 3.1 + y / 9) + 45 * Math.cos(y / 2.7 - x / 13);
const levelsOf = (shade) => image(SIZE.width, SIZE.height, (x, y) => Math.round(shade(x, y)));

function picture(shade) {
  const levels = levelsOf(shade);
  return { ...SIZE, address: at(bytes(levels.length, (pixel) => levels[pixel])) };
}

function landmarksOf(shade) {
  const room = allocateLandmarks(heap, SIZE, { across: 8, down: 6 });
  heap.u8(room.plane.address, SIZE.width * SIZE.height).set(levelsOf(shade));
  return chooseLandmarks(heap, room);
}

const marks = landmarksOf(waves);

test('each tile with detail gives a landmark, and a plain one gives none', () => {
  expect(marks.count).toBe(48);
  expect(landmarksOf(() => 90).count).toBe(0);
});

test('patches are in place under any gain and offset, and are not once the picture has moved', () => {
  const inPlace = (shade, pose = STILL) => tally(heap, matchPatches(heap, marks, picture(shade), pose)).inPlace;
  expect(inPlace((x, y) => 0.4 * waves(x, y) + 30)).toBe(48);
  expect(inPlace((x, y) => waves(x - 1, y - 1))).toBe(0);
  expect(inPlace((x, y) => waves(x - 0.7, y + 0.6), translation(0.7, -0.6))).toBe(48);
});

test('patches beyond the other picture are not visited', () => {
  const centres = [];
  forEachMatch(heap, matchPatches(heap, marks, picture(waves), translation(80, 0)), (_, __, x) => centres.push(x));
  expect(centres.length).toBeGreaterThan(12);
  expect(Math.max(...centres)).toBeLessThan(SIZE.width - 80 - 7);
});

test('one step finds a small turn and shift, though a quarter of the picture moves otherwise', () => {
  const truth = [1, -0.004, 0.5, 0.004, 1, -0.6, 0, 0, 1];
  const moved = picture((x, y) =>
    x < 80 && y < 60 ? waves(x + 1, y - 1) : waves(x + 0.004 * y - 0.5, y - 0.004 * x + 0.6),
  );
  const found = fitHomography(heap, matchPatches(heap, marks, moved, STILL), SIZE);
  for (const place of [
    [40, 90],
    [120, 30],
    [120, 90],
  ]) {
    const [[x, y], [trueX, trueY]] = [found, truth].map((pose) => project(pose, ...place));
    expect(Math.hypot(x - trueX, y - trueY)).toBeLessThan(0.08);
  }
});
