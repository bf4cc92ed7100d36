import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { separate } from '../../dist/index.js';
import { Workspace } from '../../dist/kernels/workspace.js';
import { open as openActivity } from '../../dist/outputs/activity.js';
import { Traces } from '../../dist/outputs/figures/traces.js';
import { ShotList } from '../../dist/outputs/shots.js';
import { decode, HEIGHT, jsonLines, listing, PIXELS, range, readJson, ROOT, scratch, WIDTH } from '../cli/harness.js';
import { command, FRAMES, leftAt, readRows, SIDE, TOP, visitFrame, VISITS, visitsY4m } from './visits.js';

const EVENTS = VISITS.map(([first, last], index) => {
  return { event: index + 1, first, last, start: first / 25, end: last / 25, tracks: 1 };
});
const OBJECTS = range(FRAMES)
  .filter(leftAt)
  .map((frame) => {
    const [x, track] = [leftAt(frame), frame < VISITS[1][0] ? 1 : 2];
    return {
      frame,
      time: frame / 25,
      track,
      x,
      y: TOP,
      width: SIDE,
      height: SIDE,
      cx: x + 4.5,
      cy: TOP + 4.5,
      area: 100,
    };
  });

const DETAILS = { state: 'seen', arena: 0, angle: expect.any(Number), length: 11.5 };

function project() {
  const cwd = scratch();
  writeFileSync(join(cwd, 'clip.y4m'), visitsY4m());
  return cwd;
}

describe('mcur events', () => {
  it('prints a table, writes its two files, and prints the same table for a run that it skips', async () => {
    const cwd = project();
    const { status, stdout, lines } = await command(cwd, 'events clip.y4m');
    expect([status, lines, listing(cwd, 'mcur-out/clip')]).toEqual([
      0,
      [],
      ['activity.png', 'events.csv', 'run.json', 'tracks.jsonl.gz'],
    ]);
    const table = stdout.split('\n').slice(0, 3);
    expect(table[1].trim().split(/ +/)).toEqual(['1', '00:00:03.600', '00:00:05.160', '1.6', '90', '129', '1']);
    expect(readRows(cwd, 'mcur-out/clip/events.csv')).toEqual(EVENTS);
    const again = await command(cwd, 'events clip.y4m --skip-done --event-gap 2s');
    expect(again.stdout.split('\n').slice(0, 4)).toEqual([...table, expect.stringContaining('skipped')]);
    const [record] = jsonLines((await command(cwd, 'events clip.y4m --skip-done --event-gap 4s --json')).stdout);
    expect(record).toMatchObject({ status: 'done', events: [{ first: 90, last: 249, tracks: 2 }] });
  });

  it.each([
    ['--min-event 35', [1]],
    ['--min-area 120', []],
    ['--roi 0,0,64,15', []],
    ['--exclude 0,15,64,20', []],
    ['--max-area 90', []],
    ['--start 150', [2]],
  ])('heeds %s', async (flags, visits) => {
    const { stdout } = await command(project(), `events clip.y4m --stdout events ${flags}`);
    expect(jsonLines(stdout)).toMatchObject(visits.map((visit) => ({ ...EVENTS[visit - 1], event: 1 })));
  });

  it('says how well the animals were followed', async () => {
    const cwd = project();
    const { stdout, lines } = await command(
      cwd,
      'events clip.y4m --arenas 1x2 --roi 0,0,64,36 --emit objects --details',
    );
    expect(stdout).toContain('1 of 2 animals, seen in 23% of frames, 0 contacts');
    expect(lines).toEqual([
      expect.stringContaining('found 1 of 2 animals'),
      expect.stringContaining('animal 2 is unseen'),
    ]);
    expect(readJson(cwd, 'mcur-out/clip/run.json').animals).toEqual({
      expected: 2,
      found: 1,
      contacts: 0,
      tracks: [{ track: 2, seen: 0.2333, contacts: 0 }],
    });
    const headerOf = (file) => readFileSync(join(cwd, 'mcur-out/clip', file), 'utf8').split('\n')[0];
    expect(headerOf('objects.csv')).toMatch(/,cy,area,state,arena,angle,length$/);
    expect(headerOf('events.csv')).toMatch(/,tracks,score,peak,area,file,file_time,clock$/);
  });

  it.each([
    '--min-event soon',
    '--max-objects 0',
    '--pad -1s',
    '--arenas 0x2',
    '--arenas 8',
    '--exclude 1,2,3',
    '--max-area 0',
    '--emit clips.avi',
  ])('refuses %s', async (flags) => {
    const { status, lines } = await command(project(), `events clip.y4m ${flags}`);
    expect([status, lines]).toEqual([2, [expect.stringContaining(flags.split(' ')[0])]]);
  });
});

it('writes objects as CSV, MOT text and JSON lines, and draws them on their own frames', async () => {
  const cwd = project();
  const emit = 'objects,objects.txt,overlay.y4m,mask.y4m,background.y4m';
  const { stdout } = await command(cwd, `separate clip.y4m --stdout objects --emit ${emit} -o out`);
  expect([readRows(cwd, 'out/objects.csv'), jsonLines(stdout)]).toEqual([
    OBJECTS,
    OBJECTS.map((row) => ({ ...row, ...DETAILS })),
  ]);
  expect(readFileSync(join(cwd, 'out/objects.txt'), 'utf8')).toMatch(/^91,1,5,21,10,10,1,-1,-1,-1\n92,/);

  const overlay = decode(join(cwd, 'out/overlay.y4m'), 'rgb24');
  const isColoured = (frame, x, y) => {
    const pixel = overlay.subarray(3 * (frame * PIXELS + y * WIDTH + x)).subarray(0, 3);
    return Math.max(...pixel) - Math.min(...pixel) > 60;
  };
  const edges = range(FRAMES).map((frame) => range(WIDTH).findLast((x) => isColoured(frame, x, TOP + 7)));
  // Colour has half the resolution.
  expect(edges).toEqual(range(FRAMES).map((frame) => leftAt(frame) && (leftAt(frame) + SIDE - 1) | 1));

  await command(cwd, 'separate clip.y4m --emit mask.y4m,background.y4m -o plain');
  for (const file of ['mask.y4m', 'background.y4m']) {
    expect(readFileSync(join(cwd, 'out', file)).equals(readFileSync(join(cwd, 'plain', file)))).toBe(true);
  }
});

it.each(['mcur', 'mcur-paper', 'rcur', 'median'])('finds the events in memory with %s', async (method) => {
  const frames = range(FRAMES).map((index) => ({
    width: WIDTH,
    height: HEIGHT,
    layout: 'gray',
    data: visitFrame(index),
  }));
  const heard = [];
  const onEvent = (event) => heard.push(event);
  const result = await separate(frames, { method, emit: ['objects', 'events', 'plates', 'panorama'], onEvent });
  expect([result.events, heard, result.mask]).toMatchObject([EVENTS, EVENTS, []]);
  expect(result.objects.map(({ frame, track }) => [frame, track])).toEqual(
    OBJECTS.map(({ frame, track }) => [frame, track]),
  );
  expect(result).toMatchObject({ shots: [{ first: 0, last: FRAMES - 1, kind: 'scene', view: 0 }], unreliable: [] });
  expect([...result.plates, result.panorama]).toEqual([result.plate, result.plate]);
});

it('writes plates, a panorama and shots, replaces them, and names a flag that has no effect', async () => {
  const cwd = project();
  await command(cwd, 'separate clip.y4m --emit plates,clips -o out');
  const { status, lines } = await command(
    cwd,
    'separate clip.y4m --emit plate,plates,panorama --pad 2s --start 5 -o out',
  );
  expect([status, lines]).toEqual([0, [expect.stringMatching(/--pad has no effect without --emit clips/)]]);
  expect(listing(cwd, 'out')).toEqual(['panorama.png', 'plate.png', 'plates', 'run.json']);
  const [plate, ...others] = ['plate.png', 'plates/0.png', 'panorama.png'].map((file) =>
    readFileSync(join(cwd, 'out', file)),
  );
  expect(others).toEqual([plate, plate]);
  expect(readJson(cwd, 'out/run.json').shots).toEqual([{ first: 5, last: FRAMES - 1, kind: 'scene', view: 0 }]);
});

it('lists shots and unreliable stretches by their frame numbers', () => {
  const list = new ShotList();
  const shots = [{ index: 0, view: 0 }, { index: 1 }, { index: 2, view: 0 }];
  for (const at of range(9)) {
    list.add({ stamp: { number: 10 + 2 * at }, shot: shots[Math.floor(at / 3)], unreliable: [0, 7, 8].includes(at) });
  }
  expect(list.shots).toEqual([
    { first: 10, last: 14, kind: 'scene', view: 0 },
    { first: 16, last: 20, kind: 'blank' },
    { first: 22, last: 26, kind: 'scene', view: 0 },
  ]);
  expect(list.unreliable).toEqual([
    { first: 10, last: 10 },
    { first: 24, last: 26 },
  ]);
});

it('skips a run made under another memory limit only if both limits were ample', async () => {
  const cwd = scratch();
  const statusWith = async (limit) => {
    const options = { scale: 2, end: 20, emit: 'plate', skipDone: true, out: join(cwd, 'out'), maxMemory: limit };
    return (await separate(join(ROOT, 'fixtures/street.mp4'), options)).status;
  };
  const statuses = [];
  for (const limit of ['220M', '220M', undefined, '2G', '220M']) statuses.push(await statusWith(limit));
  expect(statuses).toEqual(['done', 'skipped', 'done', 'skipped', 'done']);
});

describe('activity.png', () => {
  const format = { width: 320, height: 240, layout: 'gray' };
  const objectAt = (track, cx, cy) => ({ track, cx, cy, width: 20, height: 20, area: 300 });

  it('is hot where an object stayed, and shows no heat elsewhere', async () => {
    const path = join(scratch(), 'activity.png');
    const context = { workspace: new Workspace(1), warnings: [] };
    const sink = openActivity(
      { path },
      {
        name: '<a & b>',
        source: { format, sourceSize: format, fps: 1, pixelAspect: 1 },
        context,
        outlines: () => [],
        layout: { outlines: () => [] },
      },
    );
    for (const time of range(10_000)) {
      sink.write({ stamp: { time }, objects: [objectAt(1, 80, 60)], shot: { index: 0, view: 0 } });
      if (time % 3 === 0) sink.writeEvent({ event: time / 3 + 1, start: time, end: time });
    }
    await sink.finish({ plate: { ...format, data: new Uint8Array(320 * 240).fill(100) } });
    const { data, info } = await sharp(path).raw().toBuffer({ resolveWithObject: true });
    // The heat map is 644 pixels wide, and begins at (708, 78).
    const colourAt = (x, y) => [...data.subarray(3 * ((78 + 2 * y) * info.width + 708 + 2 * x)).subarray(0, 3)];
    expect(colourAt(80, 60)[0]).toBeGreaterThan(220);
    expect(colourAt(240, 180)).toEqual([100, 100, 100]);
  });

  it('keeps a bounded number of paths and points, and the longest path among them', () => {
    const traces = new Traces(format);
    for (const at of range(100_000)) traces.add([objectAt(1, (37 * at) % 320, 50), objectAt(2 + at, 9, 9)], 0);
    expect(traces.paths.length).toBeLessThanOrEqual(801);
    expect(traces.paths.flatMap(({ points }) => points).length).toBeLessThanOrEqual(30_002);
    expect(traces.paths[0].track).toBe(1);
  });
});
