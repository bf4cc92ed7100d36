import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { McurError, UsageError } from '../../errors.js';
import { withWorkspace } from '../../kernels/workspace.js';
import { withCsv } from '../../media/formats/csv.js';
import { SCORE_NAMES } from '../../metrics/background.js';
import { MASK_SCORE_NAMES } from '../../metrics/masks.js';
import { FIGURE_FILE, writeFigure } from './figure.js';
import { type ComparisonPlan, titleOf } from './plan.js';
import { runTrial, type Trial } from './trial.js';
import { explainWriteFailure } from '../runs/faults.js';
import { runFolderOf, STANDARD_INPUT } from '../runs/naming.js';
import type { Progress } from '../options.js';
import { replaceFile } from '../runs/replace-file.js';
import { type Session, withSession } from '../session.js';

const TABLE_FILE = 'compare.csv';

export interface Comparison {
  columns: string[];
  /** By column. A method that failed has no `seconds` and no scores. */
  rows: Record<string, string | number | undefined>[];
  files: string[];
  /** A line for each method that failed. */
  failures: string[];
  damaged: boolean;
}

/** Told when each method starts, and gives what hears its progress. */
type Watcher = (label: string) => (progress: Progress) => void;

function refusePipe(name: string): never {
  throw new UsageError(`${name} can be read only once, and compare reads it for each method; save it to a file first`);
}

function prepare(session: Session, folder: string): void {
  if (!session.source.rereadable) refusePipe(session.name);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
}

async function runTrials(
  input: string,
  plan: ComparisonPlan,
  folder: string,
  watch: Watcher,
): Promise<(Trial | McurError)[]> {
  const outcomes: (Trial | McurError)[] = [];
  let { frames } = plan;
  for (const [index, entry] of plan.entries.entries()) {
    const onProgress = watch(`[${index + 1}/${plan.entries.length}] ${titleOf(entry, plan.maps)}`);
    const outcome = await withSession(input, { ...entry, onProgress }, (session) => {
      prepare(session, folder);
      return runTrial(session, plan, frames);
    });
    outcomes.push(outcome);
    if (outcome instanceof McurError) continue;
    const shown = outcome.shots.map(({ number }) => number);
    const missing = frames?.find((number) => !shown.includes(number));
    if (missing !== undefined) {
      throw new UsageError(
        `--frames: frame ${missing} is not among those taken from ${input}; use the source's numbers`,
      );
    }
    frames = shown;
  }
  return outcomes;
}

/** Runs each method on the input, and writes the table and the figure. */
export async function compare(input: string, plan: ComparisonPlan, watch: Watcher): Promise<Comparison> {
  if (input === STANDARD_INPUT) refusePipe('standard input');
  const folder = runFolderOf(input, plan.out);
  const outcomes = await runTrials(input, plan, folder, watch);
  const [rows, trials, failures]: [Comparison['rows'], { title: string; trial: Trial }[], string[]] = [[], [], []];
  for (const [index, outcome] of outcomes.entries()) {
    const { method, transform, shape } = plan.entries[index].settings;
    const title = titleOf(plan.entries[index], plan.maps);
    const figures = outcome instanceof McurError ? {} : { seconds: +outcome.seconds.toFixed(3), ...outcome.scores };
    rows.push({ method, M: transform, shape, ...figures });
    if (outcome instanceof McurError) failures.push(`${title}: ${outcome.message}`);
    else trials.push({ title, trial: outcome });
  }
  if (trials.length === 0) throw outcomes[0];

  const { threads, settings } = plan.entries[0];
  const scores = [...(settings.gt ? SCORE_NAMES : []), ...(plan.gtMasks ? MASK_SCORE_NAMES : [])];
  const columns = ['method', 'M', 'shape', 'seconds', ...scores];
  const files = [TABLE_FILE, FIGURE_FILE].map((name) => join(folder, name));
  // Nested, so that neither file is replaced unless both are whole.
  await replaceFile(files[0], async (table) => {
    await withCsv(table, columns, async (csv) => {
      for (const row of rows) await csv.write(row);
    });
    await replaceFile(files[1], (figure) => withWorkspace(threads, ({ heap }) => writeFigure(figure, trials, heap)));
  });
  return { columns, rows, files, failures, damaged: trials.some(({ trial }) => trial.damaged) };
}
