import { describe, expect, test } from 'vitest';
import { separate } from '../../../dist/index.js';
import { hash } from '../../../scripts/scene/random.js';
import {
  backgroundErrors,
  car,
  film,
  largeErrors,
  maskScores,
  mean,
  meanError,
  paintOver,
  reframe,
  run,
  walker,
} from './scenes.js';

const RED = [176, 44, 52];
const street = film({ light: 'cloud' });

describe('the plate', () => {
  const [width, height] = [160, 120];
  const paint = (levelAt) =>
    Uint8Array.from({ length: width * height }, (_, at) => levelAt(at % width, Math.floor(at / width)));
  const plateOf = async (shots) =>
    (await separate(shots.map((data) => ({ width, height, layout: 'gray', data })))).plate.data;

  test('is clean behind a car that is parked from the first frame, and a man who stands still to the last', async () => {
    const parked = car({
      path: [
        [0.7, 90],
        [0.8, -60],
      ],
      ground: 144,
      colour: [36, 120, 132],
    });
    const man = walker({
      path: [
        [0.15, 340],
        [0.25, 230],
      ],
      ground: 104,
      coat: RED,
    });
    const scene = film({ actors: [parked, man], shadow: 0 });
    const [result, median] = [await run(scene), await run(scene, { method: 'median' })];
    expect(largeErrors(median.plate.data, scene.plate)).toBeGreaterThan(0.02);
    expect(largeErrors(result.plate.data, scene.plate)).toBeLessThan(0.001);
    expect(meanError(result.plate.data, scene.plate)).toBeLessThan(1);
    expect(maskScores(scene, result).f).toBeGreaterThan(0.95);
  });

  test('is clean behind a figure whose coat blends in, and whose head alone stands out', async () => {
    const weave = (x, y, seed) => 30 + 64 * hash(x >> 1, y >> 1, seed);
    const inCoat = (x, y) => x >= 60 && x < 100 && y >= 50 && y < 100;
    const inHead = (x, y) => x >= 68 && x < 92 && y >= 22 && y < 50;
    const plate = paint((x, y) => weave(x, y, 0));
    const standing = paint((x, y) => (inHead(x, y) ? 220 : weave(x, y, +inCoat(x, y))));
    // At the end a crowd hides the coat's place, and only the head's can be judged.
    const crowded = (index) => paint((x, y) => (inCoat(x, y) ? 255 * hash(x >> 1, y >> 1, index) : weave(x, y, 0)));
    const shots = Array.from({ length: 60 }, (_, index) =>
      index < 42 ? standing : index < 51 ? plate : crowded(index),
    );
    expect(largeErrors(await plateOf(shots), plate)).toBe(0);
  });

  test('keeps bright things on a dark shelf, though a dark coat that passes them continues the shelf', async () => {
    const shelf = (x, y) => (x % 40 > 15 && y % 40 > 15 ? 130 + 40 * hash(x >> 2, y >> 2, 0) : 40);
    const coat = (x, y) => 32 + 16 * hash(x >> 2, y >> 2, 1);
    const shots = Array.from({ length: 80 }, (_, index) =>
      paint((x, y) => (Math.abs(x + 50 - 4 * index) < 40 ? coat(x + 200 - 4 * index, y) : shelf(x, y))),
    );
    expect(largeErrors(await plateOf(shots), paint(shelf))).toBe(0);
  });

  test('is clean behind traffic that hides the road for most of the time', async () => {
    const actors = Array.from({ length: 14 }, (_, index) =>
      car({
        path: [
          [0, 360 - 95 * index],
          [1, 1250 - 95 * index],
        ],
        ground: 150,
        colour: [60 + 13 * index, 200 - 11 * index, 90],
      }),
    );
    const scene = film({ actors, shadow: 0 });
    expect(largeErrors((await run(scene, { method: 'median' })).plate.data, scene.plate)).toBeGreaterThan(0.02);
    expect(largeErrors((await run(scene)).plate.data, scene.plate)).toBeLessThan(0.002);
  });
});

describe('the background', () => {
  test.each([
    ['gradual', 'dusk'],
    ['sudden', 'switch'],
    ['local', 'cloud'],
    ['coloured', 'sunset'],
    ['flickering', (time, x) => 0.85 + 0.12 * Math.sin(150 * time) * (1 - 0.6 * x)],
  ])('follows %s light in every frame, and the mask does not flood', async (_, light) => {
    const scene = film({ light });
    const result = await run(scene);
    expect(Math.max(...backgroundErrors(scene, result))).toBeLessThan(2.5);
    expect(maskScores(scene, result).still).toBeLessThan(0.002);
    expect(result.warnings).toEqual([]);
  });

  test.each(['dct', 'dft', 'dst', 'u3'])(
    'needs its rank and slices to follow a cloud with %s, in every shape',
    async (transform) => {
      const error = async (options) =>
        mean(backgroundErrors(street, await run(street, { transform, emit: ['background'], ...options })));
      const least = await error({ rank: 1, slices: 1 });
      for (const shape of ['surj', 'inv', 'inj']) expect(await error({ shape })).toBeLessThan(0.6 * least);
    },
  );

  test('keeps a patch of shade that a lorry hides whole as it passes', async () => {
    const shade = (time, x, y) => 1 - 0.4 * time * Math.exp(-((x - 0.5) ** 2 + 0.3 * (y - 0.5) ** 2) / 0.02);
    const scene = film({ actors: [], light: shade });
    paintOver(scene, (x, y, index) => Math.abs(x - 160 - 20 * (index - 50)) < 80 && Math.abs(y - 90) < 75 && RED);
    const errors = backgroundErrors(scene, await run(scene, { emit: ['background'] }));
    expect(Math.max(...errors)).toBeLessThan(0.9);
  });

  test('shows no seam between windows', async () => {
    const scene = film({ width: 160, height: 90, frames: 200, light: 'cloud', actors: [] });
    const { background } = await run(scene, { emit: ['background'] });
    const steps = background
      .slice(1)
      .map(
        ({ data }, index) =>
          meanError(data, background[index].data) -
          meanError(scene.shots[index + 1].background, scene.shots[index].background),
      );
    expect(Math.max(...steps)).toBeLessThan(0.3);
  });
});

describe('the mask', () => {
  test.each([0.5, 2, 7])('finds the passers-by and leaves most of their shadows, at a noise of %f', async (noise) => {
    const scene = film({ noise });
    const scores = maskScores(scene, await run(scene));
    expect(scores.f).toBeGreaterThan(0.9);
    expect(scores.shadow).toBeLessThan(0.35);
  });

  test('keeps thin and small things, and one that differs in colour alone', async () => {
    const scene = film({ actors: [] });
    const road = Math.round(mean([...scene.plate.subarray(3 * 130 * scene.width, 3 * 131 * scene.width)]));
    const things = {
      wire: (x, y, index) => (x - 4 * index) >> 1 === 20 && y > 120 && y < 170 && [15, 15, 15],
      speck: (x, y, index) => (x - 3 * index) >> 2 === 5 && y >> 2 === 44 && [250, 250, 240],
      tint: (x, y, index) => Math.hypot(x - 300 + 4 * index, y - 130) < 10 && [road + 30, road - 11, road - 20],
    };
    const places = Object.values(things).map((thing) => paintOver(scene, thing));
    const { mask } = await run(scene);
    const found = places.map((pixels) => mean(pixels.map(([index, pixel]) => mask[index].data[pixel] / 255)));
    expect(Math.min(found[0], found[1])).toBeGreaterThan(0.95);
    // Colour has half the resolution, so it does not reach the outline.
    expect(found[2]).toBeGreaterThan(0.7);
  });

  test('keeps what stops until it outlasts --absorb, and the plate is the scene that lasts longest', async () => {
    const actors = [
      car({
        path: [
          [0.55, -60],
          [0.6, 120],
        ],
        ground: 144,
        colour: RED,
      }),
    ];
    const scene = film({ frames: 160, actors, shadow: 0 });
    expect(maskScores(scene, await run(scene), 150).moving).toBeGreaterThan(0.95);
    const absorbed = await run(scene, { absorb: '30' });
    expect(maskScores(scene, absorbed, 96, 120).moving).toBeGreaterThan(0.95);
    expect(maskScores(scene, absorbed, 150).moving).toBe(0);
    expect(meanError(absorbed.background[159].data, scene.shots[159].input)).toBeLessThan(2.5);
    expect(largeErrors(absorbed.plate.data, scene.plate)).toBeLessThan(0.001);
  });

  test('shrinks with a higher --threshold or --min-area', async () => {
    const found = async (options) => maskScores(street, await run(street, { emit: ['mask'], ...options })).moving;
    const usual = await found({});
    expect(await found({ threshold: 4 })).toBeLessThan(0.9 * usual);
    expect(await found({ minArea: 1000 })).toBeLessThan(0.9 * usual);
  });
});

describe('the camera', () => {
  test('may shake', async () => {
    const scene = reframe(street, 8, (index) => [
      Math.round(5 * Math.sin(2.1 * index)),
      Math.round(4 * Math.sin(1.3 * index)),
    ]);
    const result = await run(scene);
    expect(maskScores(scene, result).f).toBeGreaterThan(0.92);
    expect(Math.max(...backgroundErrors(scene, result))).toBeLessThan(3);
    expect(result.warnings).toEqual([]);
  });

  test('may pan', async () => {
    const scene = reframe(street, 40, (index) => [index - 30, 0]);
    const result = await run(scene);
    expect(maskScores(scene, result).f).toBeGreaterThan(0.85);
    expect(result.warnings).toEqual([]);
  });
});

test('results depend on neither the threads nor the outputs', async () => {
  const [one, three, masks] = [
    await run(street),
    await run(street, { threads: 3 }),
    await run(street, { emit: ['mask'] }),
  ];
  const joined = (pictures) => Buffer.concat(pictures.map(({ data }) => data));
  for (const name of ['background', 'mask']) expect(joined(three[name]).equals(joined(one[name]))).toBe(true);
  expect(joined(masks.mask).equals(joined(one.mask))).toBe(true);
});

test.each([
  [1, 1, 1, 90],
  [3, 2, 2, 255],
  [17, 300, 5, 0],
  [333, 7, 80, 128],
])('a plain clip of %i × %i and %i frames is its own background', async (width, height, frames, level) => {
  const input = new Uint8Array(3 * width * height).fill(level);
  const result = await run({ width, height, shots: new Array(frames).fill({ input }) });
  expect(result.background.map(({ data }) => meanError(data, input))).toEqual(new Array(frames).fill(0));
  expect(result.metrics.map(({ foreground }) => foreground)).toEqual(new Array(frames).fill(0));
  expect(result.warnings).toEqual([]);
});
