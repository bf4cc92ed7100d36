import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findArenas, gridOfArenas } from '../../dist/analysis/arenas.js';
import { blobsOfMask } from '../../dist/analysis/mask-blobs.js';
import { joinParts, partsOf } from '../../dist/analysis/parts.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { ARENA, countSwaps, paint, walk } from '../../scripts/bench/tracks/arena.js';
import { hash } from '../../scripts/scene/random.js';
import { analyse, obstacle, paintBoxes } from './helpers.js';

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
    const whole = joinParts(partsOf(blobsOfMask(heap, mask, { width: 10, height: 7, layout: 'gray', data: mask })));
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
    expect(objects[5][0]).toMatchObject({ state: 'seen', arena: 0, angle: 0, length: 23.1 });
    expect(objects).toMatchObject(objects.map((_, at) => (at >= 5 && at < 30 ? [row(at)] : [])));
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

  it('are traced back into the frames in which two companions were one blob', async () => {
    const { objects } = await analyse(50, (at) => [
      [40 + 2 * at, 100, 16, 40, 30],
      [55 + 2 * at + 2 * Math.max(0, at - 25), 100, 16, 40, 110],
    ]);
    expect(objects.map(({ length }) => length)).toEqual(Array(50).fill(2));
    const lefts = objects[10].map(({ x }) => x).sort((a, b) => a - b);
    expect(Math.max(Math.abs(lefts[0] - 60), Math.abs(lefts[1] - 75))).toBeLessThan(3);
  });

  it('are at the body, and not along its cable', async () => {
    const { objects } = await analyse(20, (at) => [
      [50 + 2 * at, 150, 30, 18],
      [60 + 2 * at, 0, 2, 150],
    ]);
    for (const [{ frame, cx, cy }] of objects) expect(Math.hypot(cx - 64.5 - 2 * frame, cy - 158.5)).toBeLessThan(1.5);
  });

  it('leave out what is larger than the largest area, also while it comes in', async () => {
    const draw = (at) => [
      [6 * at - 60, 20, 60, 60],
      [20 + 2 * at, 150, 15, 15],
    ];
    const { objects } = await analyse(50, draw, { maxArea: 1000 });
    expect(objects.map((found) => found.map(({ area }) => area))).toEqual(Array(50).fill([225]));
  });

  it('say so when blobs are left out', async () => {
    const draw = () => Array.from({ length: 1200 }, (_, at) => [8 * (at % 40), 8 * Math.floor(at / 40), 2, 2]);
    expect((await analyse(1, draw)).warnings).toEqual([expect.stringContaining('over 1000 blobs')]);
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
    expect(straight.objects.map((found) => found.length).indexOf(1)).toBeLessThan(5);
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

  it('get their numbers back from their sizes, after a contact that their courses do not explain', async () => {
    const walked = (at) => 3 * Math.min(at, 30, 66 - at);
    const draw = (at) => [
      [50 + walked(at), 110, 20, 20],
      [233 - walked(at), 113, 14, 14],
    ];
    const { objects } = await analyse(66, draw, { maxObjects: 2 });
    for (const at of [0, 45, 65]) expect(objects[at].map(({ area }) => area)).toEqual([400, 196]);
  });

  it('keep their numbers in a time lapse, where each moves by more than its length', async () => {
    const homes = [60, 160, 260].flatMap((x) => [60, 170].map((y) => [x, y]));
    const draw = (at) =>
      homes.map(([x, y], worm) => [x + 25 * Math.cos(0.7 * at + worm), y + 25 * Math.sin(0.7 * at + worm), 12, 3]);
    const { objects } = await analyse(40, draw, { maxObjects: 6, fps: 0.1 });
    const homesOf = (found) =>
      found.map(({ cx, cy, area }) => area && homes.findIndex(([x, y]) => Math.hypot(cx - x, cy - y) < 40) + 1);
    expect(objects.map(homesOf)).toEqual(Array(40).fill(homesOf(objects[0])));
    expect(new Set(homesOf(objects[0])).size).toBe(6);
  });

  it('do not jump to where another comes into view', async () => {
    const draw = (at) => [
      at < 30 && [20 + at, 30, 10, 10],
      at >= 40 && [220 + at / 2, 200, 10, 10],
      [150, 60 + at / 2, 10, 10],
    ];
    const { objects } = await analyse(80, draw, { maxObjects: 3 });
    const [early] = objects[0].filter(({ y }) => y === 30);
    expect(objects[70].find(({ track }) => track === early.track)).toMatchObject({ y: 30, state: 'hidden' });
    expect(objects[70][2]).toMatchObject({ y: 200, state: 'seen' });
  });

  it('are not the arm that reaches in', async () => {
    const draw = (at) => [
      [20 + 2 * at, 40, 24, 14],
      at > 20 && [200 - at, 240 - 4 * Math.min(at - 20, 30), 40, 4 * Math.min(at - 20, 30), 90],
    ];
    const { objects } = await analyse(80, draw, { maxObjects: 2 });
    expect(objects.map((found) => found.map(({ y }) => y))).toEqual(Array(80).fill([40]));
  });

  it('include one that is part of the background, and not a stain of another size', async () => {
    const draw = (at) => [
      [20 + 2 * at, 40, 16, 8],
      [200, 150, 8, 16],
      [100, 150, 30, 30],
    ];
    const marks = (_, mask) => void mask.fill(0, 100 * ARENA.width);
    const { objects } = await analyse(60, draw, { maxObjects: 3, marks });
    expect(objects[50]).toMatchObject([{ y: 40 }, { x: 200, y: 150, area: 128 }]);
  });

  it('stay in their arenas, even where they touch across a wall, and have their numbers', async () => {
    const arenas = () => gridOfArenas(2, 2, { left: 0, top: 0, right: 320, bottom: 240 }, ARENA);
    const gap = (at) => 2 * Math.abs(at - 20);
    const draw = (at) => [
      [144 - gap(at), 180, 16, 10],
      [160 + gap(at), 180, 16, 10],
      [200 + at, 30, 16, 10],
    ];
    const { objects } = await analyse(40, draw, { maxObjects: 1, arenas });
    const expected = (at) =>
      [200 + at, 144 - gap(at), 160 + gap(at)].map((x, index) => ({
        track: index + 2,
        arena: index + 2,
        x,
        state: 'seen',
      }));
    expect(objects).toMatchObject(objects.map((_, at) => expected(at)));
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

it.each([
  [200, 30],
  [60, 220],
])('finds wells of level %i on %i in reading order, with their animals inside', (well, plate) => {
  const [{ heap }, { width, height }] = [new Workspace(1), ARENA];
  const picture = { width, height, layout: 'gray', data: new Uint8Array(width * height).fill(plate) };
  expect(findArenas(heap, picture)).toBeUndefined();
  const corners = [0, 1].flatMap((row) => [0, 1, 2].map((column) => [20 + 100 * column, 40 + 100 * row - 8 * column]));
  paintBoxes(
    picture.data,
    corners.flatMap(([x, y]) => [
      [x, y, 70, 70, well],
      [x + 30, y + 30, 8, 8, plate],
    ]),
  );
  const { labels, areas } = findArenas(heap, picture);
  expect([areas.length, ...corners.map(([x, y]) => labels[(y + 33) * width + x + 33])]).toEqual([6, 1, 2, 3, 4, 5, 6]);
});
