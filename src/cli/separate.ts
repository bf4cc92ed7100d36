import type { Command } from 'commander';
import { UsageError } from '../errors.js';
import { selectInputs } from '../jobs/separate/batch.js';
import { expandWildcard, readInputList } from '../jobs/separate/input-list.js';
import { DEFAULT_EXTENSIONS, VIDEO_EXTENSIONS, VIDEO_NAMES } from '../jobs/runs/emit.js';
import { DEFAULTS, type SeparateOptions, type Unchecked } from '../jobs/options.js';
import type { RunRecord } from '../jobs/runs/record.js';
import { type FilePlan, planFiles, planJoined, separateFile } from '../jobs/separate/separate.js';
import { choice } from '../jobs/values.js';
import { EXIT, failOnClosedPipe, stopSettled, stopSignal } from './exit.js';
import { addInputFlags, addMethodFlags, addResourceFlags } from './flags.js';
import { messageOf, oneLine, print, say, sayError, warn } from './messages.js';
import { showProgress } from './progress.js';

interface Flags extends Unchecked<SeparateOptions> {
  stdout?: string;
  shard?: string;
  inputsFrom?: string;
  json?: boolean;
  quiet?: boolean;
}

const DEFAULT_FILES = Object.entries(DEFAULT_EXTENSIONS).map((parts) => parts.join('.'));

const HELP_AFTER = `
Examples:
  mcur separate input.mp4 --M dct --rank 5
  mcur separate frames/ --emit plate,mask.png --gt background.png
  mcur separate clips/*.mp4 -o 'out/{name}' --skip-done --json > runs.jsonl
  ffmpeg -i cam.mkv -f yuv4mpegpipe - | mcur separate - --stdout mask | ffplay -

Exit status: 0 done, 1 failed, 2 wrong usage, 3 done but the input was damaged,
130 or 143 interrupted.`;

export function addSeparateCommand(program: Command): void {
  const command = program
    .command('separate')
    .summary('split a video into background, foreground and mask')
    .description('Split each input into background, foreground and mask.')
    .argument(
      '[input...]',
      'a video, a folder of images, a pattern such as in%06d.jpg, a multi-page TIFF, a .npy array, or - for standard input',
    )
    .optionsGroup('Output:')
    .option('-o, --out <dir>', `may hold {name} and {parent} (default: ${DEFAULTS.out})`)
    .option(
      '--emit <list>',
      `which outputs, comma-separated; videos take .${VIDEO_EXTENSIONS.join(', .')} (default: ${DEFAULT_FILES.join(', ')})`,
    )
    .option('--stdout <name>', `${VIDEO_NAMES.join(', ')}: that video as Y4M; no files without --emit or --out`)
    .option('--gt <image>', 'the true background: add scores to metrics.csv and run.json')
    .option('--json', 'print run.json as one line an input')
    .option('-q, --quiet', 'show no progress');
  addInputFlags(addMethodFlags(command).option('--live', "use no later frame, and write each frame's results at once"))
    .option('--join', 'the inputs are one recording, in the order given')
    .optionsGroup('Batches:')
    .option('--inputs-from <file>', 'more inputs, one a line')
    .option('--skip-done', 'skip inputs that were finished with the same settings')
    .option('--force', 'overwrite files that no earlier run of the input wrote')
    .option('--shard <i/n>', 'take every nth input, from the ith; i counts from 0');
  addResourceFlags(command).addHelpText('after', HELP_AFTER).action(separateAll);
}

function checkStreaming(inputs: string[], { stdout, json, skipDone }: Flags): FilePlan['stream'] {
  if (stdout === undefined) return undefined;
  const name = choice('--stdout', stdout.replace(/\.y4m$/i, ''), VIDEO_NAMES);
  if (inputs.length > 1) throw new UsageError(`--stdout takes one input, got ${inputs.length}; use --emit for a batch`);
  if (json) throw new UsageError('--stdout and --json both write to standard output; use --out, and read run.json');
  if (skipDone) throw new UsageError('--skip-done would leave --stdout empty; drop one of the two');
  if (process.stdout.isTTY) throw new UsageError('--stdout would write video to the terminal; pipe it, or add > FILE');
  return name;
}

function gatherInputs(given: string[], list: string | undefined): string[] {
  const inputs = [...given.flatMap(expandWildcard), ...(list === undefined ? [] : readInputList(list))];
  if (inputs.length > 0) return inputs;
  throw new UsageError(
    list === undefined
      ? "missing required argument 'input'; see mcur separate --help"
      : `--inputs-from: ${list} names no input; put one path on each line`,
  );
}

async function separateAll(given: string[], flags: Flags): Promise<void> {
  const { stdout, shard, inputsFrom, json, quiet, ...options } = flags;
  const files = gatherInputs(given, inputsFrom);
  const inputs = flags.join ? files.slice(0, 1) : files;
  let plan = await planFiles({ ...options, signal: stopSignal, onWarning: warn }, checkStreaming(inputs, flags));
  if (plan.join) plan = planJoined(files, plan);
  const selected = selectInputs(inputs, plan.out ?? '', shard);
  if (plan.out !== undefined) failOnClosedPipe();

  const statuses: string[] = [];
  for (const [index, input] of selected.entries()) {
    const label = selected.length > 1 ? `[${index + 1}/${selected.length}] ${input}` : input;
    const display = showProgress(label, quiet);
    try {
      const record = await separateFile(input, { ...plan, onProgress: display.update }).finally(display.stop);
      statuses.push(record.status);
      if (stdout === undefined) print(json ? JSON.stringify(record) : oneLine(summarise(record)));
      else if (record.scores) say(summarise(record));
    } catch (error) {
      await stopSettled();
      if (stopSignal.aborted) return;
      if (json) print(JSON.stringify({ input, status: 'failed', error: messageOf(error) }));
      if (inputs.length === 1) throw error;
      sayError(naming(input, error));
      statuses.push('failed');
    }
  }
  const failures = statuses.filter((status) => status === 'failed').length;
  if (failures > 0 && !quiet) say(`${failures} of ${selected.length} inputs failed`);
  process.exitCode = failures > 0 ? EXIT.failed : statuses.includes('damaged') ? EXIT.damaged : EXIT.done;
}

/** In a batch, every error says which input it belongs to. */
function naming(input: string, error: unknown): unknown {
  return messageOf(error).includes(input) ? error : new Error(`${input}: ${messageOf(error)}`, { cause: error });
}

function summarise({ input, status, out, frames, width, height, seconds, scores }: RunRecord): string {
  if (status === 'skipped') return `${out}: skipped, since ${input} is already done`;
  const size = `${frames} ${frames === 1 ? 'frame' : 'frames'} of ${width}x${height}`;
  const quality = scores
    ? `; AGE ${scores.age.toFixed(3)}, pEPs ${scores.peps.toFixed(4)}, PSNR ${scores.psnr.toFixed(2)} dB`
    : '';
  return `${out || input}: ${size} in ${seconds.total.toFixed(1)} s${quality}`;
}
