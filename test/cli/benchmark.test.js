import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { benchmark } from '../../dist/index.js';
import { TRAINING_SEQUENCES } from '../../dist/jobs/benchmark/training.js';
import { colourQuality } from '../../dist/metrics/cqm.js';
import { npyBytes } from '../media/helpers.js';
import {
  BIN,
  HEIGHT,
  jsonLines,
  PIXELS,
  PLATE,
  range,
  readJson,
  ROOT,
  scratch,
  SQUARE,
  startProgram,
  trueMask,
  WIDTH,
  y4mClip,
} from './harness.js';

const COUNT = 15;
const AREA = SQUARE ** 2;

/** The median finds the scene exactly. The truth is `offset` levels brighter, and has `extra` pixels more of foreground. */
async function addSequence(folder, { offset, extra }) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'input.y4m'), y4mClip(COUNT));
  const labels = Buffer.concat(range(COUNT).map((index) => trueMask(index).fill(255, 0, extra)));
  if (extra !== undefined)
    writeFileSync(join(folder, 'groundtruth.npy'), npyBytes('|u1', [COUNT, HEIGHT, WIDTH], labels));
  const raw = { width: WIDTH, height: HEIGHT, channels: 1 };
  if (offset !== undefined)
    await sharp(
      PLATE.map((level) => level + offset),
      { raw },
    ).toFile(join(folder, 'GT.png'));
}

async function dataSet() {
  const cwd = scratch();
  await addSequence(join(cwd, 'data/easy/highway'), { offset: 1, extra: 0 });
  await addSequence(join(cwd, 'data/easy/a_&|b'), { offset: 3, extra: AREA });
  await addSequence(join(cwd, 'data/hard/c'), { offset: 8, extra: AREA / 2 });
  return cwd;
}

const run = (cwd, flags) => startProgram(process.execPath, [BIN, 'benchmark', ...flags.split(' ')], { cwd }).done;

test('scores are averaged by category, and then over the categories', async () => {
  const cwd = await dataSet();
  const { status, stdout } = await run(cwd, 'data --methods median,mcur -o out --json --threads 1');
  const rows = jsonLines(stdout);
  const ofMedian = rows.filter(({ method }) => method === 'median');
  expect(status).toBe(0);
  expect(ofMedian.map(({ category, sequence, age, recall }) => [category, sequence, age, recall])).toEqual([
    ['easy', 'a_&|b', 3, 0.5],
    ['easy', 'highway', 1, 1],
    ['easy', 'mean', 2, 0.75],
    ['hard', 'c', 8, 2 / 3],
    ['hard', 'mean', 8, 2 / 3],
    ['overall', 'mean', 5, (0.75 + 2 / 3) / 2],
  ]);
  expect(ofMedian[0]).toMatchObject({ specificity: 1, fpr: 0, fnr: 0.5, pwc: (100 * AREA) / PIXELS, precision: 1 });
  const trained = rows
    .filter((row) => row.trained)
    .map(({ category, sequence, method }) => `${category}/${sequence} ${method}`);
  expect(trained).toEqual(['easy/highway mcur', 'easy/mean mcur', 'overall/mean mcur']);

  const [csv, markdown, latex] = ['csv', 'md', 'tex'].map((kind) =>
    readFileSync(join(cwd, `out/scores.${kind}`), 'utf8'),
  );
  expect(csv.split('\n')[0]).toBe(
    'category,sequence,method,M,shape,frames,seconds,age,peps,pceps,msssim,psnr,cqm,recall,specificity,fpr,fnr,pwc,precision,f,trained',
  );
  expect(markdown).toContain('| easy/a\\_\\&\\|b | median | 3.000 |');
  expect(markdown).toMatch(/\| easy\/highway \| mcur † \|[^]*trained on this sequence/);
  expect(latex).toContain('easy/a\\_\\&\\textbar{}b & median & 3.000 &');
});

test('it does again only what has changed, and a run that fails empties the means that it belongs to', async () => {
  const cwd = await dataSet();
  const again = (options) =>
    benchmark(join(cwd, 'data'), { method: 'median', out: join(cwd, 'out'), threads: 1, ...options });
  const first = await again();
  expect(await again()).toEqual({ ...first, resumed: 3 });
  writeFileSync(join(cwd, 'data/hard/c/temporalROI.txt'), '2 9');
  expect((await again()).resumed).toBe(2);
  expect((await again({ force: true })).resumed).toBe(0);
  expect((await again({ threshold: 2 })).resumed).toBe(0);

  writeFileSync(join(cwd, 'data/hard/c/input.y4m'), '');
  const { status, lines, stdout } = await run(cwd, 'data --method median --threshold 2 -o out --json -q');
  expect([status, lines]).toEqual([1, [expect.stringMatching(/error: hard.c, median: cannot read/)]]);
  expect(jsonLines(stdout).map(({ age }) => age)).toEqual([3, 1, 2, undefined, undefined, undefined]);
});

test('one sequence is a data set too, and a folder without any is refused', async () => {
  const cwd = scratch();
  await addSequence(join(cwd, 'hall'), { offset: 2 });
  const { rows, files } = await benchmark(join(cwd, 'hall'), {
    method: 'mcur-paper',
    maps: true,
    out: join(cwd, '{name}-out'),
    threads: 1,
  });
  expect(rows.map(({ sequence }) => sequence)).toEqual([...Array(12).fill('hall'), ...Array(12).fill('mean')]);
  expect(readFileSync(files[1], 'utf8')).toContain('| hall | mcur-paper u3 inj | 2.0');
  await expect(benchmark(join(cwd, 'hall-out'))).rejects.toThrow(/holds no sequence/);
  await expect(benchmark(join(cwd, 'none'))).rejects.toThrow(/no such file or folder/);
});

test('CQM weighs the PSNRs of Y, U and V', () => {
  // Y differs by 5, U by 20 and V by none, since both of its values are below 0.
  const psnr = (difference) => 20 * Math.log10(255 / difference);
  const quality = colourQuality(Uint8Array.of(140, 100, 60), Uint8Array.of(120, 100, 60));
  expect(quality).toBeCloseTo(0.9449 * psnr(5) + (0.0551 * (psnr(20) + 99)) / 2, 10);
});

test("the tables know the classifier's training data", () => {
  const names = readJson(ROOT, 'scripts/train/folds.json').flat();
  expect(TRAINING_SEQUENCES.toSorted()).toEqual(names.map((name) => basename(name)).sort());
});
