import type { Command } from 'commander';
import { COMPARE_DEFAULTS, type CompareOptions } from '../jobs/compare/options.js';
import type { Comparison } from '../jobs/compare/compare.js';
import type { Unchecked } from '../jobs/options.js';
import { FIGURES } from '../jobs/truth/figures.js';
import { EXIT, stopSignal } from './exit.js';
import { addInputFlags, addMethodFlags, addResourceFlags } from './flags.js';
import { print, say, sayError, warnOnce } from './messages.js';
import { type ProgressDisplay, showProgress } from './progress.js';
import { addTruthFlags, alignColumns } from './scores.js';

interface Flags extends Unchecked<CompareOptions> {
  json?: boolean;
  quiet?: boolean;
}

const HELP_AFTER = `
A setting such as --rank goes to every method that has it.

Examples:
  mcur compare highway/input --gt-masks highway/groundtruth --frames 800,1200
  mcur compare IBMtest2/input --maps --method mcur-paper --stretch --gt GT.png`;

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .summary('run several methods or maps on one input, side by side')
    .description('Run several methods, or the twelve maps, and write compare.csv and compare.png.')
    .argument('<input>', 'as for separate, but not a pipe')
    .optionsGroup('Comparison:')
    .option('--methods <list>', `comma-separated (default: ${COMPARE_DEFAULTS.methods.replaceAll(',', ', ')})`)
    .option('--maps', 'run all twelve maps of --method instead')
    .option(
      '--frames <list>',
      "the figure's frames, by their numbers in the source (default: four with much foreground)",
    )
    .option('-o, --out <dir>', `may hold {name} and {parent} (default: ${COMPARE_DEFAULTS.out})`)
    .option('--json', 'print each row as a line of JSON')
    .option('-q, --quiet', 'show no progress');
  addResourceFlags(addInputFlags(addMethodFlags(addTruthFlags(command))))
    .addHelpText('after', HELP_AFTER)
    .action(compareMethods);
}

function formatted({ columns, rows }: Comparison, json = false): string {
  if (json) return rows.map((row) => JSON.stringify(row, columns)).join('\n');
  const text = (value: string | number | undefined, column: string): string =>
    typeof value === 'number' ? value.toFixed(FIGURES[column]?.decimals) : (value ?? '-');
  const headings = columns.map((column) => FIGURES[column]?.label ?? column);
  const cells = rows.map((row) => columns.map((column) => text(row[column], column)));
  return alignColumns([headings, ...cells], (index) => columns[index] in FIGURES);
}

async function compareMethods(input: string, { json, quiet, ...options }: Flags): Promise<void> {
  const { planComparison } = await import('../jobs/compare/plan.js');
  const { compare } = await import('../jobs/compare/compare.js');
  const plan = await planComparison({ ...options, signal: stopSignal, onWarning: warnOnce });

  let display: ProgressDisplay | undefined;
  const comparison = await compare(input, plan, (label) => {
    display?.stop();
    return (display = showProgress(label, quiet)).update;
  }).finally(() => display?.stop());
  print(formatted(comparison, json));
  if (!quiet) say(`wrote ${comparison.files.join(' and ')}`);
  for (const failure of comparison.failures) sayError(failure);
  process.exitCode = comparison.failures.length > 0 ? EXIT.failed : comparison.damaged ? EXIT.damaged : EXIT.done;
}
