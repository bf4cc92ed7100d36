import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { separate } from '../../dist/index.js';
import { expandRanges } from '../../dist/jobs/runs/frame-numbers.js';
import { encode } from '../media/helpers.js';
import { BIN, HEIGHT, PLATE, range, readJson, scratch, SQUARE, startProgram, WIDTH, y4mClip } from './harness.js';

const [FRAMES, GROUP, RATE] = [400, 20, '10'];
/** The first is in view at a key frame, and the second falls between two. */
const VISITS = [
  [113, 130],
  [284, 295],
];

function picture(index) {
  const data = Buffer.from(PLATE);
  const visit = VISITS.find(([first, last]) => index >= first && index <= last);
  for (const row of visit ? range(SQUARE, 18) : []) {
    const left = row * WIDTH + 4 + 2 * (index - visit[0]);
    data.fill(235, left, left + SQUARE);
  }
  return { width: WIDTH, height: HEIGHT, layout: 'gray', data };
}

function garden(folder, group = GROUP, frames = FRAMES) {
  const options = `-c:v libx264 -pix_fmt yuv420p -crf 16 -g ${group} -sc_threshold 0`;
  return encode(join(folder, 'garden.mp4'), options, range(frames).map(picture), RATE);
}

function mcur(cwd, args, input) {
  const { child, done } = startProgram(process.execPath, [BIN, ...args], { cwd });
  child.stdin.end(input);
  return done;
}

const spans = ({ events }) => events.map(({ first, last, start, end }) => [first, last, start, end]);

describe('--quick', () => {
  it('leaves most frames out, and gives the events and clips of a whole scan', async () => {
    const folder = scratch();
    garden(folder);
    const scan = (...flags) => mcur(folder, ['events', 'garden.mp4', '-q', '--clips', '--skip-done', ...flags]);
    const results = () =>
      ['events.csv', 'clips/0001.mp4', 'clips/0002.mp4'].map((file) =>
        readFileSync(join(folder, 'mcur-out/garden', file), 'base64'),
      );
    expect(await scan('--quick')).toMatchObject({ status: 0, lines: [] });
    const [record, quick] = [readJson(folder, 'mcur-out/garden/run.json'), results()];
    expect(record.events.map(({ first, last }) => [first, last])).toEqual(VISITS);
    expect(record.settings.quick).toBe(true);
    expect(record.frames).toBeLessThan(FRAMES / 2);
    expect([...expandRanges(record.frameNumbers)]).toHaveLength(record.frames);
    expect((await scan('--quick')).stdout).toContain('skipped');
    const measured = await mcur(folder, ['measure', 'mcur-out/garden']);
    expect(measured.lines).toEqual([expect.stringContaining('summary.csv needs every frame')]);

    expect((await scan()).stdout).toContain(`${FRAMES} frames`);
    expect(results()).toEqual(quick);
  });

  it('keeps to a start, an end and a step', async () => {
    const folder = scratch();
    const input = garden(folder);
    const options = { emit: 'events', start: 31, end: '35s', step: 2, threads: 1 };
    const whole = await separate(input, { ...options, out: join(folder, 'whole') });
    const quick = await separate(input, { ...options, out: join(folder, 'quick'), quick: true });
    const [all, some] = [whole, quick].map(({ frameNumbers }) => [...expandRanges(frameNumbers)]);
    expect(some.length).toBeLessThan(0.7 * all.length);
    expect(all).toEqual(expect.arrayContaining(some));
    expect(spans(quick)).toHaveLength(2);
    expect(spans(quick)).toEqual(spans(whole));
  });

  it.each([
    [1, 'hardly any frames between its key frames'],
    [1000, 'fewer than 8 key frames'],
  ])('scans all of a video with a key frame in %i, and says so', async (group, reason) => {
    const folder = scratch();
    const options = { emit: 'events', quick: true, threads: 1, out: join(folder, 'run') };
    const record = await separate(garden(folder, group, 140), options);
    expect(record).toMatchObject({ frames: 140, events: [{ first: 113, last: 130 }] });
    expect(record.warnings).toContainEqual(expect.stringContaining(reason));
  });

  it('scans all of a pipe, and says so', async () => {
    const { stdout, lines } = await mcur(scratch(), ['events', '-', '-q', '--quick'], y4mClip(30));
    expect(stdout).toContain('30 frames');
    expect(lines).toEqual([expect.stringContaining('standard input is no video file, so --quick scans all of it')]);
  });

  it.each([
    [{ emit: 'events,mask' }, 'the output mask'],
    [{ emit: 'summary' }, 'the output summary'],
    [{ emit: 'events', maxObjects: 2 }, '--max-objects'],
    [{ emit: 'events', live: true }, '--live'],
    [{ emit: 'events', method: 'median' }, '--method median'],
  ])('refuses %o', async (options, cause) => {
    await expect(separate('garden.mp4', { ...options, quick: true })).rejects.toThrow(`${cause} needs them all`);
  });
});
