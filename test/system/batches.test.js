import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  BIN,
  decode,
  jsonLines,
  listing,
  range,
  readJson,
  ROOT,
  scratch,
  separate,
  startProgram,
  until,
  wrapFfmpeg,
  writeVideo,
} from '../cli/harness.js';
import { startSlurm } from './slurm.js';

const NAMES = ['a', 'b c', "d'$e", 'f', 'late 1', 'late 2', 'late 3', 'late 4'];
const INPUTS = NAMES.map((name) => `clips/${name}.mkv`);
const FLAGS = ['-o', 'out/{name}', '--emit', 'mask,plate'];

/** Eight different clips. While the file `gate` exists, the decoders of the last four note that they wait, and do. */
function prepareBatch() {
  const cwd = scratch();
  mkdirSync(join(cwd, 'clips'));
  INPUTS.forEach((input, index) => writeVideo(join(cwd, input), 30 + index, index));
  writeFileSync(join(cwd, 'list.txt'), `${INPUTS.join('\n')}\n`);
  writeFileSync(join(cwd, 'gate'), '');
  const hold = `case "$*" in *clips/late*) touch '${cwd}'/waiting-$PPID; while [ -e '${cwd}/gate' ]; do sleep 0.1; done ;; esac`;
  const env = { MCUR: BIN, MCUR_FFMPEG: wrapFfmpeg(cwd, hold) };
  const halfway = () => until(() => listing(cwd).filter((name) => name.startsWith('waiting-')).length >= 2);
  return { cwd, env, halfway };
}

/** When each finished run ended, by name. */
function finishedRuns(cwd) {
  const finished = NAMES.filter((name) => existsSync(join(cwd, 'out', name, 'run.json')));
  return Object.fromEntries(finished.map((name) => [name, readJson(cwd, 'out', name, 'run.json').finished]));
}

async function expectResumed(cwd, before, lines, memory) {
  expect(Object.keys(before)).toEqual(NAMES.slice(0, 4));
  expect(finishedRuns(cwd)).toMatchObject(before);
  const statuses = Object.fromEntries(lines.map(({ input, status }) => [input, status]));
  expect(lines).toHaveLength(INPUTS.length);
  expect(INPUTS.map((input) => statuses[input])).toEqual(range(8).map((index) => (index < 4 ? 'skipped' : 'done')));

  expect(
    (await separate(cwd, [...INPUTS, '-o', 'plain/{name}', '--emit', 'mask', '--max-memory', memory])).status,
  ).toBe(0);
  for (const name of NAMES) {
    expect(listing(cwd, 'out', name)).toEqual(['mask.mkv', 'plate.png', 'run.json']);
    const mask = decode(join(cwd, 'out', name, 'mask.mkv'));
    expect(mask.includes(255)).toBe(true);
    expect(mask.equals(decode(join(cwd, 'plain', name, 'mask.mkv')))).toBe(true);
  }
}

const parallel = (cwd, flags, env) =>
  startProgram(join(ROOT, 'recipes/parallel.sh'), ['list.txt', ...flags], {
    cwd,
    env: { ...env, JOBS: '2', PARALLEL_HOME: cwd },
    detached: true,
  });

test('GNU parallel: a batch that is stopped halfway resumes, and gives the masks of a plain run', async () => {
  const { cwd, env, halfway } = prepareBatch();
  const flags = [...FLAGS, '--max-memory', '512M'];
  const first = parallel(cwd, flags, env);
  await halfway();
  process.kill(-first.child.pid, 'SIGTERM');
  await first.done;
  await until(() => listing(cwd, 'out').length === 4, 'the stopped runs to clear up');
  const before = finishedRuns(cwd);

  rmSync(join(cwd, 'gate'));
  const second = await parallel(cwd, flags, env).done;
  expect(second.status).toBe(0);
  await expectResumed(cwd, before, jsonLines(second.stdout), '512M');
});

test('GNU parallel: inputs that would share a folder are refused before any work', async () => {
  const { cwd, env } = prepareBatch();
  const { status, lines } = await parallel(cwd, ['-o', 'out'], env).done;
  expect([status, existsSync(join(cwd, 'out'))]).toEqual([2, false]);
  expect(lines[0]).toMatch(/would share the folder/);
});

test('Slurm: an array that is cancelled halfway resumes within its grant, and gives the masks of a plain run', async () => {
  const { cwd, env, halfway } = prepareBatch();
  const slurm = await startSlurm();
  const submit = (...flags) =>
    slurm(
      'sbatch',
      ['--parsable', '--cpus-per-task=1', ...flags, join(ROOT, 'recipes/slurm.sh'), 'list.txt', ...FLAGS],
      { cwd, env },
    );
  const drained = () => until(() => slurm('squeue', ['--noheader']) === '', 'an empty queue');

  const cancelled = submit('--array=0-1', '--mem=600M');
  await halfway();
  slurm('scancel', [cancelled]);
  await drained();
  const before = finishedRuns(cwd);

  rmSync(join(cwd, 'gate'));
  const resumed = submit('--array=1-3', '--mem-per-cpu=600M');
  await drained();
  const lines = range(3, 1).flatMap((task) =>
    jsonLines(readFileSync(join(cwd, `mcur-${resumed}_${task}.jsonl`), 'utf8')),
  );
  for (const { resources } of lines) expect(resources).toEqual({ threads: 1, maxMemory: 600 * 2 ** 20 });
  await expectResumed(cwd, before, lines, '600M');
});
