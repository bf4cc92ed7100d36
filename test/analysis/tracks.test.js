import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findBlobs, joinBlobs } from '../../dist/analysis/blobs.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { countSwaps, paint, walk } from '../../scripts/bench/tracks/arena.js';
import { hash } from '../../scripts/scene/random.js';
import { analyse, obstacle } from './helpers.js';

it('measures blobs as sums over their pixels do', () => {
  const { heap } = new Workspace(1);
  const pixels = fc.array(fc.boolean(), { minLength: 70, maxLength: 70 }).filter((set) => set.includes(true));
  const property = fc.property(pixels, (set) => {
    const points = set.flatMap((isSet, at) => (isSet ? [[(at % 10) + 0.5, Math.floor(at / 10) + 0.5]] : []));
    const mean = (value) => points.reduce((sum, point) => sum + value(...point), 0) / points.length;
    const [x, y] = [mean((u) => u), mean((_, v) => v)];
    const [xx, yy] = [mean((u) => (u - x) ** 2) + 1 / 12, mean((_, v) => (v - y) ** 2) + 1 / 12];
    const expected = { area: points.length, x, y, xx, yy, xy: mean((u, v) => (u - x) * (v - y)) };
    const mask = Uint8Array.from(set, (isSet) => (isSet ? 255 : 0));
    const whole = joinBlobs(findBlobs(heap, mask, { width: 10, height: 7 }));
    for (const [name, value] of Object.entries(expected)) expect(whole[name]).toBeCloseTo(value, 8);
  });
  fc.assert(property, { seed: 1 });
});

describe('tracks', () => {
  it('give the exact box of an object from its first frame to its last', async () => {
    const { objects } = await analyse(40, (at) => [at >= 5 && at < 30 && [10 + 3 * at, 50, 20, 11]]);
    const row = (frame) => {
      const x = 10 + 3 * frame;
      return { frame, time: frame / 25, track: 1, x, y: 50, width: 20, height: 11, cx: x + 9.5, cy: 55, area: 220 };
    };
    expect(objects).toEqual(objects.map((_, at) => (at >= 5 && at < 30 ? [row(at)] : [])));
  });

  it('join the pieces of one object, and keep neighbours apart', async () => {
    const { objects } = await analyse(20, (at) => [
      [20 + 2 * at, 50, 16, 20],
      [22 + 2 * at, 73, 12, 22],
      [46 + 2 * at, 50, 16, 45],
    ]);
    for (const found of objects) expect(found.map(({ y, height }) => [y, height])).toEqual(Array(2).fill([50, 45]));
  });

  it.each([3, 12, 25, 60])('pass behind a pillar of %i pixels', async (pillar) => {
    const { objects, tracks } = await analyse(90, (at) => [
      [20 + 2.5 * at, 100, 30, 20],
      obstacle(130, 0, pillar, 240),
    ]);
    expect(tracks).toEqual([1]);
    for (const { frame, cx } of objects.flat()) expect(Math.abs(cx - (34.5 + 2.5 * frame))).toBeLessThanOrEqual(6);
    expect(objects.filter((found) => found.length === 0).length).toBeLessThan(pillar > 30 ? 5 : 1);
  });

  it('keep their numbers when two objects that look alike pass through each other', async () => {
    const { objects, tracks } = await analyse(80, (at) => [
      [40 + 3 * at, 100, 20, 30],
      [260 - 3 * at, 101, 20, 29],
    ]);
    expect(tracks).toEqual([1, 2]);
    for (const [at, [first, second]] of objects.entries()) {
      expect(Math.max(Math.abs(first.x - 40 - 3 * at), Math.abs(second.x - 260 + 3 * at))).toBeLessThan(5);
    }
  });

  it('keep their numbers when two objects meet, wait and turn back', async () => {
    const walked = (at) => 2 * Math.min(at, 30, 80 - at);
    const { objects, tracks } = await analyse(80, (at) => [
      [80 + walked(at), 100, 20, 30, 30],
      [215 - walked(at), 100, 20, 30, 110],
    ]);
    expect([
      tracks,
      objects
        .at(-1)
        .map(({ x }) => x)
        .sort((a, b) => a - b),
    ]).toEqual([
      [1, 2],
      [82, 213],
    ]);
    expect(objects.at(-1)[0].x).toBe(objects[0][0].x + (objects[0][0].x < 160 ? 2 : -2));
  });

  it('follow a speck that moves by more than its size, but make nothing of specks at random', async () => {
    expect((await analyse(20, (at) => [[10 + 12 * at, 50, 3, 3]])).objects.flat()).toHaveLength(20);
    const drops = (at) =>
      Array.from({ length: 40 }, (_, drop) => [320 * hash(at, drop, 1), 220 * hash(at, drop, 2), 1, 14]);
    expect((await analyse(200, drops)).tracks).toEqual([]);
  });

  it('end at a cut, and leave out blank and unreliable frames', async () => {
    const marks = (at) => ({
      shot: at < 20 ? { index: 0, view: 0 } : at < 25 ? { index: 1 } : { index: 2, view: 0 },
      unreliable: at >= 40 && at < 44,
    });
    const { objects } = await analyse(60, (at) => [[20 + at, 50, 20, 20]], { marks });
    const expected = (at) => (at < 20 ? [1] : at < 25 || (at >= 40 && at < 44) ? [] : [2]);
    expect(objects.map((found) => found.map(({ track }) => track))).toEqual(objects.map((_, at) => expected(at)));
  });

  it('follow objects and not the camera', async () => {
    // The camera jerks by the distance between two things that stand still.
    const pan = (at) => 40 * (Math.floor(at / 6) % 2);
    const draw = (at) => [100, 140].map((x) => [x - pan(at), 100, 12, 12]);
    const { objects, events } = await analyse(40, draw, {
      marks: (at) => ({ pose: [1, 0, pan(at), 0, 1, 0, 0, 0, 1] }),
    });
    expect(objects.map((found, at) => found.map(({ x }) => x + pan(at)))).toEqual(objects.map(() => [100, 140]));
    expect(events).toEqual([]);
  });

  it('come with their own frame when live, whatever follows', async () => {
    const run = (turn) => analyse(40, (at) => [[20 + 2 * Math.min(at, 2 * turn - at), 50, 20, 20]], { live: true });
    const [straight, turning] = [await run(99), await run(20)];
    expect(turning.objects.slice(0, 21)).toEqual(straight.objects.slice(0, 21));
    expect(straight.objects.map((found) => found.length).indexOf(1)).toBe(4);
    expect(straight.events).toMatchObject([{ first: 0, last: 39 }]);
  });
});

describe('animals', () => {
  it('never swap numbers in an arena where four cross', async () => {
    let crossings = 0;
    for (const seed of [0, 1, 2]) {
      const truth = walk(seed, 400);
      const { objects } = await analyse(400, (at, data) => paint(data, truth[at], 40), { maxObjects: 4 });
      expect(objects.map((found) => found.map(({ track }) => track))).toEqual(truth.map(() => [1, 2, 3, 4]));
      const counts = countSwaps(truth, objects);
      expect(counts.swaps).toBe(0);
      crossings += counts.crossings;
    }
    expect(crossings).toBeGreaterThan(10);
  });

  it('are not their reflections or droppings, even while they hide', async () => {
    const isHidden = (at) => at >= 60 && at < 160;
    const x = (at) => (at < 160 ? 30 + 2 * Math.min(at, 59) : at - 100);
    const draw = (at) => [
      at > 30 && [85, 105, 4, 4],
      !isHidden(at) && [x(at), 100, 24, 14],
      !isHidden(at) && [x(at), 170, 26, 15, 160],
    ];
    const { objects, events } = await analyse(200, draw, { maxObjects: 1 });
    expect(objects.map((found) => found.map(({ track, y, area }) => [track, y, area > 0]))).toEqual(
      objects.map((_, at) => [[1, 100, !isHidden(at)]]),
    );
    expect(events.map(({ first, last, tracks }) => [first, last, tracks])).toEqual([
      [0, 59, 1],
      [160, 199, 1],
    ]);
  });
});
