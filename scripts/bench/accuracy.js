// Scores the default method's plates, backgrounds and masks. docs/benchmarks.md explains each table.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { listCases } from './accuracy/cases.js';
import { buildsByFold } from './accuracy/folds.js';
import { FORMS, inForm } from './accuracy/forms.js';
import { GENERATED, labelledCases, REAL } from './accuracy/labelled.js';
import { printGroup } from './accuracy/report.js';
import { score, scorePeer } from './accuracy/score.js';
import { WorstFrames } from './accuracy/worst-frames.js';
import { printTable } from './table.js';

const VARIANTS = { 'no-cur': { cur: false }, pipe: { pipe: true }, live: { options: { live: true } } };
const PEERS = ['mog2', 'knn', 'gsoc'];
const LABELLED = [...Object.keys(REAL), ...GENERATED];
const GROUPS = ['sbi', 'cdnet', ...LABELLED, 'relit', 'lights', 'staged', 'copies', 'maps'];

const program = new Command()
  .argument('<data>', 'the folder that holds sbi, cdnet, scenes and clips')
  .addOption(new Option('--groups <names...>', 'the groups to run').choices(GROUPS).default(GROUPS, 'all'))
  .option('--only <pattern>', 'run only the cases whose name matches')
  .addOption(
    new Option('--with <names...>', 'further columns').choices([
      ...Object.keys(VARIANTS),
      ...Object.keys(FORMS),
      ...PEERS,
    ]),
  )
  .option('--tune <changes...>', 'change tuning, as in motion.PAUSE=0')
  .option('--folds <folder>', "training's work folder: score each clip by the weights that never saw it")
  .option('--cache <folder>', 'keep the made inputs (about 10 GB) here for the next run')
  .option('--pictures <folder>', "write each case's worst frames here")
  .parse();
const { groups, only, pictures, tune, folds, with: columns = [], ...flags } = program.opts();
const [data] = program.args;
const cache = flags.cache ?? mkdtempSync(join(tmpdir(), 'mcur-accuracy-'));
if (!flags.cache) process.on('exit', () => rmSync(cache, { recursive: true, force: true }));
for (const folder of [cache, pictures]) if (folder) mkdirSync(folder, { recursive: true });
const buildFor = buildsByFold(tune, folds);

function casesOf(group) {
  const cases = LABELLED.includes(group) ? labelledCases(group, data, cache) : listCases(data, cache);
  return cases.filter((each) => each.group === group && new RegExp(only ?? '').test(each.name));
}

async function run({ group, name, prepare }) {
  const build = await buildFor({ group, name });
  const prepared = prepare();
  const worst = pictures && new WorstFrames(prepared.truth);
  const { scores, plate } = await score(build, prepared, { onFrame: worst?.see });
  await worst?.save(join(pictures, `${group}-${name.replaceAll(' ', '-')}.png`), plate, prepared.truth.plate);
  const others = {};
  for (const column of columns) {
    if (column in VARIANTS) others[column] = (await score(build, prepared, VARIANTS[column])).scores;
    else if (!prepared.truth.labels) continue;
    else if (column in FORMS)
      others[column] = (await score(build, inForm(column, prepared, join(cache, `${group}-${name}`)))).scores;
    else others[column] = scorePeer(column, prepared);
  }
  return { name, scores, others };
}

async function printMaps() {
  const cloud = listCases(data, cache).find(({ name }) => name === 'HighwayII cloud');
  const [build, prepared] = [await buildFor(cloud), cloud.prepare()];
  const rows = [];
  for (const transform of ['dct', 'dft', 'dst', 'u3']) {
    const age = async (options) =>
      (await score(build, prepared, { options: { transform, shape: 'inv', ...options } })).scores.age;
    const [usual, least] = [await age({}), await age({ rank: 1, slices: 1 })];
    rows.push([transform, ...[usual, least, usual / least].map((value) => value.toFixed(2))]);
  }
  printTable('The maps under the cloud: AGE', ['--M', '--shape inv', 'with --rank 1 --slices 1', 'Ratio'], rows);
}

for (const group of groups) {
  const rows = [];
  for (const each of casesOf(group)) rows.push(await run(each));
  if (group === 'maps') await printMaps();
  else if (rows.length > 0) printGroup(group, rows);
}
