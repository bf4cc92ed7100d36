import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { separate, separateStream, UsageError } from '../../dist/index.js';
import {
  decode,
  HEIGHT,
  jsonLines,
  PIXELS,
  range,
  readJson,
  scratch,
  until,
  WIDTH,
  Y4M_HEADER,
} from '../cli/harness.js';
import { command, readRows, startCommand, visitFrame, VISITS, visitsY4m, writeVisits, y4mFrame } from './visits.js';

const picture = (index) => ({ width: WIDTH, height: HEIGHT, layout: 'gray', data: visitFrame(index) });

describe('--live', () => {
  it('gives the same masks whatever frames come later', async () => {
    const [[first]] = VISITS;
    const masksOf = async (frameAt) => {
      const { mask } = await separate(range(first + 60).map(frameAt), { live: true, emit: ['mask'] });
      return [mask.slice(0, first + 20), mask.slice(first + 20)].map((part) =>
        Buffer.concat(part.map(({ data }) => data)),
      );
    };
    const usual = await masksOf(picture);
    const changed = await masksOf((index) => picture(Math.min(index, first + 19)));
    expect(usual[0].includes(255)).toBe(true);
    expect(usual.map((part, at) => part.equals(changed[at]))).toEqual([true, false]);
  });

  it('writes each mask before it is given the next frame', async () => {
    const { child, received, done } = startCommand(scratch(), 'separate - --live --stdout mask');
    child.stdin.write(Y4M_HEADER);
    for (const index of range(100)) {
      child.stdin.write(y4mFrame(index));
      await until(() => received().length > (index + 1) * (PIXELS + 6), `mask ${index}`);
    }
    child.stdin.end();
    const { status, bytes } = await done;
    expect([status, bytes.subarray(-PIXELS).filter(Boolean).length]).toEqual([0, 100]);
  });

  it('writes an event once it is over, while the input is still open', async () => {
    const { child, received } = startCommand(scratch(), 'events - --live --stdout events');
    child.stdin.write(visitsY4m(180));
    await until(() => String(received()).endsWith('\n'));
    expect(jsonLines(String(received()))).toMatchObject([{ event: 1, first: 90, last: 129 }]);
  });

  it.skipIf(process.platform === 'win32')(
    'keeps and closes its files on Ctrl-C, which reaches all its processes',
    async () => {
      const cwd = scratch();
      const line = 'separate - --live --stdout objects --emit all,events,overlay -o out';
      const { child, received, done } = startCommand(cwd, line, { detached: true });
      child.stdin.write(visitsY4m(111).subarray(0, -100));
      await until(() => String(received()).includes('"frame":109'));
      process.kill(-child.pid, 'SIGINT');
      expect(await done).toMatchObject({ status: 0, lines: [] });
      expect(readJson(cwd, 'out/run.json')).toMatchObject({ status: 'done', stopped: true, frames: 110 });
      expect(readRows(cwd, 'out/events.csv')).toMatchObject([{ first: 90, last: 109 }]);
      for (const video of ['mask.mkv', 'background.mp4', 'overlay.mp4']) {
        expect(decode(join(cwd, 'out', video)).length).toBe(110 * PIXELS);
      }
      expect((await command(cwd, 'render out -o drawn.y4m')).status).toBe(0);
    },
  );

  it('keeps its files when its reader goes', async () => {
    const cwd = scratch();
    const { child, received, done } = startCommand(cwd, 'separate - --live --stdout objects --emit events -o out');
    child.stdin.write(visitsY4m(100));
    await until(() => String(received()).includes('"frame":99'));
    child.stdout.destroy();
    child.stdin.write(Buffer.concat(range(10, 100).map(y4mFrame)));
    expect((await done).status).toBe(0);
    expect(readRows(cwd, 'out/events.csv')).toMatchObject([{ first: 90 }]);
  });
});

describe('separateStream', () => {
  it('gives what separate does, from frames or from a path', async () => {
    const path = join(scratch(), 'a.mkv');
    writeVisits(path, '-an -c:v ffv1');
    const frames = range(300).map(picture);
    const whole = await separate(frames, { emit: ['mask', 'background', 'objects', 'events'] });
    const [results, fromFile] = [[], []];
    for await (const result of separateStream(frames)) results.push(result);
    for (const name of ['mask', 'background']) {
      expect(results.every((result, at) => Buffer.compare(result[name].data, whole[name][at].data) === 0)).toBe(true);
    }
    for (const name of ['objects', 'events']) expect(results.flatMap((result) => result[name])).toEqual(whole[name]);
    for await (const { events, mask } of separateStream(path, { emit: ['events'] }))
      fromFile.push(...events, ...(mask ? [mask] : []));
    expect(fromFile.map(({ first, last }) => [first, last])).toEqual(VISITS);
  });

  it('answers each frame of a live source that waits for the answer, and can be left while that waits', async () => {
    let answer;
    async function* camera() {
      for (let index = 0; ; index++) {
        const answered = new Promise((resolve) => (answer = resolve));
        yield picture(index);
        await answered;
      }
    }
    const seen = [];
    for await (const { frame, ongoing } of separateStream(camera(), { live: true })) {
      seen.push(frame);
      if (ongoing) break;
      answer();
    }
    expect(seen).toEqual(range(95));
  });

  it.each([true, false])('reads no further than it must, and closes its source, with live %s', async (live) => {
    let [given, isClosed] = [0, false];
    async function* endless() {
      try {
        for (;;) yield picture(given++ % 300);
      } finally {
        isClosed = true;
      }
    }
    for await (const { frame } of separateStream(endless(), { live, emit: ['objects'] })) {
      await new Promise(setImmediate);
      expect(given - frame).toBeLessThan(live ? 4 : 500);
      if (frame === 700) break;
    }
    await until(() => isClosed);
  });

  it('throws a wrong option, a fault of the source and the reason of an abort', async () => {
    const drain = async (source, options) => {
      for await (const { frame } of separateStream(source, options)) expect(frame).toBe(0);
    };
    await expect(drain([picture(0)], { emit: ['clips'] })).rejects.toThrow(UsageError);
    await expect(drain([picture(0), { ...picture(1), width: 2 }])).rejects.toThrow(/frame 1/);
    async function* stalled() {
      yield picture(0);
      await new Promise(() => {});
    }
    await expect(drain(stalled(), { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});
