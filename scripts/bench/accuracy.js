// Scores the default method's plates, backgrounds and masks. docs/benchmarks.md explains each table.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { listCases } from './accuracy/cases.js';
import { score } from './accuracy/score.js';
import { WorstFrames } from './accuracy/worst-frames.js';
import { printTable } from './table.js';

const program = new Command()
  .argument('<data>', 'the folder that holds sbi, cdnet and clips')
  .option('--only <pattern>', 'run the cases whose "group name copy" matches, with the CUR term only')
  .option('--cache <folder>', 'keep the made inputs (about 10 GB) here for the next run')
  .option('--pictures <folder>', "write each case's worst frames here")
  .parse();
const { only, pictures, ...flags } = program.opts();
const cache = flags.cache ?? mkdtempSync(join(tmpdir(), 'mcur-accuracy-'));
if (!flags.cache) process.on('exit', () => rmSync(cache, { recursive: true, force: true }));
for (const folder of [cache, pictures]) if (folder) mkdirSync(folder, { recursive: true });

const DIGITS = { age: 2, peps: 4, f: 4, precision: 3, recall: 3 };
const HEADINGS = { age: 'AGE', peps: 'pEPs', f: 'F', precision: 'Precision', recall: 'Recall' };
const TITLES = {
  sbi: 'Plates',
  cdnet: 'Masks',
  relit: 'Backgrounds of HighwayII, relit',
  lights: 'Backgrounds under other lights',
  staged: 'Staged scenes',
};
const labelOf = ({ group, name, copy }) => [group, name, copy].filter(Boolean).join(' ');
const show = (scores, key) => scores?.[key]?.toFixed(DIGITS[key]) ?? '';

async function run(testCase) {
  const prepared = testCase.prepare();
  const worst = pictures && new WorstFrames(prepared.truth);
  const { scores, plate } = await score(prepared, { onFrame: worst?.see });
  await worst?.save(join(pictures, `${labelOf(testCase).replaceAll(' ', '-')}.png`), plate, prepared.truth.plate);
  const without = only || testCase.copy ? undefined : (await score(prepared, { cur: false })).scores;
  return { ...testCase, scores, without };
}

/** The shaking camera has a target of its own, so it is left out of the means. */
function meanRow(rows) {
  const steady = rows.filter(({ name }) => name !== 'traffic');
  const mean = (side) =>
    steady[0]?.[side] &&
    Object.fromEntries(
      Object.keys(steady[0][side]).map((key) => [
        key,
        steady.reduce((sum, row) => sum + row[side][key], 0) / steady.length,
      ]),
    );
  return {
    name: steady.length < rows.length ? 'mean, without traffic' : 'mean',
    scores: mean('scores'),
    without: mean('without'),
  };
}

function printGroup(group, rows) {
  const keys = Object.keys(DIGITS).filter((key) => rows.some(({ scores }) => key in scores));
  const compared = only ? [] : keys.filter((key) => ['age', 'peps', 'f'].includes(key));
  printTable(
    TITLES[group],
    ['Case', ...keys.map((key) => HEADINGS[key]), ...compared.map((key) => `${HEADINGS[key]} without CUR`)],
    (['sbi', 'cdnet'].includes(group) ? [...rows, meanRow(rows)] : rows).map(({ name, scores, without }) => [
      name,
      ...keys.map((key) => show(scores, key)),
      ...compared.map((key) => show(without, key)),
    ]),
  );
}

function printCopies(rows) {
  const [names, copies] = ['name', 'copy'].map((key) => [...new Set(rows.map((row) => row[key]))]);
  const cell = (name, copy) => {
    const scores = rows.find((row) => row.name === name && row.copy === copy)?.scores;
    return show(scores, 'age') || show(scores, 'f');
  };
  printTable(
    'Copies: plate AGE, and mask F',
    ['Sequence', ...copies],
    names.map((name) => [name, ...copies.map((copy) => cell(name, copy))]),
  );
}

async function printMaps(cloud) {
  const prepared = cloud.prepare();
  const rows = [];
  for (const transform of ['dct', 'dft', 'dst', 'u3']) {
    const age = async (options) =>
      (await score(prepared, { options: { transform, shape: 'inv', ...options } })).scores.age;
    const [usual, least] = [await age({}), await age({ rank: 1, slices: 1 })];
    rows.push([transform, ...[usual, least, usual / least].map((value) => value.toFixed(2))]);
  }
  printTable('The maps under the cloud: AGE', ['--M', '--shape inv', 'with --rank 1 --slices 1', 'Ratio'], rows);
}

const cases = listCases(program.args[0], cache).filter((testCase) => new RegExp(only ?? '').test(labelOf(testCase)));
for (const group of new Set(cases.map((testCase) => testCase.group))) {
  const rows = [];
  for (const testCase of cases) if (testCase.group === group) rows.push(await run(testCase));
  if (group === 'copies') printCopies(rows);
  else printGroup(group, rows);
}
if (!only) await printMaps(cases.find(({ name }) => name === 'HighwayII cloud'));
