import type { Command } from 'commander';
import { RUNS_FOLDER, type Unchecked } from '../jobs/options.js';
import type { Report, ReportOptions } from '../jobs/report/options.js';
import { EXIT, stopSignal } from './exit.js';
import { addToolFlags } from './flags.js';
import { oneLine, print, say, sayError, warn } from './messages.js';

const PROGRESS_MILLISECONDS = 10_000;

const HELP_AFTER = `
The page opens from the disk, and its folder can be moved or mailed.

Examples:
  mcur events /media/CARD --report
  mcur report mcur-out/monday mcur-out/tuesday -o this-week`;

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .summary('one page to review events, and to draw regions')
    .description('Write index.html, with the pictures and clips of all events and an editor of regions, and files.csv.')
    .argument('[run...]', `a run folder, or a folder of them (default: ${RUNS_FOLDER})`)
    .optionsGroup('Output:')
    .option('-o, --out <dir>', 'the folder of the report (default: report, in the folder that holds the runs)')
    .option('--force', 'overwrite an index.html or a files.csv that no report wrote')
    .option('-q, --quiet', 'show no progress');
  addToolFlags(command).addHelpText('after', HELP_AFTER).action(reportOn);
}

export function reportHooks(quiet = false): Pick<ReportOptions, 'signal' | 'onWarning' | 'onProgress'> {
  let last: number | undefined;
  const onProgress: ReportOptions['onProgress'] = ({ filesDone, files }) => {
    if (quiet || performance.now() - (last ??= performance.now()) < PROGRESS_MILLISECONDS) return;
    last = performance.now();
    say(`report: ${filesDone} of ${files} files`);
  };
  return { signal: stopSignal, onWarning: warn, onProgress };
}

/** `tell` is `say` where standard output is for a program. */
export function concludeReport({ page, files, failures }: Report, tell = print): void {
  failures.forEach(sayError);
  tell(oneLine(`${page}: the report of ${files.length} ${files.length === 1 ? 'file' : 'files'}`));
  if (failures.length > 0 && process.exitCode !== EXIT.failed) process.exitCode = EXIT.incomplete;
}

async function reportOn(
  runs: string[],
  { quiet, ...options }: Unchecked<ReportOptions> & { quiet?: boolean },
): Promise<void> {
  const { reportOnFolders } = await import('../jobs/report/report.js');
  concludeReport(await reportOnFolders(runs.length > 0 ? runs : [RUNS_FOLDER], { ...options, ...reportHooks(quiet) }));
}
