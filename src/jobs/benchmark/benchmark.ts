import { mkdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { McurError } from '../../errors.js';
import { withCsv } from '../../media/formats/csv.js';
import { planVariants, titleOf } from '../compare/plan.js';
import { DEFAULTS, type Unchecked } from '../options.js';
import { type Plan, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import { explainWriteFailure } from '../runs/faults.js';
import { runFolderOf } from '../runs/naming.js';
import { replaceFile } from '../runs/replace-file.js';
import { withSession } from '../session.js';
import { checkScoring, type ScoringOptions } from '../truth/background-scorer.js';
import { onOrOff, path, refuse } from '../values.js';
import { withMeans } from './means.js';
import {
  BACKGROUND_MEASURES,
  type Benchmark,
  BENCHMARK_OUT,
  type BenchmarkOptions,
  type BenchmarkRow,
  MASK_MEASURES,
} from './options.js';
import { type Outcome, scoreSequence } from './score.js';
import { findSequences, type Sequence } from './sequences.js';
import { StoredOutcome } from './store.js';
import { latexOf, markdownOf, type Table, tablesOf } from './tables.js';
import { wasTrainedOn } from './training.js';

const OWN_OPTIONS = ['methods', 'maps', 'stretch', 'luma', 'out', 'force', 'onRun'];

interface BenchmarkPlan extends Pick<BenchmarkOptions, 'onRun' | 'onWarning'> {
  entries: Plan[];
  /** What the tables call each entry. */
  titles: string[];
  scoring: ScoringOptions;
  out: string;
  force: boolean;
}

async function planBenchmark(dataset: string, options: Unchecked<BenchmarkOptions>): Promise<BenchmarkPlan> {
  refuseUnknown(options, [...SOLVE_OPTIONS.filter((name) => name !== 'gt'), ...OWN_OPTIONS]);
  const { onRun } = options as BenchmarkOptions;
  if (onRun !== undefined && typeof onRun !== 'function') refuse('onRun', 'a function', onRun);
  const { entries, maps } = await planVariants(options, DEFAULTS.method);
  return {
    entries,
    titles: entries.map((entry) => (maps ? `${entry.settings.method} ` : '') + titleOf(entry, maps)),
    scoring: checkScoring(options),
    out: runFolderOf(path('the data set', dataset), path('--out', options.out ?? BENCHMARK_OUT)),
    force: onOrOff('--force', options.force),
    onRun,
    onWarning: entries[0].onWarning,
  };
}

function rowOf({ category, name }: Sequence, { settings }: Plan, outcome?: Outcome): BenchmarkRow {
  const { method, transform: M, shape } = settings;
  const trained = Number(method === DEFAULTS.method && wasTrainedOn(name));
  const figures = outcome && { frames: outcome.frames, seconds: outcome.seconds, ...outcome.scores };
  return { category, sequence: name, method, M, shape, trained, ...figures };
}

/** A run that fails does so alone. */
async function runAll(sequences: Sequence[], plan: BenchmarkPlan): Promise<Omit<Benchmark, 'files'>> {
  const { entries, titles, scoring } = plan;
  const [groups, failures]: [BenchmarkRow[][], string[]] = [[], []];
  let [begun, resumed, damaged] = [0, 0, false];

  async function run(sequence: Sequence, entry: Plan, title: string): Promise<Outcome | undefined> {
    const label = `${join(sequence.category, sequence.name)}, ${title}`;
    const stored = new StoredOutcome(plan.out, sequence, entry, scoring, title);
    const earlier = plan.force ? undefined : stored.read();
    begun++;
    if (earlier) {
      resumed++;
      for (const warning of earlier.warnings) plan.onWarning?.(warning);
      return earlier;
    }
    plan.onRun?.(`[${begun}/${sequences.length * entries.length}] ${label}`);
    const outcome = await withSession(sequence.input, entry, (session) =>
      scoreSequence(session, sequence, scoring),
    ).catch((error) => {
      if (!(error instanceof McurError)) throw error;
      return void failures.push(`${label}: ${error.message}`);
    });
    if (outcome) await stored.write(outcome);
    return outcome;
  }

  for (const sequence of sequences) {
    const rows: BenchmarkRow[] = [];
    for (const [index, entry] of entries.entries()) {
      const outcome = await run(sequence, entry, titles[index]);
      damaged ||= Boolean(outcome?.damaged);
      rows.push(rowOf(sequence, entry, outcome));
    }
    groups.push(rows);
  }
  if (failures.length === begun) throw new McurError(failures[0]);
  return { rows: withMeans(groups).flat(), resumed, failures, damaged };
}

async function writeTables(out: string, rows: BenchmarkRow[], tables: Table[]): Promise<string[]> {
  const measures = [BACKGROUND_MEASURES, MASK_MEASURES].filter(([first]) => rows.some((row) => first in row)).flat();
  const columns = ['category', 'sequence', 'method', 'M', 'shape', 'frames', 'seconds', ...measures, 'trained'];
  const files = ['csv', 'md', 'tex'].map((extension) => join(out, `scores.${extension}`));
  await replaceFile(files[0], (partial) =>
    withCsv(partial, columns, async (csv) => {
      for (const row of rows) await csv.write(row);
    }),
  );
  await replaceFile(files[1], (partial) => writeFile(partial, markdownOf(tables)));
  await replaceFile(files[2], (partial) => writeFile(partial, latexOf(tables)));
  return files;
}

/** Runs each method on each sequence, unless that has been done, and writes the tables. `show` is given them too. */
export async function runBenchmark(
  dataset: string,
  options: Unchecked<BenchmarkOptions>,
  show?: (tables: Table[]) => void,
): Promise<Benchmark> {
  const plan = await planBenchmark(dataset, options);
  const sequences = findSequences(dataset, plan.onWarning);
  try {
    mkdirSync(plan.out, { recursive: true });
  } catch (error) {
    throw explainWriteFailure(error, plan.out);
  }
  const result = await runAll(sequences, plan);
  const tables = tablesOf(result.rows, plan.titles);
  const files = await writeTables(plan.out, result.rows, tables);
  show?.(tables);
  return { ...result, files };
}
