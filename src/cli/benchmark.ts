import type { Command } from 'commander';
import { BENCHMARK_OUT, type BenchmarkOptions } from '../jobs/benchmark/options.js';
import type { Table } from '../jobs/benchmark/tables.js';
import { DEFAULTS, type Progress, type Unchecked } from '../jobs/options.js';
import { EXIT, stopSignal } from './exit.js';
import { addInputFlags, addMethodFlags, addResourceFlags } from './flags.js';
import { print, say, sayError, warnOnce } from './messages.js';
import { type ProgressDisplay, showProgress } from './progress.js';
import { addScoringFlags, alignColumns } from './scores.js';

interface Flags extends Unchecked<BenchmarkOptions> {
  json?: boolean;
  quiet?: boolean;
}

const HELP_AFTER = `
A sequence is a folder with input, and with groundtruth (CDnet) or GT.png (SBI).
The folders above it are its category. A benchmark that was stopped goes on where it was.

Examples:
  mcur benchmark cdnet/dataset --methods mcur,median -o scores
  mcur benchmark sbi --maps --method mcur-paper --gray --stretch`;

export function addBenchmarkCommand(program: Command): void {
  const command = program
    .command('benchmark')
    .summary('score methods or maps on every sequence of a data set')
    .description('Score every sequence under a folder, and write scores.csv, scores.md and scores.tex.')
    .argument('<dataset>', "a folder in CDnet's or SBI's layout")
    .optionsGroup('Benchmark:')
    .option('--methods <list>', `comma-separated (default: ${DEFAULTS.method})`)
    .option('--maps', 'run all twelve maps of --method instead')
    .option('-o, --out <dir>', `may hold {name} and {parent} (default: ${BENCHMARK_OUT})`)
    .option('--force', 'run again what is already done')
    .option('--json', 'print each row of scores.csv as a line of JSON')
    .option('-q, --quiet', 'show no progress');
  addResourceFlags(addInputFlags(addMethodFlags(addScoringFlags(command))))
    .addHelpText('after', HELP_AFTER)
    .action(benchmark);
}

function formatted({ headings, names, groups, note }: Table): string {
  const lines = alignColumns([headings, ...groups.flatMap(({ rows }) => rows)], (column) => column >= names);
  return note ? `${lines}\n${note}` : lines;
}

async function benchmark(dataset: string, { json, quiet, ...options }: Flags): Promise<void> {
  const { runBenchmark } = await import('../jobs/benchmark/benchmark.js');
  let display: ProgressDisplay | undefined;
  const hooks = {
    signal: stopSignal,
    onWarning: warnOnce,
    onProgress: (progress: Progress) => display?.update(progress),
    onRun(label: string): void {
      display?.stop();
      display = showProgress(label, quiet);
    },
  };
  const show = json ? undefined : (tables: Table[]): void => print(tables.map(formatted).join('\n\n'));
  const { rows, files, resumed, failures, damaged } = await runBenchmark(
    dataset,
    { ...options, ...hooks },
    show,
  ).finally(() => display?.stop());
  if (json) print(rows.map((row) => JSON.stringify(row)).join('\n'));
  if (!quiet) say(`wrote ${files.join(', ')}${resumed > 0 ? `; ${resumed} of the runs had been done before` : ''}`);
  for (const failure of failures) sayError(failure);
  process.exitCode = failures.length > 0 ? EXIT.failed : damaged ? EXIT.damaged : EXIT.done;
}
