import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventFinder } from '../../dist/analysis/events.js';
import { analyse, obstacle } from './helpers.js';

const spans = ({ events }) => events.map(({ first, last }) => [first, last]);

it('finds the events that a plain reading of the whole recording does', () => {
  const visits = fc.array(fc.record({ first: fc.nat(150), length: fc.integer({ min: 1, max: 14 }) }), { maxLength: 8 });
  const [least, gap, step] = [fc.nat(8), fc.nat(20), fc.integer({ min: 1, max: 3 })];
  const property = fc.property(visits, least, gap, step, fc.boolean(), (visits, least, gap, step, inSeconds) => {
    const expected = [];
    const lasting = visits.filter(({ length }) => length >= Math.max(2, least));
    for (const { first, length } of lasting.sort((a, b) => a.first - b.first)) {
      const open = expected.at(-1);
      if (!open || first - open.last - 1 >= Math.max(1, gap)) expected.push({ first, last: first, tracks: 0 });
      const event = expected.at(-1);
      Object.assign(event, { last: Math.max(event.last, first + length - 1), tracks: event.tracks + 1 });
    }
    const duration = (frames) => (inSeconds ? { seconds: frames / 10 } : { frame: frames * step });
    const finder = new EventFinder({ minEvent: duration(least), eventGap: duration(gap), fps: 10 });
    const found = Array.from({ length: 165 }, (_, at) => {
      const present = visits.filter(({ first, length }) => at >= first && at < first + length);
      const stampOf = (frame) => ({ number: frame * step, time: frame / 10 });
      const movers = present.map((visit) => ({ track: visits.indexOf(visit), since: stampOf(visit.first), score: 1 }));
      return finder.add({ stamp: stampOf(at), movers, objects: [] });
    });
    expect([...found.flat(), ...finder.close()]).toMatchObject(
      expected.map(({ first, last, tracks }, index) => {
        return { event: index + 1, first: first * step, last: last * step, start: first / 10, end: last / 10, tracks };
      }),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

it('gives an event as soon as the pause after it is long enough', async () => {
  const { results } = await analyse(100, (at) => [at >= 10 && at < 30 && [3 * at, 50, 20, 20]], { live: true });
  expect(results.findIndex(({ events }) => events.length > 0)).toBe(29 + 50);
  expect([5, 20, 60, 90].map((at) => results[at].ongoing?.last)).toEqual([undefined, 20, 29, undefined]);
});

it('makes one of an animal that is somewhere else in each frame of a slow camera', async () => {
  const places = { 10: [40, 100], 11: [100, 130], 12: [90, 80], 13: [150, 90] };
  expect(spans(await analyse(30, (at) => [places[at] && [...places[at], 20, 14]], { fps: 1 }))).toEqual([[10, 13]]);
});

it('makes one of a small thing that only leans in at the edge', async () => {
  expect(spans(await analyse(50, (at) => [at > 10 && [100, 0, 24, Math.min(14, at - 10)]]))).toEqual([
    [11, expect.closeTo(30, -1.3)],
  ]);
});

it('makes none of a digit that changes, and one of a large thing that appears', async () => {
  const digit = (at) => [[200, 10, 6 + (Math.floor(at / 25) % 3) * 2, 13]];
  expect(spans(await analyse(150, digit))).toEqual([]);
  expect(spans(await analyse(60, (at) => [at >= 20 && at < 45 && [100, 100, 30, 30]]))).toEqual([
    [20, expect.closeTo(32, -1)],
  ]);
});

it('makes one when a car comes and one when it goes, and none while it is parked', async () => {
  const x = (at) => -60 + 6 * (Math.min(at, 30) + Math.max(0, at - 200));
  const { events, objects } = await analyse(240, (at) => [[x(at), 100, 60, 30]]);
  expect(spans({ events })).toEqual([
    [1, 44],
    [expect.closeTo(201, -0.5), 233],
  ]);
  expect(objects[120]).toMatchObject([{ track: 1, x: 120 }]);
});

it('goes on while an animal moves within its outline', async () => {
  const draw = (at) => [
    [Math.min(100, 5 * at), 100, 40, 40],
    at > 20 && [105 + 10 * (Math.floor(at / 5) % 3), 105, 10, 30, 120],
  ];
  expect(spans(await analyse(200, draw))).toEqual([[0, 199]]);
});

it('makes one of a car that crosses a narrow region in nine frames', async () => {
  const outside = [obstacle(0, 0, 150, 240), obstacle(180, 0, 140, 240)];
  expect(spans(await analyse(30, (at) => [[10 * at, 100, 70, 30], ...outside]))).toEqual([[9, 17]]);
});

it('names the file, the time in it, the clock time, and the frame that shows most', () => {
  const parts = () => [
    { path: 'a.mp4', startTime: 0 },
    { path: 'b.mp4', startTime: 4, recorded: '2024-12-31T23:59:59+01:00' },
  ];
  const finder = new EventFinder({ minEvent: { frame: 2 }, eventGap: { frame: 2 }, fps: 2, parts });
  for (const [index, area] of [10, 30, 50, 20].entries()) {
    const movers = [{ track: 1, since: { number: 11, time: 5.5 }, score: area / 100 }];
    finder.add({ stamp: { number: 11 + index, time: 5.5 + index / 2 }, movers, objects: [{ track: 1, area }] });
  }
  expect(finder.close()).toMatchObject([
    { score: 0.5, peak: 13, area: 50, file: 'b.mp4', file_time: 1.5, clock: '2025-01-01T00:00:00.500+01:00' },
  ]);
});
