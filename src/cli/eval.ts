import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import type { EvaluateOptions, Evaluation } from '../jobs/evaluate/options.js';
import { RUNS_FOLDER, type Unchecked } from '../jobs/options.js';
import { FIGURES } from '../jobs/truth/figures.js';
import { EXIT, stopSignal } from './exit.js';
import { addToolFlags } from './flags.js';
import { oneLine, print, say, warn } from './messages.js';
import { showProgress } from './progress.js';
import { addTruthFlags, alignColumns } from './scores.js';

interface Flags extends Unchecked<EvaluateOptions> {
  json?: boolean;
  quiet?: boolean;
}

const HELP_AFTER = `
Examples:
  mcur eval --gt background.png
  mcur eval mcur-out/highway --gt-masks cdnet/highway/groundtruth --json
  mcur eval mcur-out/hall/plate.png --gt GT.png --luma studio`;

export function addEvalCommand(program: Command): void {
  const command = program
    .command('eval')
    .summary('score backgrounds or masks against the truth')
    .description('Score backgrounds as the SBI benchmark does, and masks as CDnet does.')
    .argument(
      '[estimate]',
      `a run folder, a model, a video, an image, a folder of images, or - (default: the newest run under ${RUNS_FOLDER})`,
    );
  addTruthFlags(command)
    .optionsGroup('Output:')
    .option('--csv <file|->', "a row for each frame (default: eval.csv in a run's folder)")
    .option('--json', 'print the scores as one object')
    .option('-q, --quiet', 'show no progress');
  addToolFlags(command).addHelpText('after', HELP_AFTER).action(evaluate);
}

function summarise(name: string, evaluation: Evaluation): string {
  const { frames, maskFrames, csv } = evaluation;
  const rows = Object.entries(evaluation).flatMap(([key, value]) => {
    const figure = FIGURES[key];
    return figure ? [[figure.label, (value as number).toFixed(figure.decimals), figure.meaning]] : [];
  });
  const counts = `${frames} ${frames === 1 ? 'frame' : 'frames'}${maskFrames ? `, ${maskFrames} with true masks` : ''}`;
  const lines = [`${oneLine(name)}: ${counts}`, alignColumns(rows, (column) => column === 1)];
  return [...lines, ...(csv ? [`Each frame's scores are in ${oneLine(csv)}`] : [])].join('\n');
}

async function evaluate(given: string | undefined, { json, quiet, ...options }: Flags): Promise<void> {
  const { planEvaluation, runEvaluation, STANDARD_OUTPUT } = await import('../jobs/evaluate/evaluate.js');
  const { newestRunFolder } = await import('../jobs/runs/find.js');
  const plan = await planEvaluation({ ...options, signal: stopSignal, onWarning: warn });
  const printsRows = plan.csv === STANDARD_OUTPUT;
  if (printsRows && json) throw new UsageError('--csv - and --json both write to standard output; give --csv a file');
  const estimate = given ?? newestRunFolder();
  if (given === undefined) say(`scoring the newest run, ${estimate}`);

  const display = showProgress(estimate, quiet, 'scored');
  const resources = { ...plan.resources, onProgress: display.update };
  const evaluation = await runEvaluation(estimate, { ...plan, resources }).finally(display.stop);
  const numbers = Object.entries(evaluation).filter(([, value]) => typeof value === 'number');
  if (!printsRows) print(json ? JSON.stringify(Object.fromEntries(numbers)) : summarise(estimate, evaluation));
  if (evaluation.status === 'damaged') process.exitCode = EXIT.damaged;
}
