import type { Command } from 'commander';
import type { MeasureOptions } from '../jobs/measure/options.js';
import type { Unchecked } from '../jobs/options.js';
import type { RunRecord } from '../jobs/runs/record.js';
import { EXIT, stopSignal } from './exit.js';
import { addMeasureFlags, addTimingFlags } from './flags.js';
import { messageOf, oneLine, print, sayError, warn } from './messages.js';

interface Flags extends Unchecked<MeasureOptions> {
  json?: boolean;
  quiet?: boolean;
}

const HELP_AFTER = `
What is not given is as the scan had it. The run's events.csv and activity.png
follow the new flags, and its other files stay. Several runs also get one
summary.csv, in the folder that holds them.

Examples:
  mcur measure mcur-out/mouse --pixel-size 0.8mm --zone centre=220,140,200,200
  mcur measure mcur-out/road --line gate=0,216,768,216
  mcur measure mcur-out --regions plate.json --bin 5m
  mcur measure mcur-out/garden --min-event 2s --emit events`;

export function addMeasureCommand(program: Command): void {
  const command = program
    .command('measure')
    .summary('distance, speed, zones and counts from a run, without the video')
    .description('Measure the stored tracks of each run, or find its events again. The video is not opened.')
    .argument('<run...>', 'a run folder with objects or events, or a folder of such runs')
    .optionsGroup('Output:')
    .option(
      '--emit <list>',
      'summary, crossings, dlc, events, objects, objects.txt, activity (default: summary, and crossings with --line)',
    )
    .option('--force', 'overwrite files that the run did not write')
    .option('--json', 'print run.json as one line a run')
    .option('-q, --quiet', 'show no progress');
  addMeasureFlags(addTimingFlags(command.optionsGroup('Events:')))
    .addHelpText('after', HELP_AFTER)
    .action(measureAll);
}

async function measureAll(given: string[], { json, ...flags }: Flags): Promise<void> {
  const { measureRun, planMeasure } = await import('../jobs/measure/measure.js');
  const { runFoldersIn } = await import('../jobs/runs/find.js');
  const plan = await planMeasure({ ...flags, quiet: undefined, signal: stopSignal, onWarning: warn } as Flags);
  const runs = [...new Set(given.flatMap(runFoldersIn))];
  const records: RunRecord[] = [];
  for (const run of runs) {
    try {
      const record = await measureRun(run, plan);
      const count = record.events?.length;
      records.push(record);
      const events = count === undefined ? '' : `; ${count} ${count === 1 ? 'event' : 'events'}`;
      print(json ? JSON.stringify(record) : oneLine(`${record.out}: measured ${record.frames} frames${events}`));
    } catch (error) {
      if (stopSignal.aborted) return;
      if (json) print(JSON.stringify({ out: run, status: 'failed', error: messageOf(error) }));
      if (runs.length === 1) throw error;
      sayError(error);
      process.exitCode = EXIT.failed;
    }
  }
  if (runs.length === 1) return;
  const table = await (await import('../jobs/measure/batch-table.js')).writeBatchTable(records);
  if (table && !json) print(oneLine(`${table}: the summaries of all runs`));
}
