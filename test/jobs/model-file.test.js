import { createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { McurError } from '../../dist/errors.js';
import { createModelWriter } from '../../dist/outputs/model.js';
import { withModel } from '../../dist/jobs/runs/model-reader.js';
import { npyHeader } from '../../dist/media/formats/npy.js';
import { scratch } from '../cli/harness.js';

const DESCRIPTION = { method: 'mcur', format: { width: 5, height: 3, layout: 'yuv420' }, fps: 12.5, pixelAspect: 2 };
const STAMPS = [
  { number: 4, time: 0.16 },
  { number: 6, time: 0.25 },
];
const FACTOR = { shape: [2, 3], data: Float32Array.of(1, -2, 3.5, 4, 5, 6) };

async function writeModel(arrays = { factor: FACTOR }, version = 1) {
  const path = join(scratch(), 'model.npz');
  const writer = createModelWriter(path, DESCRIPTION);
  for (const [name, array] of Object.entries(arrays)) await writer.saveArray(name, array);
  STAMPS.forEach(writer.addFrame);
  await writer.close(version);
  return path;
}

const readModel = (path) =>
  withModel(path, undefined, async ({ method, format, fps, pixelAspect, frames, stamp, read }) => ({
    description: { method, format, fps, pixelAspect },
    stamps: Array.from({ length: frames }, (_, index) => stamp(index)),
    factor: await read('factor', Float32Array, [2, undefined]),
  }));
const WHOLE = { description: DESCRIPTION, stamps: STAMPS, factor: FACTOR };

async function entriesOf(path) {
  const zip = await yauzl.openPromise(path);
  const entries = {};
  for await (const entry of zip.eachEntry()) {
    entries[entry.fileName] = Buffer.concat(await (await zip.openReadStreamPromise(entry)).toArray());
  }
  return entries;
}

/** Compressed, and with sound checksums whatever the entries hold. */
function rezip(path, entries) {
  const zip = new yazl.ZipFile();
  for (const [name, bytes] of Object.entries(entries)) if (bytes) zip.addBuffer(bytes, name);
  zip.end();
  return pipeline(zip.outputStream, createWriteStream(path));
}

const npy = (type, shape, data) => Buffer.concat([npyHeader(type, shape), Buffer.from(data.buffer)]);

function expectOneLine(error, path) {
  expect(error).toBeInstanceOf(McurError);
  expect(error.message).toContain(path);
  expect(error.message).not.toContain('\n');
}

it('gives back what was saved, and the same bytes each time', async () => {
  const [first, second] = [await writeModel(), await writeModel()];
  expect(await readModel(first)).toEqual(WHOLE);
  expect(readFileSync(first)).toEqual(readFileSync(second));
  await rezip(second, await entriesOf(first));
  expect(await readModel(second)).toEqual(WHOLE);
});

it('has taken an array of many chunks by the time it settles', async () => {
  const path = join(scratch(), 'model.npz');
  const data = new Int32Array(new SharedArrayBuffer(4_000_004), 4).map((_, index) => index);
  const writer = createModelWriter(path, DESCRIPTION);
  await writer.saveArray('long', { shape: [data.length], data });
  data.fill(0);
  writer.addFrame(STAMPS[0]);
  await writer.close(1);
  const stored = await withModel(path, undefined, (model) => model.read('long', Int32Array, [1_000_000]));
  expect(stored.data.every((value, index) => value === index)).toBe(true);
});

it('reports a file that cannot be written', async () => {
  const writer = createModelWriter(join(scratch(), 'absent', 'model.npz'), DESCRIPTION);
  const saving = writer.saveArray('large', { shape: [1 << 23], data: new Uint8Array(1 << 23) });
  await expect(saving).rejects.toThrow(/cannot write .*model.npz/);
  await writer.abort();
});

it.each([1, 2])('writes and reads format %i', async (version) => {
  const path = await writeModel(undefined, version);
  expect((await entriesOf(path))['format_version.npy'].subarray(-4).readInt32LE()).toBe(version);
  expect(await readModel(path)).toEqual(WHOLE);
});

it.each([
  ['format_version', npy('i8', [], BigInt64Array.of(3n)), /newer format version 3, and this mcur reads 2; upgrade/],
  ['format_version', undefined, /no mcur model: it has no array format_version/],
  ['width', npy('i4', [], Int32Array.of(8193)), /width from 1 to 8192, got 8193/],
  ['method', npy('U3', [], Uint32Array.of(98, 97, 100)), /one of mcur, mcur-paper, got "bad"/],
  ['frame_numbers', npy('i4', [2 ** 40], Int32Array.of(1)), /needs 4398046511104 bytes, and it has 4/],
  ['frame_times', npy('f8', [1], Float64Array.of(0)), /the shape \(2\), got \(1\)/],
  ['factor', npy('f8', [2, 1], Float64Array.of(1, 2)), /the type f4, got f8/],
  ['factor', npy('f4', [2, 1], Float32Array.of(1, NaN)), /finite numbers in factor, got NaN/],
])('refuses a wrong %s', async (name, bytes, message) => {
  const path = await writeModel();
  await rezip(path, { ...(await entriesOf(path)), [`${name}.npy`]: bytes });
  await expect(readModel(path)).rejects.toThrow(message);
});

it('refuses a file that is cut short anywhere', async () => {
  const path = await writeModel();
  const whole = readFileSync(path);
  const property = fc.asyncProperty(fc.nat(whole.length - 1), async (length) => {
    writeFileSync(path, whole.subarray(0, length));
    expectOneLine(await readModel(path).catch((error) => error), path);
  });
  await fc.assert(property, { seed: 1 });
});

const edits = (length) =>
  fc.array(fc.tuple(fc.noBias(fc.nat(length - 1)), fc.nat(255)), { minLength: 1, maxLength: 3 });

function edited(bytes, changes) {
  const copy = Buffer.from(bytes);
  for (const [at, value] of changes) copy[at % copy.length] = value;
  return copy;
}

it.each(['stored', 'compressed'])('refuses altered bytes of a %s file, or reads it right', async (kind) => {
  const path = await writeModel();
  if (kind === 'compressed') await rezip(path, await entriesOf(path));
  const whole = readFileSync(path);
  const property = fc.asyncProperty(edits(whole.length), async (changes) => {
    writeFileSync(path, edited(whole, changes));
    await readModel(path).then(
      (model) => expect(model).toEqual(WHOLE),
      (error) => expectOneLine(error, path),
    );
  });
  await fc.assert(property, { seed: 2, numRuns: 300 });
});

it('fails only in one line on altered arrays with sound checksums', async () => {
  const path = await writeModel();
  const entries = await entriesOf(path);
  const property = fc.asyncProperty(fc.constantFrom(...Object.keys(entries)), edits(160), async (name, changes) => {
    await rezip(path, { ...entries, [name]: edited(entries[name], changes) });
    await readModel(path).catch((error) => expectOneLine(error, path));
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});
