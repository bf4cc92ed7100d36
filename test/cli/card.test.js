import { cpSync, existsSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { report, separate } from '../../dist/index.js';
import { Batch, membersOf } from '../../dist/jobs/separate/batch.js';
import { command, visitsY4m } from '../outputs/visits.js';
import { ODD_NAME, writeCard, writeFiles } from './card.js';
import { listing, ROOT, scratch } from './harness.js';

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']));
const dataOf = (page) => JSON.parse(/id="report">(.*?)<\/script>/s.exec(readFileSync(page, 'utf8'))[1]);

it('a card is a batch whose runs mirror its tree, with a tally and a report', async () => {
  const cwd = scratch();
  writeCard(cwd);
  const { status, stdout } = await command(cwd, 'events CARD --method median --report');
  const lines = stdout.trim().split('\n');
  expect(status).toBe(1);
  expect(lines.filter((line) => line.startsWith('['))).toEqual(
    [
      `${ODD_NAME}.y4m`,
      '9MEDIA/IMG_0001.y4m',
      '9MEDIA/IMG_0002.AVI',
      '9MEDIA/IMG_0003.y4m',
      '10MEDIA/IMG_0001.MP4',
    ].map((name, index) => `[${index + 1}/5] CARD/${name}`),
  );
  expect(lines[1]).toMatch(/^event +start/);
  expect(lines.slice(-2)).toEqual([
    '5 files: 3 events in 2 files, 2 without; 1 damaged, 1 failed',
    'mcur-out/CARD/report/index.html: the report of 5 files',
  ]);
  expect(listing(cwd, 'mcur-out/CARD')).toEqual(['10MEDIA', '9MEDIA', ODD_NAME, 'report']);

  // A later report finds the same on the disk, the failure too, and makes no picture again.
  const table = readFileSync(join(cwd, 'mcur-out/CARD/report/files.csv'), 'utf8');
  const reel = join(
    cwd,
    'mcur-out/CARD/report',
    dataOf(join(cwd, 'mcur-out/CARD/report/index.html')).files[0].media.reel,
  );
  const made = statSync(reel).mtimeMs;
  const { files } = await report(join(cwd, 'mcur-out/CARD'));
  expect([readFileSync(join(cwd, 'mcur-out/CARD/report/files.csv'), 'utf8'), statSync(reel).mtimeMs]).toEqual([
    table,
    made,
  ]);
  expect(table.split('\n')[0]).toBe('input,status,seconds,events,score,first_event,warnings');
  expect(files.slice(2)).toMatchObject([
    {
      input: 'CARD/9MEDIA/IMG_0002.AVI',
      status: 'failed',
      events: undefined,
      warnings: expect.stringMatching(/no video frames/),
    },
    { status: 'damaged', seconds: 29 / 25, events: 0 },
    { status: 'done', seconds: 30 / 25, events: 0, score: 0 },
  ]);
  expect(files.find(({ events }) => events === 2)).toMatchObject({ seconds: 12, first_event: 3.6 });

  writeFileSync(join(cwd, 'CARD/9MEDIA/IMG_0002.AVI'), visitsY4m(30));
  const again = await command(cwd, 'events CARD --method median --skip-done');
  expect(again.stdout.trim().split('\n').at(-1)).toBe('5 files: 3 events in 2 files, 3 without; 4 skipped');
  expect(listing(cwd, 'mcur-out/CARD/9MEDIA/IMG_0002')).not.toContain('failed.json');
});

it.each([
  ['mcur-out/{name}', ['A'], ['mcur-out/A/a.avi', 'mcur-out/A/a.MP4', 'mcur-out/A/b.1', 'mcur-out/A/x/y/c']],
  ['out', ['A/x'], ['out/y/c']],
  ['out', ['A/x', 'B'], ['out/x/y/c', 'out/B/{name}']],
  ['out/{parent}/{name}', ['A/x'], ['out/A/x/y/c']],
])('with the folder %s, the runs of %j are %j', (template, inputs, expected) => {
  const cwd = scratch();
  writeFiles(
    cwd,
    empty('A/a.avi', 'A/a.MP4', 'A/b.1.mov', 'A/b.LRV', 'A/x/y/c.dav', 'A/.Trashes/d.mp4', 'B/{name}.dav'),
  );
  symlinkSync('.', join(cwd, 'B/loop'));
  const batch = new Batch(
    inputs.flatMap((input) => membersOf(join(cwd, input))),
    template,
  );
  expect(
    batch
      .select()
      .map((member) => batch.folderOf(member))
      .sort(),
  ).toEqual(expected.sort());
});

it('frames with a video beside them are one input, and photos on a card are passed over, as are runs', () => {
  const cwd = scratch();
  writeFiles(
    cwd,
    empty(
      'frames/1.png',
      'frames/2.png',
      'frames/preview.mp4',
      'card/PICT0001.JPG',
      'card/PICT0002.JPG',
      'card/MOVI0003.AVI',
      'card/out/background.mp4',
    ),
  );
  cpSync(join(ROOT, 'test/cli/format-2/mcur/run.json'), join(cwd, 'card/out/run.json'));
  const inputsOf = (folder) => membersOf(join(cwd, folder)).map(({ input }) => relative(cwd, input));
  expect([inputsOf('frames'), inputsOf('card')]).toEqual([['frames'], ['card/MOVI0003.AVI']]);
});

it('a report shows what runs of any kind have, and does without an input that has gone', async () => {
  const cwd = scratch();
  const [input, runs] = [join(cwd, 'a.y4m'), join(cwd, 'runs')];
  writeFileSync(input, visitsY4m(150));
  await separate(input, { method: 'median', emit: 'background.y4m,mask.npy,metrics', out: join(runs, 'plain') });
  await separate(input, { method: 'median', emit: 'thumbnails,reel', out: join(runs, 'reel') });
  cpSync(join(ROOT, 'test/cli/format-1/mcur'), join(runs, 'old'), { recursive: true });
  const mediaOf = async (out) => {
    const { page, failures } = await report(runs, { out: join(cwd, out) });
    const { files } = dataOf(page);
    expect(failures).toEqual([]);
    for (const address of files.flatMap(({ media }) => Object.values(media)))
      expect(existsSync(join(cwd, out, address))).toBe(true);
    return files;
  };
  expect((await mediaOf('first')).map(({ media }) => Object.keys(media).sort().join())).toEqual([
    'input,plate,reel',
    '',
    'background,input,mask,plate',
  ]);
  rmSync(input);
  const [{ events, media }] = await mediaOf('second');
  expect([events, media.reel]).toMatchObject([
    [{ inReel: [0, expect.closeTo(3.4)], thumbnail: expect.stringMatching(/0001\.jpg$/) }],
    expect.stringMatching(/reel\.mp4$/),
  ]);
});

it("a report overwrites no page of the user's, and says where there is no run", async () => {
  const cwd = scratch();
  writeFiles(cwd, { 'out/report/index.html': 'mine', 'a.y4m': visitsY4m(9) });
  expect(await command(cwd, 'events a.y4m -o out --report')).toMatchObject({
    status: 1,
    lines: [expect.stringMatching(/index\.html is not from an earlier report.*--force/)],
  });
  await expect(report(join(cwd, 'out'), { force: true })).rejects.toThrow(/out holds no run/);
  expect([listing(cwd, 'out'), readFileSync(join(cwd, 'out/report/index.html'), 'utf8')]).toEqual([['report'], 'mine']);
});
