import type { Command, Option } from 'commander';
import type { MotionEvent } from '../analysis/results.js';
import { UsageError } from '../errors.js';
import { timecode } from '../outputs/figures/timecode.js';
import { addOutputFlags, addRunFlags, type Flags, planBatch, runBatch, type Table } from './batch.js';
import { print, say } from './messages.js';
import { concludeReport, reportHooks } from './report.js';

const HEADINGS = ['event', 'start', 'end', 'seconds', 'first', 'last', 'tracks'];
/** Rows are printed as they come, so the widths cannot depend on them. */
const WIDTHS = [5, 12, 12, 8, 8, 8, 6];

/** What the report shows, and still can once the input has gone. */
const REPORT_OUTPUTS = 'plate,thumbnails,highlight';
const REGION_FLAGS = ['--regions', '--roi', '--exclude', '--min-area', '--max-area'];
const FIRST_GROUPS = ['Objects and events:', 'Regions:'];

const HELP_AFTER = `
Examples:
  mcur events garden.mp4
  mcur events /media/CARD --report
  mcur events week/*.mp4 --quick --skip-done
  mcur events night/*.mp4 --join --clips --pad 3s -o last-night
  mcur events drive.mp4 --roi 0,200,640,160 --min-area 400 --min-event 1s
  ffmpeg -i cam.mkv -f yuv4mpegpipe - | mcur events - --live --stdout events

mcur separate --help lists the other outputs and the exit statuses.`;

const printRow = (cells: unknown[]): void =>
  print(cells.map((cell, column) => String(cell).padStart(WIDTHS[column])).join('  '));

function printEvent({ event, start, end, first, last, tracks }: MotionEvent): void {
  if (event === 1) printRow(HEADINGS);
  printRow([event, timecode(start), timecode(end), (end - start).toFixed(1), first, last, tracks]);
}

const table: Table = {
  onEvent: printEvent,
  conclude: ({ status, events = [] }) => events.forEach((event) => status === 'skipped' && printEvent(event)),
};

async function scan(
  inputs: string[],
  { clips, report, ...given }: Flags & { clips?: boolean; report?: boolean },
): Promise<void> {
  if (report && given.shard !== undefined)
    throw new UsageError('--report would show only this --shard; run mcur report once all shards are done');
  const added = [given.emit, clips && 'clips', report && REPORT_OUTPUTS].filter(Boolean);
  const writesFiles = given.stdout === undefined || given.out !== undefined || added.length > 0;
  const flags = { ...given, emit: writesFiles ? ['events', 'activity', ...added].join() : undefined };
  const { batch, plan } = await planBatch(inputs, flags);
  if (!report) return void (await runBatch(batch, plan, flags, table));

  const { planReport, resultOf, writeReport } = await import('../jobs/report/report.js');
  const { force, ffmpeg, threads } = plan;
  const reportPlan = planReport({ force, ffmpeg, threads, ...reportHooks(flags.quiet) }, batch.home);
  const outcomes = await runBatch(batch, plan, flags, table);
  if (!outcomes) return;
  const written = await writeReport(outcomes.map(resultOf), batch.title, reportPlan);
  concludeReport(written, flags.json || flags.stdout !== undefined ? say : print);
}

/** Help lists groups in the order of their flags, and this command's users want those of events and regions. */
function putEventFlagsFirst(options: Option[]): void {
  for (const option of options) if (REGION_FLAGS.includes(option.long!)) option.helpGroup('Regions:');
  const rank = ({ helpGroupHeading = '' }: Option): number =>
    [...FIRST_GROUPS, helpGroupHeading].indexOf(helpGroupHeading);
  options.sort((a, b) => rank(a) - rank(b));
}

export function addEventsCommand(program: Command): void {
  const command = program
    .command('events')
    .summary('list when something moved, and cut those stretches out')
    .description('List when something moved in each input, and write events.csv and activity.png.')
    .optionsGroup(FIRST_GROUPS[0])
    .option('--report', 'then make a page to review them: report/index.html, with the runs')
    .option('--clips', 'cut each event from the input, with its sound, into clips/')
    .option('--quick', 'decode only where key frames or packet sizes show something; brief visits may be missed');
  addRunFlags(addOutputFlags(command, 'further outputs, comma-separated, such as thumbnails,reel,objects'))
    .addHelpText('after', HELP_AFTER)
    .action(scan);
  putEventFlagsFirst(command.options as Option[]);
}
