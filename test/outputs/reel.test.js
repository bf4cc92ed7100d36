import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { ReelPlan } from '../../dist/outputs/footage/reel-plan.js';
import { decode, HEIGHT, listing, PIXELS, range, readJson, scratch, WIDTH } from '../cli/harness.js';
import { command, leftAt, SIDE, TOP, VISITS, visitsY4m } from './visits.js';

/** The first and the last column and row that have a strong colour. The scene itself is gray. */
function colouredBox(rgb) {
  const places = range(PIXELS).filter(
    (at) => Math.max(...rgb.subarray(3 * at, 3 * at + 3)) - Math.min(...rgb.subarray(3 * at, 3 * at + 3)) > 90,
  );
  const [columns, rows] = [places.map((at) => at % WIDTH), places.map((at) => Math.floor(at / WIDTH))];
  return places.length > 0
    ? [Math.min(...columns), Math.min(...rows), Math.max(...columns), Math.max(...rows)]
    : undefined;
}

function expectBoxAround(rgb, frame) {
  const square = [leftAt(frame) - 2, TOP - 2, leftAt(frame) + SIDE + 1, TOP + SIDE + 1];
  colouredBox(rgb).forEach((edge, index) => expect(Math.abs(edge - square[index])).toBeLessThan(2));
}

it("the thumbnails and the reel show each event's frames, with a box around what moves", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.y4m'), visitsY4m());
  const line = 'separate a.y4m --method median --emit thumbnails,reel,highlight --pad 5 -o out';
  expect(await command(cwd, line)).toMatchObject({ status: 0, lines: [] });
  expect(listing(cwd, 'out/thumbnails')).toEqual(['0001.jpg', '0002.jpg']);
  for (const { event, peak } of readJson(cwd, 'out/run.json').events)
    expectBoxAround(
      await sharp(join(cwd, `out/thumbnails/000${event}.jpg`))
        .raw()
        .toBuffer(),
      peak,
    );

  const reel = decode(join(cwd, 'out/reel.mp4'), 'rgb24');
  const shown = VISITS.flatMap(([first, last]) => range(last + 11 - first, first - 5));
  expect(reel.length).toBe(3 * PIXELS * shown.length);
  const frameAt = (index) => reel.subarray(3 * PIXELS * index, 3 * PIXELS * (index + 1));
  for (const index of [5, 25, 44, 55, 84]) expectBoxAround(frameAt(index), shown[index]);
  expect(colouredBox(frameAt(0))).toBeUndefined();

  const panes = await sharp(join(cwd, 'out/highlight.png')).greyscale().raw().toBuffer();
  const brightIn = (pane) =>
    range(PIXELS).filter((at) => panes[3 * WIDTH * Math.floor(at / WIDTH) + pane * WIDTH + (at % WIDTH)] > 200);
  expect([panes.length, brightIn(0).length, brightIn(1), brightIn(2)]).toEqual([
    3 * WIDTH * HEIGHT,
    SIDE * SIDE,
    [],
    brightIn(0),
  ]);
});

it('a pipe gives thumbnails and is refused a reel, and a quiet recording gives a reel that plays', async () => {
  const cwd = scratch();
  expect((await command(cwd, 'separate - --method median --emit thumbnails -o piped', visitsY4m(160))).status).toBe(0);
  expect(readFileSync(join(cwd, 'piped/thumbnails/0001.jpg')).length).toBeGreaterThan(500);
  expect(await command(cwd, 'events - --emit reel', visitsY4m(9))).toMatchObject({
    status: 2,
    lines: [expect.stringMatching(/reel.*pipe/)],
  });
  writeFileSync(join(cwd, 'a.y4m'), visitsY4m(30));
  await command(cwd, 'separate a.y4m --method median --emit reel -o quiet');
  expect(decode(join(cwd, 'quiet/reel.mp4')).length).toBe(PIXELS);
});

it('neighbours share their pause, a long event is shown around its peak, and a time lapse is sped up', () => {
  const event = (first, last, peak) => ({ first, last, peak, start: first, end: last });
  const plan = new ReelPlan([event(10, 13, 10), event(18, 417, 300)], 1, 5, 10);
  const shown = range(500).filter((time) => plan.place(time));
  expect(shown).toEqual([...range(11, 5), ...range(40, 280)]);
  expect(plan.cuts.map(({ inReel, isShortened }) => [inReel, isShortened])).toEqual([
    [[0, 2.75], false],
    [[2.75, 12.75], true],
  ]);
});
