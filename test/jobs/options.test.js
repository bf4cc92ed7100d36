import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../dist/errors.js';
import { runFolderOf } from '../../dist/jobs/runs/naming.js';
import { planFiles } from '../../dist/jobs/separate/separate.js';
import { byteSize, position, rate, scale, shard } from '../../dist/jobs/values.js';
import { scratch } from '../cli/harness.js';

test.each([
  [position, '120', { frame: 120 }],
  [position, '12.5s', { seconds: 12.5 }],
  [position, '5m', { seconds: 300 }],
  [position, '01:02:03.5', { seconds: 3723.5 }],
  [position, '2:30', { seconds: 150 }],
  [scale, '.5', 0.5],
  [scale, '640x360', { width: 640, height: 360 }],
  [rate, '30000/1001', 30000 / 1001],
  [byteSize, '512M', 2 ** 29],
  [byteSize, '1.5GiB', 1.5 * 2 ** 30],
  [byteSize, '2gb', 2 ** 31],
  [byteSize, 2 ** 28, 2 ** 28],
  [shard, '3/4', { index: 3, count: 4 }],
])('%o reads %j', (parse, text, expected) => expect(parse('--flag', text)).toEqual(expected));

test('a parser gives finite values or a usage error of one line, whatever the text', () => {
  const pieces = fc.constantFrom(...'0159.:/x-+esmhGM \n', '999999999999', 'Infinity', 'NaN', 'e400');
  const property = fc.property(
    fc.constantFrom(position, scale, rate, byteSize, shard),
    fc.string({ unit: pieces, maxLength: 6 }),
    (parse, text) => {
      let value;
      try {
        value = parse('--flag', text);
      } catch (error) {
        return error instanceof UsageError && /^--flag: expected .*, got .*$/.test(error.message);
      }
      return (typeof value === 'number' ? [value] : Object.values(value)).every(
        (number) => number >= 0 && number <= 2 ** 50,
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  [{ method: 'magic' }, /--method: expected one of mcur, mcur-paper/],
  [{ transform: 'haar' }, /--M: expected dct, dft, dst, u3 or a \.npy/],
  [{ rank: 0 }, /--rank/],
  [{ rank: '2.5' }, /--rank/],
  [{ slices: '' }, /--slices.*or all/],
  [{ iterations: 1e9 }, /--iterations/],
  [{ threshold: NaN }, /--threshold/],
  [{ absorb: 'soon' }, /--absorb.*or never/],
  [{ absorb: '0s' }, /--absorb/],
  [{ start: 10, end: 10 }, /--end.*after --start/],
  [{ scale: '9000x10' }, /8192/],
  [{ threads: 0 }, /--threads/],
  [{ maxMemory: '512' }, /--max-memory.*unit/],
  [{ emit: 'masks' }, /--emit: expected one of background/],
  [{ emit: 'mask.gif' }, /--emit: expected mask with the extension/],
  [{ emit: 'model', method: 'median' }, /median has no model/],
  [{ rnak: 3 }, /unknown option rnak/],
])('%j is refused', async (options, message) => {
  const error = await planFiles(options).catch((caught) => caught);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(message);
});

test('defaults follow the method and the shape', async () => {
  const settingsOf = async (options) => (await planFiles(options)).settings;
  expect(await settingsOf({ method: 'mcur-paper' })).toMatchObject({
    transform: 'dct',
    shape: 'inv',
    rank: 10,
    slices: 20,
    iterations: 6,
  });
  expect(await settingsOf({ method: 'mcur-paper', transform: 'DFT', shape: 'surjective' })).toMatchObject({
    transform: 'dft',
    shape: 'surj',
    slices: 5,
  });
  expect(await settingsOf({ method: 'rcur' })).toMatchObject({ rank: 2, seed: 0 });
  expect(await settingsOf({ method: 'rcur', shape: 'inj' })).not.toHaveProperty('shape');
});

test.each([
  ['clips/cam.1.mp4', 'clips/cam.1'],
  ['clips/$&{parent}.mp4', 'clips/$&{parent}'],
  ['clips/...mp4', 'clips/...mp4'],
  ['baseline/high.way/', 'baseline/high.way'],
  ['baseline/high.way/input', 'baseline/high.way'],
  ['baseline/high.way/input/in%06d.jpg', 'baseline/high.way'],
  ['baseline/high.way/input.mkv', 'high.way/input'],
])('{parent}/{name} of %s is %s', (input, expected) => {
  const folder = scratch();
  mkdirSync(join(folder, 'baseline/high.way/input'), { recursive: true });
  expect(runFolderOf(join(folder, input), '{parent}/{name}')).toBe(expected);
});
