// What `separate` and `events` share: their flags, and the loop over their inputs.
import type { Command } from 'commander';
import type { AnimalsReport } from '../analysis/results.js';
import { UsageError } from '../errors.js';
import { DEFAULTS, type SeparateOptions, type Unchecked } from '../jobs/options.js';
import { isVideo, STREAM_NAMES } from '../jobs/runs/emit.js';
import type { RunRecord } from '../jobs/runs/record.js';
import { selectInputs } from '../jobs/separate/batch.js';
import { expandWildcard, readInputList } from '../jobs/separate/input-list.js';
import { type FilePlan, planFiles, planJoined, separateFile } from '../jobs/separate/separate.js';
import { choice } from '../jobs/values.js';
import { EXIT, failOnClosedPipe, finishOnSignal, stopSettled, stopSignal } from './exit.js';
import { addEventFlags, addInputFlags, addMethodFlags, addResourceFlags } from './flags.js';
import { messageOf, oneLine, print, say, sayError, warn } from './messages.js';
import { showProgress } from './progress.js';

const WORST_FIRST = ['failed', 'incomplete', 'damaged'] as const;

export interface Flags extends Unchecked<SeparateOptions> {
  stdout?: string;
  shard?: string;
  inputsFrom?: string;
  json?: boolean;
  quiet?: boolean;
}

/** What a command prints of one input, beyond the line that sums it up. */
export interface Report extends Pick<FilePlan, 'onEvent'> {
  conclude(record: RunRecord): void;
}

/** Opens the group of output flags, to which the command adds its own. */
export function addOutputFlags(command: Command, emitHelp: string): Command {
  return command
    .argument(
      '[input...]',
      'a video, a folder of images, a pattern such as in%06d.jpg, a multi-page TIFF, a .npy array, or - for standard input',
    )
    .optionsGroup('Output:')
    .option('-o, --out <dir>', `may hold {name} and {parent} (default: ${DEFAULTS.out})`)
    .option('--emit <list>', emitHelp);
}

export function addRunFlags(command: Command): Command {
  command
    .option('--stdout <name>', 'a video as Y4M, or objects or events as JSON lines; no files without --emit or --out')
    .option('--live', "use no later frame, and write each frame's results at once; Ctrl-C keeps what was written")
    .option('--gt <image>', 'the true background: add scores to metrics.csv and run.json')
    .option('--json', 'print run.json as one line an input')
    .option('-q, --quiet', 'show no progress');
  addInputFlags(addMethodFlags(addEventFlags(command)))
    .option('--join', 'the inputs are one recording, in the order given')
    .optionsGroup('Batches:')
    .option('--inputs-from <file>', 'more inputs, one a line')
    .option('--skip-done', 'skip inputs that were finished with the same settings')
    .option('--force', 'overwrite files that no earlier run of the input wrote')
    .option('--shard <i/n>', 'take every nth input, from the ith; i counts from 0');
  return addResourceFlags(command);
}

function checkStreaming(inputs: string[], { stdout, json, skipDone }: Flags): FilePlan['stream'] {
  if (stdout === undefined) return undefined;
  const name = choice('--stdout', stdout.replace(/\.y4m$/i, ''), STREAM_NAMES);
  if (inputs.length > 1) throw new UsageError(`--stdout takes one input, got ${inputs.length}; use --emit for a batch`);
  if (json) throw new UsageError('--stdout and --json both write to standard output; use --out, and read run.json');
  if (skipDone) throw new UsageError('--skip-done would leave --stdout empty; drop one of the two');
  if (process.stdout.isTTY && isVideo(name))
    throw new UsageError('--stdout would write video to the terminal; pipe it, or add > FILE');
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

export async function separateAll(given: string[], flags: Flags, report?: Report): Promise<void> {
  const { stdout, shard, inputsFrom, json, quiet, ...options } = flags;
  const files = gatherInputs(given, inputsFrom);
  const inputs = flags.join ? files.slice(0, 1) : files;
  let plan = await planFiles({ ...options, signal: stopSignal, onWarning: warn }, checkStreaming(inputs, flags));
  if (plan.join) plan = planJoined(files, plan);
  const selected = selectInputs(inputs, plan.out ?? '', shard);
  if (plan.out !== undefined) failOnClosedPipe();
  let hasBegun = false;
  const stop = plan.settings.live && finishOnSignal(() => hasBegun);

  const statuses: string[] = [];
  const finished: Pick<RunRecord, 'input' | 'out' | 'outputs'>[] = [];
  for (const [index, input] of selected.entries()) {
    if (stop?.aborted) break;
    const label = selected.length > 1 ? `[${index + 1}/${selected.length}] ${input}` : input;
    const display = showProgress(label, quiet);
    const listener = stdout === undefined && !json ? report : undefined;
    const onProgress: FilePlan['onProgress'] = (progress) => {
      hasBegun = progress.framesDone > 0;
      display.update(progress);
    };
    hasBegun = false;
    try {
      const running = separateFile(input, { ...plan, stop, onProgress, onEvent: listener?.onEvent });
      const record = await running.finally(display.stop);
      statuses.push(record.status);
      finished.push({ input, out: record.out, outputs: record.outputs });
      listener?.conclude(record);
      for (const failure of record.failures ?? []) sayError(failure);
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
  if (inputs.length > 1 && plan.outputs.some(({ name }) => name === 'summary')) {
    const { writeBatchTable } = await import('../jobs/measure/batch-table.js');
    const table = await writeBatchTable(finished, shard === undefined ? '' : `-${parseInt(shard)}`);
    if (table && !json) print(oneLine(`${table}: the summaries of all inputs`));
  }
  const failures = statuses.filter((status) => status === 'failed').length;
  if (failures > 0 && !quiet) say(`${failures} of ${selected.length} inputs failed`);
  process.exitCode = EXIT[WORST_FIRST.find((status) => statuses.includes(status)) ?? 'done'];
}

/** In a batch, every error says which input it belongs to. */
function naming(input: string, error: unknown): unknown {
  return messageOf(error).includes(input) ? error : new Error(`${input}: ${messageOf(error)}`, { cause: error });
}

function describeAnimals({ expected, found, contacts, tracks }: AnimalsReport): string {
  const shares = tracks.map(({ seen }) => Math.floor(100 * seen));
  const range = [...new Set([Math.min(...shares), Math.max(...shares)])].join(' to ');
  const seen = found > 0 ? `, seen in ${range}% of frames` : '';
  const met = expected > 1 ? `, ${contacts} ${contacts === 1 ? 'contact' : 'contacts'}` : '';
  return `${found} of ${expected} ${expected === 1 ? 'animal' : 'animals'}${seen}${met}`;
}

function summarise({ input, status, out, frames, width, height, seconds, scores, events, animals }: RunRecord): string {
  if (status === 'skipped') return `${out}: skipped, since ${input} is already done`;
  const size = `${frames} ${frames === 1 ? 'frame' : 'frames'} of ${width}x${height}`;
  const quality = scores
    ? `; AGE ${scores.age.toFixed(3)}, pEPs ${scores.peps.toFixed(4)}, PSNR ${scores.psnr.toFixed(2)} dB`
    : '';
  const found = events ? `; ${events.length} ${events.length === 1 ? 'event' : 'events'}` : '';
  return `${out || input}: ${size} in ${seconds.total.toFixed(1)} s${quality}${found}${animals ? `; ${describeAnimals(animals)}` : ''}`;
}
