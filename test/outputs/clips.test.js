import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decode, FFMPEG, listing, PASSTHROUGH, range, readJson, scratch, wrapFfmpeg } from '../cli/harness.js';
import { expectVisit, H264, play } from './player.js';
import { command, readRows, VISITS, visitsY4m, writeVisits } from './visits.js';

/** Two frames of every five are missing from every other second. */
const UNEVEN = `-vf select='not(mod(floor(n/25),2)*between(mod(n,5),1,2))' ${PASSTHROUGH} passthrough`;
const isKept = (index) => !(Math.floor(index / 25) % 2 && [1, 2].includes(index % 5));

it.each([
  ['a.mp4', `${H264} -g 15 -c:a aac`, true],
  ['a.mp4', `${H264} -g 15 -c:a aac ${UNEVEN}`, true],
  ['a.ts', `${H264} -g 15 -c:a aac -output_ts_offset 500`, true],
  ['a.mkv', `${H264} -g 15 -c:a pcm_alaw`, true],
  ['a.mp4', `${H264} -g 1000 -c:a aac`, false],
  ['a.mkv', `${H264} -g 15 -bf 0 -intra-refresh 1 -c:a pcm_s16le`, false],
  ['a.mkv', `-c:v ffv1 -c:a pcm_s16le ${UNEVEN}`, false],
  ['a.avi', '-c:v mpeg4 -q:v 2 -c:a pcm_s16le', false],
  ['a.avi', `${H264} -g 15 -c:a pcm_s16le`, false],
  ['a.avi', '-c:v mpeg4 -q:v 2 -bf 2 -c:a pcm_s16le', false],
  ['a.mpg', '-c:v mpeg2video -q:v 2 -bf 2 -vf noise=alls=9:allf=t -c:a mp2', false],
])('cuts %s (%s) with picture and sound in step', async (name, flags, isCopied) => {
  const cwd = scratch();
  writeVisits(join(cwd, name), flags);
  expect(await command(cwd, `separate ${name} --emit clips --method median -o out`)).toMatchObject({
    status: 0,
    lines: [],
  });
  expect(listing(cwd, 'out/clips')).toEqual(['0001.mp4', '0002.mp4']);
  const source = decode(join(cwd, name));
  for (const [index, [first, last]] of VISITS.entries()) {
    const clip = play(join(cwd, `out/clips/000${index + 1}.mp4`));
    const frames = range(last + 1 - first, first).filter((at) => !flags.includes('select') || isKept(at));
    expectVisit(clip, [first, last], frames.length, isCopied ? 1 : 0);
    expect(source.includes(clip.stdout)).toBe(isCopied);
  }
});

it('joins an event that spans two files into one clip, whatever the folder is called', async () => {
  const cwd = scratch();
  const out = "cam#1?'s";
  writeVisits(join(cwd, '1.mp4'), `${H264} -g 15 -c:a aac`, 0, 110);
  writeVisits(join(cwd, '2.mp4'), `${H264} -g 15 -c:a aac`, 110, 190);
  const { status, lines } = await command(
    cwd,
    `separate 1.mp4 2.mp4 --join --emit clips,events --method median -o ${out}`,
  );
  expect([status, lines]).toEqual([0, []]);
  expect(readRows(cwd, out, 'events.csv').map(({ first, last }) => [first, last])).toEqual(VISITS);
  expectVisit(play(join(cwd, out, 'clips/0001.mp4')), VISITS[0], 40);
  expectVisit(play(join(cwd, out, 'clips/0002.mp4')), VISITS[1], 30, 1);
  expect(listing(cwd, out, 'clips')).toHaveLength(2);
});

it('keeps the analysis and the other clips when one clip or video fails, and does not take that run for done', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.y4m'), visitsY4m());
  const ffmpeg = wrapFfmpeg(cwd, 'case "$*" in *0001.mp4|*overlay.mp4) echo "[error] no luck" >&2; exit 1;; esac');
  const line = 'separate a.y4m --emit events,clips,overlay --method median -o out --skip-done';
  const { status, lines } = await command(cwd, `${line} --ffmpeg ${ffmpeg}`);
  expect(status).toBe(4);
  expect(lines).toEqual(
    ['overlay', 'clips/0001'].map((name) => expect.stringMatching(`error: cannot write out/${name}.mp4: .*no luck`)),
  );
  expect(readJson(cwd, 'out/run.json')).toMatchObject({ status: 'incomplete', failures: { length: 2 } });
  expect(readJson(cwd, 'out/run.json').outputs).not.toContain('overlay.mp4');
  expect([readRows(cwd, 'out/events.csv').length, listing(cwd, 'out/clips')]).toEqual([2, ['0002.mp4']]);
  expect((await command(cwd, line)).status).toBe(0);
  expect(listing(cwd, 'out/clips')).toHaveLength(2);
});

it('makes clips of a folder from every frame, and refuses a pipe before any work', async () => {
  const cwd = scratch();
  execFileSync(FFMPEG, ['-v', 'error', '-i', '-', join(cwd, '%03d.png')], { input: visitsY4m(160) });
  expect((await command(cwd, 'separate . --emit clips --step 2 --pad 10 -o out')).status).toBe(0);
  const { times, seen } = play(join(cwd, 'out/clips/0001.mp4'));
  expect([times.length, seen.length, seen[0]]).toEqual([60, 40, 0.4]);

  const { status, lines } = await command(cwd, 'events - --clips -o piped', visitsY4m());
  expect([status, lines, existsSync(join(cwd, 'piped'))]).toEqual([2, [expect.stringMatching(/clips.*pipe/)], false]);
});
