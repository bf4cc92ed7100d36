// The recipes for events, as docs/recipes.md has them, and the memory of a long live run.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, FFMPEG, jsonLines, range, ROOT, scratch, startProgram, until, Y4M_HEADER } from '../cli/harness.js';
import { command, FRAMES, startCommand, VISITS, writeVisits, y4mFrame } from '../outputs/visits.js';

const PAGE = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8');

test.each([
  ['copied', '-c:v libx264 -g 15'],
  ['encoded', '-c:v libx264 -g 1000'],
  ['copied at a variable rate', "-c:v libx264 -g 15 -vf select='gt(mod(n,7),1)+lt(n,100)' -vsync 0"],
  ['encoded at a variable rate', "-c:v mpeg4 -q:v 2 -vf select='gt(mod(n,7),1)+lt(n,100)' -vsync 0"],
])('ffprobe finds picture and sound in step in a clip that is %s', async (_, flags) => {
  const cwd = scratch();
  writeVisits(join(cwd, 'a.mp4'), `${flags} -c:a aac`);
  expect((await command(cwd, 'events a.mp4 --clips -o out')).status).toBe(0);
  for (const clip of ['0001.mp4', '0002.mp4']) {
    const probe = ['-v', 'error', '-show_streams', '-of', 'json', join(cwd, 'out/clips', clip)];
    const [picture, sound] = JSON.parse(execFileSync('ffprobe', probe)).streams;
    expect([picture.codec_name, sound.codec_name]).toEqual(['h264', 'aac']);
    expect(Math.abs(picture.start_time - sound.start_time)).toBeLessThan(0.04);
    expect(Math.abs(picture.duration - sound.duration)).toBeLessThan(0.2);
  }
});

test("the recipe for an animal's distance gives the length of its walk", async () => {
  const cwd = scratch();
  writeVisits(join(cwd, 'arena.mp4'), '-an -c:v libx264 -crf 10', 0, 131);
  expect((await command(cwd, /^mcur (events arena.mp4 .*)/m.exec(PAGE)[1])).status).toBe(0);
  // The recipe's zone lies beyond this small picture.
  expect((await command(cwd, /^mcur (measure arena .*) --zone/m.exec(PAGE)[1])).status).toBe(0);
  const [names, values] = readFileSync(join(cwd, 'arena/summary.csv'), 'utf8')
    .split('\n')
    .map((row) => row.split(','));
  const column = (name) => values[names.indexOf(name)];
  // 39 steps of a pixel of 0.9 mm, at 25 frames a second.
  expect([Number(column('distance')), Number(column('seconds_seen')), column('unit')]).toEqual([
    expect.closeTo(35.1, 0),
    expect.closeTo(1.56, 1),
    'mm',
  ]);
});

test('the recipe for a camera gives an event while the camera is still running', async () => {
  const cwd = scratch();
  writeVisits(join(cwd, 'clip.mp4'), '-an -c:v libx264 -crf 10');
  const line = /^ffmpeg (.*)-i rtsp:\S+(.*)\| mcur (.*)/m.exec(PAGE);
  const script = `"$FFMPEG" ${line[1]} -re -stream_loop -1 -i clip.mp4 ${line[2]} | "$NODE" "$BIN" ${line[3]}`;
  const env = { FFMPEG, BIN, NODE: process.execPath };
  const { child, received, done } = startProgram('sh', ['-c', script], { cwd, env, detached: true });
  try {
    await until(() => String(received()).endsWith('\n'));
  } finally {
    process.kill(-child.pid, 'SIGINT');
  }
  expect(jsonLines((await done).stdout)[0]).toMatchObject({ event: 1, first: VISITS[0][0], last: VISITS[0][1] });
});

test('a live run with every kind of output takes as much memory after 60,000 frames as after 15,000', async () => {
  const line = 'separate - --live --stdout events --emit all,objects,overlay,activity -o out';
  const { child, received, done } = startCommand(scratch(), line);
  const loop = Buffer.concat(range(FRAMES).map(y4mFrame));
  const mebibytesAfter = async (loops, events) => {
    for (let count = 0; count < loops; count++) await new Promise((resolve) => child.stdin.write(loop, resolve));
    await until(() => String(received()).includes(`"event":${events},`));
    return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  };
  child.stdin.write(Y4M_HEADER);
  const [early, late] = [await mebibytesAfter(50, 99), await mebibytesAfter(150, 399)];
  child.stdin.end();
  console.log(`${Math.round(early)} MiB, then ${Math.round(late)} MiB`);
  // The collector alone moves it by a third. Keeping each frame would double it.
  expect([(await done).status, late < 1.7 * early]).toEqual([0, true]);
});
