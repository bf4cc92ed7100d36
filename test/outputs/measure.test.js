import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { measure } from '../../dist/index.js';
import { BIN, listing, readJson, scratch } from '../cli/harness.js';
import { command, FRAMES, readRows, visitsY4m } from './visits.js';

const FLAGS = '--zone far=30,0,34,48 --line gate=20,48,20,0 --pixel-size 0.5mm --min-event 35 --details';
const FILES = ['summary.csv', 'crossings.csv', 'dlc.csv', 'events.csv', 'objects.csv', 'activity.png'];
const text = (...path) => readFileSync(join(...path), 'utf8');

let scanned;
beforeAll(() => {
  scanned = mkdtempSync(join(tmpdir(), 'mcur-test-'));
  writeFileSync(join(scanned, 'clip.y4m'), visitsY4m());
  execFileSync(process.execPath, [BIN, ...'events clip.y4m -q --emit objects,plate -o run'.split(' ')], {
    cwd: scanned,
  });
  return () => rmSync(scanned, { recursive: true });
});

/** A copy of the run, without its video. */
function project() {
  const cwd = scratch();
  cpSync(join(scanned, 'run'), join(cwd, 'run'), { recursive: true });
  return cwd;
}

describe('mcur measure', () => {
  it('gives the bytes of a scan with the same flags, and leaves the other files', async () => {
    const cwd = project();
    await command(cwd, 'measure run --bin 1s --event-gap 9s');
    const { status, lines } = await command(cwd, `measure run ${FLAGS} --emit summary,crossings,dlc`);
    expect([status, lines]).toEqual([0, []]);
    await command(scanned, `events clip.y4m ${FLAGS} --emit summary,crossings,dlc,objects,plate -o direct`);
    expect(listing(cwd, 'run')).toEqual(listing(scanned, 'direct'));
    for (const file of FILES)
      expect(readFileSync(join(cwd, 'run', file)).equals(readFileSync(join(scanned, 'direct', file))), file).toBe(true);
    const [measured, direct] = [readJson(cwd, 'run/run.json'), readJson(scanned, 'direct/run.json')];
    expect([measured.events, measured.settings]).toEqual([direct.events, direct.settings]);

    // The square moves by a pixel in each frame, and its middle begins at 9.
    expect(text(cwd, 'run/summary.csv').split('\n').slice(0, 2)).toEqual([
      'track,start,end,seconds_seen,distance,mean_speed,seconds_still,unit,far_seconds,far_entries,far_latency',
      '1,3.6,5.16,1.56,19.5,12.5,0,mm,0.74,1,0.84',
    ]);
    expect(text(cwd, 'run/crossings.csv')).toBe(
      'frame,time,line,track,direction\n102,4.08,gate,1,1\n232,9.28,gate,2,1\n',
    );
    const dlc = text(cwd, 'run/dlc.csv').trim().split('\n');
    expect([dlc.length, dlc[1], dlc[3], dlc[4], dlc[94]]).toEqual([
      4 + FRAMES,
      'individuals,track1,track1,track1,track2,track2,track2',
      'coords,x,y,likelihood,x,y,likelihood',
      '0,,,,,,',
      '90,8.5,24.5,1,,,',
    ]);
  });

  it('notes the settings of a file that it leaves, and names no zone as a formula', async () => {
    const run = join(project(), 'run');
    await measure(run, { zone: { '+a,"b"': [0, 0, 20, 48] } });
    const record = await measure(run, { line: '@c=20,0,20,48', emit: 'crossings' });
    expect(record.earlierSettings).toEqual({ 'summary.csv': { zone: ['+a,"b"=0,0,20,48'] } });
    expect(text(run, 'summary.csv')).toContain(`unit,"'+a,""b""_seconds"`);
    expect(text(run, 'crossings.csv')).toContain(",'@c,1,-1\n");
  });

  it('measures a run of the last release from its objects.csv', async () => {
    const cwd = project();
    const record = readJson(cwd, 'run/run.json');
    rmSync(join(cwd, 'run', record.outputs.pop()));
    writeFileSync(join(cwd, 'run/run.json'), JSON.stringify(record));
    expect((await command(cwd, 'measure run --min-event 35')).status).toBe(0);
    expect(readRows(cwd, 'run/summary.csv').map(({ distance }) => distance)).toEqual([39, 29]);
    expect(readRows(cwd, 'run/events.csv')).toMatchObject([{ first: 90, last: 129 }]);
  });

  it('writes one table for a folder of runs, but not over a file of the user', async () => {
    const cwd = scratch();
    for (const name of ['a', 'b']) cpSync(join(scanned, 'run'), join(cwd, 'runs', name), { recursive: true });
    writeFileSync(join(cwd, 'runs/b/run.json'), text(cwd, 'runs/b/run.json').replace('"clip.y4m"', '"=b.y4m"'));
    await command(cwd, 'measure runs --zone z=0,0,9,9');
    expect(
      text(cwd, 'runs/summary.csv')
        .trim()
        .split('\n')
        .map((line) => line.split(',').slice(0, 2).join()),
    ).toEqual(['input,track', 'clip.y4m,1', 'clip.y4m,2', "'=b.y4m,1", "'=b.y4m,2"]);
    writeFileSync(join(cwd, 'runs/summary.csv'), 'mine');
    expect([(await command(cwd, 'measure runs')).status, text(cwd, 'runs/summary.csv')]).toEqual([1, 'mine']);
  });

  it('changes nothing when the tracks are damaged, or a file of the user is in the way', async () => {
    const run = join(project(), 'run');
    writeFileSync(join(run, 'dlc.csv'), 'mine');
    const before = [listing(run), text(run, 'run.json')];
    await expect(measure(run, { emit: 'dlc' })).rejects.toThrow(/dlc.csv is not from an earlier run/);
    truncateSync(join(run, 'tracks.jsonl.gz'), 900);
    await expect(measure(run)).rejects.toThrow(/tracks.jsonl.gz is damaged/);
    expect([listing(run), text(run, 'run.json')]).toEqual(before);
  });

  it.each([
    [{ zone: '1,2,3,4' }, /--zone: expected NAME=REGION/],
    [{ zone: ['a=1,2,3,4', 'a=2,3,4,5'] }, /a is given twice/],
    [{ line: 'a=1,1,1,1' }, /--line a: expected two different points/],
    [{ pixelSize: 0.4 }, /--pixel-size: expected a length/],
    [{ bin: 0 }, /--bin/],
    [{ emit: 'mask' }, /--emit: expected what tracks alone can give/],
    [{ emit: 'crossings' }, /needs a line/],
  ])('refuses %o', (options, message) => expect(measure(join(project(), 'run'), options)).rejects.toThrow(message));
});

describe('--regions', () => {
  function measureWith(content) {
    const cwd = project();
    mkdirSync(join(cwd, 'setup'));
    writeFileSync(join(cwd, 'setup/regions.json'), content);
    return measure(join(cwd, 'run'), { regions: join(cwd, 'setup/regions.json'), emit: 'dlc' });
  }

  it('takes a file as Notepad saves it, with comments, and keeps the order of its zones', async () => {
    const content =
      '\uFEFF{\r\n"zones": {"2": [[0,0],[9,0],[0,9]], "1": "1,2,3,4",}, // wells\r\n"pixelSize": "2 µm", "roi": []}';
    const { settings } = await measureWith(Buffer.from(content, 'utf16le'));
    expect(settings).toMatchObject({ zone: ['2=0,0,9,0,0,9', '1=1,2,3,4'], pixelSize: { size: 2, unit: 'um' } });
  });

  it.each([
    ['{"zone": {}}', /zone is no key/],
    ['{"zones": {"a": [1, 2, 3]}}', /zones\.a: expected/],
    ['{"zones": {"a": [1, 2, 3, 4], "a": [1, 2, 3, 4]}}', /zones: a is there twice/],
    ['{"zones": {"a": "nest.png"}}', /setup.nest\.png/],
    ['{"lines": {\n"gate": [1, 2 3, 4]}}', /lines\.gate: line 2 is not JSON/],
    ['{"exclude": [{"x": 1}]}', /exclude: expected .* got \{"x":1\}/],
    ['{"pixelSize": "0,4mm"}', /pixelSize: expected/],
    ['{"arenas": [8, 6]}', /arenas: expected/],
    ['', /line 1 is not JSON/],
  ])('names the mistake in %s', (content, message) => expect(measureWith(content)).rejects.toThrow(message));
});
