import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { animal, ground, over, roaming, shoot } from '../../../scripts/scene/arena.js';
import { hash } from '../../../scripts/scene/random.js';
import { scratch } from '../../cli/harness.js';
import { errorOf, filmAndSeparate, fMeasure, SIZE } from './arenas.js';
import { writeClip } from './stored-clips.js';

const [HALL, YARD] = [ground(1), ground(2)];
const ANIMAL = animal(roaming(SIZE), 10, 7);
const USUAL = over(HALL, ANIMAL);
const outline = ({ shots }) => shots.map(({ first, last, kind, view }) => `${first}-${last} ${view ?? kind}`);

const UPSETS = {
  black: () => 0,
  flat: () => 128,
  white: () => 255,
  static: (x, y, index) => 255 * hash(x, y, index),
  blinded: (...place) => 4 * USUAL(...place),
  dark: (...place) => 0.02 * USUAL(...place),
  elsewhere: over(YARD, ANIMAL),
  knocked: over((x, y) => HALL(x + 9, y - 6), ANIMAL),
};

test('frames away from any upsets keep their masks', async () => {
  const FRAMES = 180;
  const upset = fc.record({
    kind: fc.constantFrom(...Object.keys(UPSETS)),
    first: fc.integer({ min: 0, max: FRAMES - 1 }),
    length: fc.integer({ min: 1, max: 35 }),
  });
  const keepsMasks = async (upsets) => {
    const near = (index, reach) =>
      upsets.find(({ first, length }) => index >= first - reach && index < first + length + reach);
    const { mask } = await filmAndSeparate(FRAMES, (x, y, index) =>
      (UPSETS[near(index, 0)?.kind] ?? USUAL)(x, y, index),
    );
    expect(fMeasure(mask, ANIMAL, (index) => !near(index, 4))).toBeGreaterThan(0.93);
  };
  await fc.assert(fc.asyncProperty(fc.array(upset, { minLength: 1, maxLength: 3 }), keepsMasks), {
    seed: 10,
    numRuns: 8,
    endOnFailure: true,
  });
});

test('shots list blank frames and cuts, and a view that comes back keeps its number', async () => {
  const painterAt = (index) => (index < 12 ? UPSETS.black : index >= 70 && index < 110 ? UPSETS.elsewhere : USUAL);
  const result = await filmAndSeparate(150, (x, y, index) => painterAt(index)(x, y, index), {
    emit: ['mask', 'background', 'plates'],
  });
  expect(outline(result)).toEqual(['0-11 blank', '12-69 0', '70-109 1', '110-149 0']);
  expect(errorOf(result.plates[0], HALL)).toBeLessThan(1);
  expect(errorOf(result.plates[1], YARD)).toBeLessThan(1);
  expect(errorOf(result.plate, HALL)).toBeLessThan(1);
  expect(errorOf(result.background[5], () => 0)).toBeLessThan(1);
  expect(result.metrics[5].foreground).toBe(0);
  expect(fMeasure(result.mask, ANIMAL, (index) => index >= 12)).toBeGreaterThan(0.95);
});

test.each([
  ['a lamp that is switched on', (x, y, index) => USUAL(x, y, index) * (index < 50 ? 0.45 : 0.9 + x / 800)],
  [
    'a lorry that fills the view',
    (x, y, index) => (Math.abs(x - 25 * (index - 50)) < 160 ? YARD(x - 25 * index, y) : HALL(x, y)),
  ],
  ['a plain arena', over(() => 180, ANIMAL)],
])('%s is one shot', async (_, painter) => {
  const result = await filmAndSeparate(100, painter);
  expect(outline(result)).toEqual(['0-99 0']);
  expect(result.warnings).toEqual([]);
});

test('each of many short shots is a view of its own', async () => {
  const views = Array.from({ length: 20 }, (_, view) => ground(10 + view));
  const result = await filmAndSeparate(200, (x, y, index) => views[Math.floor(index / 10)](x, y));
  expect(outline(result)).toEqual(views.map((_, view) => `${10 * view}-${10 * view + 9} ${view}`));
  expect(Math.max(...result.metrics.map(({ foreground }) => foreground))).toBe(0);
});

test('a plate of another view makes every frame unreliable, with a warning', async () => {
  const plate = join(scratch(), 'yard.y4m');
  writeClip(plate, shoot({ ...SIZE, frames: 1 }, YARD));
  const result = await filmAndSeparate(40, USUAL, { plate });
  expect(result.unreliable).toEqual([{ first: 0, last: 39 }]);
  expect(result.warnings).toEqual([expect.stringMatching(/frames 0 to 39.*unreliable/)]);
});
