// Checks events and tracks on real recordings, and fails if one that was right no longer is.
//   node scripts/bench/field.js DATA [--quick]
// DATA/field/*/NAME holds input.*, case.json and perhaps truth.csv. --quick leaves out the slowest, and those that fail.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { checkCells, checkEvents, checkLine, checkPlaces } from './tracks/field-checks.js';

const KNOWN_TO_FAIL = ['headlights', 'shoal', 'wells'];
const SLOWEST = ['flies-courting', 'flies-resting'];
const BIN = fileURLToPath(new URL('../../bin/mcur.js', import.meta.url));

function readRows(path) {
  const [names, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(names.map((name, column) => [name, Number(row[column])])));
}

function check(folder, out) {
  const { flags = '', line, cell, radius, ...spans } = JSON.parse(readFileSync(join(folder, 'case.json'), 'utf8'));
  const input = join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('input.')),
  );
  const words = ['separate', input, '-q', '-o', out, '--emit', 'objects,events', ...flags.split(' ').filter(Boolean)];
  try {
    execFileSync(process.execPath, [BIN, ...words], { stdio: 'pipe' });
  } catch (error) {
    // Some cameras' files are damaged.
    if (error.status !== 3) throw error;
  }
  const seen = readRows(join(out, 'objects.csv')).filter(({ area }) => area > 0);
  return [
    (spans.busy || spans.quiet) && checkEvents(readRows(join(out, 'events.csv')), spans),
    line && checkLine(seen, line),
    cell && checkCells(seen, cell),
    radius && checkPlaces(seen, readRows(join(folder, 'truth.csv')), radius),
  ].filter(Boolean);
}

const { values, positionals } = parseArgs({ options: { quick: { type: 'boolean' } }, allowPositionals: true });
if (positionals.length !== 1) throw new Error('usage: field.js DATA [--quick]');
const within = (folder) => readdirSync(folder).map((name) => join(folder, name));
const leftOut = values.quick ? [...KNOWN_TO_FAIL, ...SLOWEST] : [];
const folders = within(join(positionals[0], 'field'))
  .flatMap(within)
  .filter((folder) => !leftOut.includes(basename(folder)));
const scratch = mkdtempSync(join(tmpdir(), 'mcur-field-'));
const wrong = [];
try {
  for (const folder of folders) {
    const name = basename(folder);
    const results = check(folder, join(scratch, name));
    const isRight = results.every(([holds]) => holds);
    if (!isRight) wrong.push(name);
    console.log(name.padEnd(16), isRight ? 'right' : 'WRONG', results.map(([, figures]) => figures).join('; '));
  }
} finally {
  rmSync(scratch, { recursive: true });
}
const dropped = wrong.filter((name) => !KNOWN_TO_FAIL.includes(name));
console.log(`${folders.length - wrong.length} of ${folders.length} right`);
if (dropped.length > 0) console.error(`no longer right: ${dropped.join(', ')}`);
process.exitCode = Number(dropped.length > 0);
