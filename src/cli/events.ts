import type { Command } from 'commander';
import type { MotionEvent } from '../analysis/results.js';
import { timecode } from '../outputs/figures/timecode.js';
import { addOutputFlags, addRunFlags, type Flags, type Report, separateAll } from './batch.js';
import { print } from './messages.js';

const HEADINGS = ['event', 'start', 'end', 'seconds', 'first', 'last', 'tracks'];
/** Rows are printed as they come, so the widths cannot depend on them. */
const WIDTHS = [5, 12, 12, 8, 8, 8, 6];

const HELP_AFTER = `
Examples:
  mcur events garden.mp4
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

const table: Report = {
  onEvent: printEvent,
  conclude: ({ status, events = [] }) => events.forEach((event) => status === 'skipped' && printEvent(event)),
};

function scan(inputs: string[], { clips, ...flags }: Flags & { clips?: boolean }): Promise<void> {
  const added = [flags.emit, clips && 'clips'].filter(Boolean);
  const writesFiles = flags.stdout === undefined || flags.out !== undefined || added.length > 0;
  return separateAll(
    inputs,
    { ...flags, emit: writesFiles ? ['events', 'activity', ...added].join() : undefined },
    table,
  );
}

export function addEventsCommand(program: Command): void {
  const command = program
    .command('events')
    .summary('list when something moved, and cut those stretches out')
    .description('List when something moved in each input, and write events.csv and activity.png.');
  addOutputFlags(command, 'further outputs, comma-separated, such as objects,overlay');
  addRunFlags(command.option('--clips', 'cut each event from the input, with its sound, into clips/'))
    .addHelpText('after', HELP_AFTER)
    .action(scan);
}
