// Fails if the masks of real footage score less than they did: check-masks.js DATA [--update]
// The shipped weights were trained on these clips, so the scores guard against regressions and say nothing of other footage.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadBuild } from './accuracy/builds.js';
import { listCases } from './accuracy/cases.js';
import { labelledCases, REAL } from './accuracy/labelled.js';
import { score } from './accuracy/score.js';
import { scratch } from './commands.js';
import { printTable } from './table.js';

const FILE = new URL('accuracy/known-scores.json', import.meta.url);
/** What another ffmpeg's decoding may cost. */
const SLACK = { f: 0.015, falseShare: 0.002 };

const [data, flag] = process.argv.slice(2);
const [known, build] = [JSON.parse(readFileSync(FILE, 'utf8')), await loadBuild()];
const cases = [
  ...listCases(data, scratch('')).filter(({ group }) => group === 'cdnet'),
  ...Object.keys(REAL).flatMap((group) => labelledCases(group, data)),
];
const rows = [];
for (const [name, before] of Object.entries(known)) {
  const { scores } = await score(build, cases.find((each) => each.name === name).prepare());
  const key = 'f' in scores ? 'f' : 'falseShare';
  known[name] = Number(scores[key].toFixed(4));
  const loss = key === 'f' ? before - known[name] : known[name] - before;
  rows.push([name, before, known[name], loss > SLACK[key] ? 'DROPPED' : '']);
}
printTable('F, or the share of false pixels in an empty scene', ['Clip', 'Known', 'Now', ''], rows);
if (flag === '--update') writeFileSync(FILE, `${JSON.stringify(known, undefined, 2)}\n`);
else if (rows.some((row) => row.at(-1))) process.exitCode = 1;
