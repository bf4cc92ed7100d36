import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, createWriteStream, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { frameBytes } from '../../dist/frames/picture.js';
import { findFfmpeg } from '../../dist/media/ffmpeg/program.js';
import { openInput } from '../../dist/media/input.js';
import { openVideoWriter } from '../../dist/media/output.js';
import { PipeReader } from '../../dist/media/pipe-reader.js';
import {
  colourFrames,
  COUNT,
  createContext,
  distance,
  encode,
  joined,
  npyBytes,
  PASSTHROUGH,
  program,
  range,
  read,
  readAll,
  scratch,
  workspace,
} from './helpers.js';

const file = scratch();
/** Far more than the pipes and the read-ahead hold. */
const long = encode(
  file('long.mkv'),
  '-vf loop=400:1,setpts=N/25/TB -c:v libx264 -preset ultrafast',
  colourFrames(2, 320, 240),
);
const bufferFor = (input) => workspace.heap.allocateBytes(frameBytes(input.format));
const PATIENCE = { timeout: 60_000 };

function script(name, body) {
  writeFileSync(file(name), `#!/bin/sh\n${body}\n`);
  chmodSync(file(name), 0o755);
  return file(name);
}

/** The real ffmpeg, behind a script that notes its process number. */
function watched() {
  const path = script('watched', `echo $$ > '${file('pid')}'; exec '${program.path}' "$@"`);
  const ffmpeg = findFfmpeg(path);
  return { path, ffmpeg: () => ffmpeg, pid: () => Number(readFileSync(file('pid'), 'utf8')) };
}

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // In a container, nothing may collect an orphan that has ended.
    return process.platform !== 'linux' || !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

/** A named pipe, and its writing end. */
function pipe() {
  rmSync(file('pipe'), { force: true });
  execFileSync('mkfifo', [file('pipe')]);
  return { path: file('pipe'), writer: createWriteStream(file('pipe')).on('error', () => {}) };
}

/** Copies its input to standard output in a process of its own. */
function copier(input, env) {
  const stdio = ['pipe', 'pipe', 'inherit'];
  return spawn(process.execPath, [new URL('copy.js', import.meta.url).pathname, input], {
    stdio,
    env: { ...process.env, ...env },
  });
}

afterEach(() => vi.unstubAllEnvs());

describe('finding ffmpeg', () => {
  test('the flag comes first, then the variable, then PATH, then a package', () => {
    mkdirSync(file('bin'));
    const [flag, variable, onPath] = ['flag', 'variable', 'bin/ffmpeg'].map((name) => script(name, ''));
    vi.stubEnv('PATH', file('bin')).stubEnv('MCUR_FFMPEG', variable);
    expect([findFfmpeg(flag).path, findFfmpeg().path]).toEqual([flag, variable]);
    vi.stubEnv('MCUR_FFMPEG', '');
    expect(findFfmpeg().path).toBe(onPath);
    vi.stubEnv('PATH', file('nowhere'));
    const warnings = [];
    const [{ path }] = range(2).map(() => findFfmpeg(undefined, (text) => warnings.push(text)));
    expect(path).toMatch(/ffmpeg-static|@ffmpeg-installer/);
    expect(warnings).toHaveLength(path.includes('ffmpeg-static') ? 0 : 1);
  });

  test('a named program that does not work is an error', async () => {
    expect(() => findFfmpeg(file('none'))).toThrow(/--ffmpeg names .*none, which is not a program/);
    for (const body of ['exit 0', 'echo no >&2; exit 1']) {
      const ffmpeg = findFfmpeg(script('impostor', body));
      await expect(read(long, {}, createContext({ ffmpeg: () => ffmpeg }))).rejects.toThrow(
        /impostor does not work as ffmpeg/,
      );
    }
  });

  const hasFpsMode = PASSTHROUGH.startsWith('-fps_mode');

  test.runIf(hasFpsMode)('a video and the version take one process between them', async () => {
    const ffmpeg = findFfmpeg(script('counted', `echo >> '${file('starts')}'; exec '${program.path}' "$@"`));
    await read(long, { end: { frame: 2 } }, createContext({ ffmpeg: () => ffmpeg }));
    expect([await ffmpeg.version(), readFileSync(file('starts'), 'utf8')]).toEqual([await program.version(), '\n']);
  });

  test.runIf(!hasFpsMode)('an ffmpeg that has only -vsync is started in vain once', async () => {
    const ffmpeg = findFfmpeg(script('old', `echo >> '${file('old-starts')}'; exec '${program.path}' "$@"`));
    const context = createContext({ ffmpeg: () => ffmpeg });
    for (const end of [1, 2]) expect((await read(long, { end: { frame: end } }, context)).numbers).toEqual(range(end));
    expect(readFileSync(file('old-starts'), 'utf8')).toBe('\n\n\n');
  });

  /** The real ffmpeg, whose banner lacks some libraries. */
  function builtWithout(...libraries) {
    const edits = libraries.map((name) => `-e s/--enable-${name}//`).join(' ');
    const body = `[ "$1" = -version ] && { '${program.path}' -version | sed ${edits}; exit; }; exec '${program.path}' "$@"`;
    return findFfmpeg(script('lesser', body));
  }

  test.each([[['libx264']], [['libx264', 'libopenh264']]])(
    'a build without %j uses another encoder',
    async (lacking) => {
      const ffmpeg = builtWithout(...lacking);
      const context = createContext({ ffmpeg: () => ffmpeg });
      const pictures = colourFrames();
      const spec = { format: pictures[0], fps: 25, kind: 'background' };
      const writer = await openVideoWriter({ path: file('lesser.mp4'), extension: '.mp4' }, spec, context);
      for (const [number, picture] of pictures.entries()) await writer.write(picture, { number, time: number / 25 });
      await writer.finish();
      expect(context.warnings).toEqual([expect.stringMatching(/no libx264, so (libopenh264|mpeg4) encodes/)]);
      expect(distance((await read(file('lesser.mp4'))).pictures)).toBeLessThan(2);
    },
  );

  test.each(['.mp4', '.webm'])('this ffmpeg tags the colours of a %s', async (extension) => {
    const [picture, path] = [colourFrames(1)[0], file(`tagged${extension}`)];
    const writer = await openVideoWriter(
      { path, extension },
      { format: picture, fps: 25, kind: 'background' },
      createContext(),
    );
    await writer.write(picture, { number: 0, time: 0 });
    await writer.finish();
    expect(String(spawnSync(program.path, ['-i', path]).stderr)).toContain('tv, smpte170m/bt709/bt709');
  });

  test('a full quota is named, although its status looks like a signal', async () => {
    const failure = `echo '[error] Error writing trailer: Disk quota exceeded' >&2; exit 134`;
    const ffmpeg = findFfmpeg(
      script('quota', `[ "$1" = -version ] && exec '${program.path}' "$@"; cat >/dev/null; ${failure}`),
    );
    const [picture] = colourFrames(1);
    const spec = { format: picture, fps: 25, kind: 'background' };
    const writer = await openVideoWriter(
      { path: file('quota.mp4'), extension: '.mp4' },
      spec,
      createContext({ ffmpeg: () => ffmpeg }),
    );
    await writer.write(picture, { number: 0, time: 0 });
    await expect(writer.finish()).rejects.toThrow(/quota\.mp4: the disk quota is used up/);
  });
});

describe('pipes', () => {
  test.each([
    ['mkv', '-c:v ffv1'],
    ['ts', '-c:v libx264 -qp 4'],
    ['mp4', '-c:v libx264 -qp 4'],
    ['y4m', '-pix_fmt yuv444p'],
    ['npy'],
  ])('.%s is read from a pipe', async (type, options) => {
    const { path, writer } = pipe();
    const array = () => npyBytes('|u1', [COUNT, 48, 64, 3], joined(colourFrames()));
    writer.end(options ? readFileSync(encode(file(`piped.${type}`), options)) : array());
    const { input, pictures, damage } = await read(path);
    expect(distance(pictures)).toBeLessThan(1);
    expect([input.rereadable, damage]).toEqual([false, undefined]);
  });

  test('standard input reaches standard output, byte for byte, while it is still open', async () => {
    const header = 'YUV4MPEG2 W700 H501 F25:1 Ip A1:1 Cmono XCOLORRANGE=FULL\n';
    const noise = (frame) => Buffer.alloc(700 * 501).map((_, at) => (at * at + frame) % 251);
    const bytes = Buffer.concat([
      Buffer.from(header),
      ...range(20).flatMap((frame) => [Buffer.from('FRAME\n'), noise(frame)]),
    ]);
    const child = copier('-');
    const chunks = [];
    child.stdout.on('data', (chunk) => chunks.push(chunk));
    child.stdin.write(bytes);
    await expect.poll(() => Buffer.concat(chunks).equals(bytes), PATIENCE).toBe(true);
    child.stdin.end();
    expect(await once(child, 'close')).toEqual([0, null]);
  });

  test('a coded stream gives frames while its pipe is open, and an abort ends the wait for more', async () => {
    const { path, writer } = pipe();
    const controller = new AbortController();
    writer.write(readFileSync(long));
    const input = await openInput(path, {}, createContext({ signal: controller.signal }));
    const into = bufferFor(input);
    for (const number of range(300)) expect(await input.read(into)).toMatchObject({ number });
    const reading = readAll(input);
    setTimeout(() => controller.abort(), 100);
    await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
    writer.destroy();
  });

  test.each([
    [
      'npy',
      (pictures) =>
        npyBytes('<u2', [9, 48, 64, 3], Buffer.from(Uint16Array.from(pictures[0].data, (level) => 257 * level).buffer)),
    ],
    ['mkv', (pictures) => readFileSync(encode(file('live.mkv'), '-c:v ffv1 -live 1', pictures))],
    ['ts', (pictures) => readFileSync(encode(file('live.ts'), '-c:v libx264 -qp 4 -tune zerolatency', pictures))],
  ])(
    'live, a .%s gives its first frame from a pipe that has sent little more',
    async (_, bytesOf) => {
      const { path, writer } = pipe();
      writer.write(bytesOf(colourFrames(10)));
      const input = await openInput(path, { live: true }, createContext());
      const data = bufferFor(input);
      await input.read(data);
      expect(distance([{ ...input.format, data }], colourFrames(1))).toBeLessThan(1);
      await input.close();
      writer.destroy();
    },
    20_000,
  );

  test("a stream without Node's private handle is read all the same", async () => {
    const bytes = Buffer.alloc(5_000_000).map((_, at) => (at * at) % 251);
    const chunks = range(100).map((index) => bytes.subarray(50_000 * index, 50_000 * (index + 1)));
    const reader = new PipeReader(Readable.from(chunks, { objectMode: false }), createContext());
    expect((await reader.peek(7)).subarray(0, 7)).toEqual(bytes.subarray(0, 7));
    await sleep(20);
    const [into, pieces] = [workspace.heap.allocateBytes(333_333), []];
    for (let count; (count = await reader.read(into)) > 0;) pieces.push(into.slice(0, count));
    reader.close();
    expect(Buffer.concat(pieces).equals(bytes)).toBe(true);
  });

  test('a slow reader holds the decoder back, and loses nothing', async () => {
    const { ffmpeg, pid } = watched();
    const input = await openInput(long, {}, createContext({ ffmpeg }));
    await sleep(1000);
    expect(isRunning(pid())).toBe(true);
    expect(joined((await readAll(input)).pictures).equals(joined((await read(long)).pictures))).toBe(true);
  });

  test('a closed standard output is told from a failure', async () => {
    const child = copier(long);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await once(child, 'close')).toEqual([9, null]);
  });
});

describe('ends', () => {
  test.each(['SIGKILL', 'SIGTERM'])('a decoder ended by %s is an error, not damage', async (signal) => {
    const { ffmpeg, pid } = watched();
    const input = await openInput(long, {}, createContext({ ffmpeg }));
    process.kill(pid(), signal);
    await expect(readAll(input)).rejects.toThrow(/long\.mkv: ffmpeg was killed/);
  });

  async function startEncoder(context) {
    const [picture] = colourFrames(1, 640, 480);
    const spec = { format: picture, fps: 25, kind: 'background' };
    const writer = await openVideoWriter({ path: file('out.mp4'), extension: '.mp4' }, spec, context);
    for (const number of range(3)) await writer.write(picture, { number, time: number / 25 });
    return writer;
  }

  test.each(['SIGKILL', 'SIGTERM'])('an encoder ended by %s is an error', async (signal) => {
    const { ffmpeg, pid } = watched();
    const writer = await startEncoder(createContext({ ffmpeg }));
    process.kill(pid(), signal);
    await expect(writer.finish()).rejects.toThrow(/out\.mp4: ffmpeg was killed/);
  });

  test('no ffmpeg outlives close or abort', async () => {
    const { ffmpeg, pid } = watched();
    await (await openInput(long, {}, createContext({ ffmpeg }))).close();
    expect(isRunning(pid())).toBe(false);
    await (await startEncoder(createContext({ ffmpeg }))).abort();
    expect(isRunning(pid())).toBe(false);
  });

  test('no ffmpeg outlives a killed parent', async () => {
    const { path, pid } = watched();
    const child = copier(long, { MCUR_FFMPEG: path });
    await once(child.stdout, 'readable');
    child.kill('SIGKILL');
    await expect.poll(() => isRunning(pid()), PATIENCE).toBe(false);
  });
});
