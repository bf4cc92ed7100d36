// Measures of generated paths, against their formulas.
import { describe, expect, it } from 'vitest';
import { Crossings } from '../../dist/analysis/measures/crossings.js';
import { Summary } from '../../dist/analysis/measures/summary.js';
import { gaussian, hash } from '../../scripts/scene/random.js';

const RIGHT = { name: 'right', contains: (x) => x >= 200, depth: 50 };
const GATE = { name: 'gate', from: { x: 200, y: 300 }, to: { x: 200, y: 100 } };

/** `placeAt(time)` is in source pixels, or undefined while the animal, which is 30 long, is hidden. */
function measure(placeAt, seconds, { fps = 25, scale = 1, jitter = 0.3, isUneven = false, ...settings } = {}) {
  const layout = {
    zones: [RIGHT],
    lines: [GATE],
    scale: { x: scale, y: scale },
    pixelSize: { size: 1, unit: 'px' },
    hasAnimals: true,
    ...settings,
  };
  const [summary, crossings, rows] = [new Summary(layout), new Crossings(layout), []];
  for (let frame = 0; frame <= seconds * fps; frame++) {
    const time = (frame + (isUneven && frame % fps ? 0.8 * hash(frame, 0, 9) : 0)) / fps;
    const place = placeAt(time);
    const [cx, cy] = (place ?? [0, 0]).map((value, axis) => value / scale - 0.5 + jitter * gaussian(frame, axis, 1));
    const objects = [{ frame, time, track: 1, cx, cy, length: 30 / scale, state: place ? 'seen' : 'hidden' }];
    const tracked = { stamp: { number: frame, time }, shot: { index: 0 }, objects };
    rows.push(...summary.add(tracked));
    crossings.add(tracked);
  }
  return { rows: [...rows, ...summary.finish()], crossings: crossings.finish() };
}

const expectNear = (value, truth, share = 0.02) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);
const circle = (time) => [200 - 60 * Math.cos((Math.PI * time) / 3), 200 + 60 * Math.sin((Math.PI * time) / 3)];
const shuttle = (time) => [100 + 50 * Math.abs(((time + 4) % 8) - 4), 200];

describe.each([{ fps: 30 }, { fps: 10 }, { fps: 30, scale: 2 }, { fps: 10, scale: 2, isUneven: true }])(
  'with %o',
  (recording) => {
    it('five laps of a circle', () => {
      const { rows, crossings } = measure(circle, 30, recording);
      expectNear(rows[0].distance, 5 * 2 * Math.PI * 60);
      expectNear(rows[0].mean_speed, 20 * Math.PI);
      expectNear(rows[0].right_seconds, 15);
      expect(rows).toMatchObject([
        {
          start: 0,
          end: 30,
          seconds_seen: 30,
          seconds_still: 0,
          right_entries: 5,
          right_latency: expect.closeTo(1.55, 0.5),
        },
      ]);
      // Facing up the picture, its right is on the right.
      expect(crossings.map(({ direction }) => direction).join()).toBe(Array(5).fill('1,-1').join());
    });

    it('to and fro, in bins and in millimetres', () => {
      const { rows } = measure(shuttle, 20, {
        ...recording,
        bin: { seconds: 8 },
        pixelSize: { size: 0.4, unit: 'mm' },
      });
      expect(rows.map(({ start, end, seconds_seen, unit }) => [start, end, seconds_seen, unit])).toEqual([
        [0, 8, 8, 'mm'],
        [8, 16, 8, 'mm'],
        [16, 20, 4, 'mm'],
      ]);
      for (const row of rows) expectNear(row.distance, 20 * row.seconds_seen);
      expect(rows.map((row) => [row.right_entries, Math.round(row.right_latency)])).toEqual(Array(3).fill([1, 2]));
    });

    it('a walk with a rest in it', () => {
      const [row] = measure(
        (time) => [20 + 50 * (Math.min(time, 3) + Math.max(0, time - 23)), 200],
        26,
        recording,
      ).rows;
      expectNear(row.distance, 300);
      expectNear(row.seconds_still, 20);
    });
  },
);

it('adds nothing for jitter on a border', () => {
  const { rows, crossings } = measure(() => [200, 200], 120, { jitter: 0.8 });
  expect([rows, crossings]).toMatchObject([[{ distance: 0, right_entries: 0, right_latency: undefined }], []]);
  expectNear(rows[0].seconds_still, 120);
});

it('counts hidden time as neither rest nor travel, and a crossing behind an obstacle', () => {
  const { rows, crossings } = measure((time) => (time > 2 && time < 6 ? undefined : [40 + 40 * time, 200]), 8);
  expect(rows).toMatchObject([{ seconds_seen: 4, seconds_still: 0, right_seconds: 2 }]);
  expectNear(rows[0].distance, 160);
  expect(crossings).toEqual([{ frame: 150, time: 6, line: 'gate', track: 1, direction: 1 }]);
});

it('counts no crossing beyond the ends of a line', () => {
  expect(measure((time) => [100 + 50 * time, 90], 4).crossings).toEqual([]);
});

it('gives the rows of tracks that are over before the end', () => {
  const summary = new Summary({
    zones: [],
    scale: { x: 1, y: 1 },
    pixelSize: { size: 1, unit: 'px' },
    hasAnimals: false,
  });
  const early = Array.from({ length: 10_000 }, (_, frame) => {
    const objects = [
      { frame, time: frame, track: 1 + Math.floor(frame / 10), cx: 10 * (frame % 10), cy: 0, length: 8, state: 'seen' },
    ];
    return summary.add({ stamp: { number: frame, time: frame }, shot: { index: 0 }, objects });
  }).flat();
  const late = summary.finish();
  expect(late.length).toBeLessThan(20);
  expect([...early, ...late].map(({ track, distance }) => [track, distance])).toEqual(
    Array.from({ length: 1000 }, (_, at) => [at + 1, 90]),
  );
});
