// What `separate` and `events` share: their flags, and the loop over their inputs.
import type { Command } from 'commander';
import type { AnimalsReport } from '../analysis/results.js';
import { UsageError } from '../errors.js';
import { DEFAULTS, type SeparateOptions, type Unchecked } from '../jobs/options.js';
import { isVideo, STREAM_NAMES } from '../jobs/runs/emit.js';
import { noteFailure } from '../jobs/runs/failure.js';
import type { RunRecord } from '../jobs/runs/record.js';
import { Batch, type Member, membersOf } from '../jobs/separate/batch.js';
import { expandWildcard, readInputList } from '../jobs/separate/input-list.js';
import { type FilePlan, planFiles, planJoined, separateFile } from '../jobs/separate/separate.js';
import { choice } from '../jobs/values.js';
import { EXIT, failOnClosedPipe, finishOnSignal, stopSettled, stopSignal } from './exit.js';
import { addEventFlags, addInputFlags, addMethodFlags, addResourceFlags } from './flags.js';
import { messageOf, oneLine, print, say, sayError, warn } from './messages.js';
import { showProgress } from './progress.js';
import { type Outcome, outcomeOf, tally } from './tally.js';

const WORST_FIRST = ['failed', 'incomplete', 'damaged'] as const;

export interface Flags extends Unchecked<SeparateOptions> {
  stdout?: string;
  shard?: string;
  inputsFrom?: string;
  json?: boolean;
  quiet?: boolean;
}

/** What a command prints of one input, beyond the line that sums it up. */
export interface Table extends Pick<FilePlan, 'onEvent'> {
  conclude(record: RunRecord): void;
}

/** Opens the group of output flags, to which the command adds its own. */
export function addOutputFlags(command: Command, emitHelp: string): Command {
  return command
    .argument(
      '[input...]',
      'a video, a folder of videos or of images, a pattern such as in%06d.jpg, a multi-page TIFF, a .npy or .mat array, or - for standard input',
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

function checkStreaming(inputs: Member[], { stdout, json, skipDone }: Flags): FilePlan['stream'] {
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

/** Checks the inputs and the flags. Nothing is written yet. */
export async function planBatch(given: string[], flags: Flags): Promise<{ batch: Batch; plan: FilePlan }> {
  const options = {
    ...flags,
    stdout: undefined,
    shard: undefined,
    inputsFrom: undefined,
    json: undefined,
    quiet: undefined,
  };
  const files = gatherInputs(given, flags.inputsFrom).flatMap((input) => membersOf(input, warn));
  const members = flags.join ? [{ input: files[0].input }] : files;
  const plan = await planFiles({ ...options, signal: stopSignal, onWarning: warn }, checkStreaming(members, flags));
  return {
    batch: new Batch(members, plan.out ?? ''),
    plan: plan.join
      ? planJoined(
          files.map(({ input }) => input),
          plan,
        )
      : plan,
  };
}

/** Does the inputs in turn. Gives undefined if it is interrupted. */
export async function runBatch(
  batch: Batch,
  plan: FilePlan,
  flags: Flags,
  table?: Table,
): Promise<Outcome[] | undefined> {
  const { stdout, shard, json, quiet } = flags;
  const selected = batch.select(shard);
  const listener = stdout === undefined && !json ? table : undefined;
  if (plan.out !== undefined) failOnClosedPipe();
  let hasBegun = false;
  const stop = plan.settings.live && finishOnSignal(() => hasBegun);

  const outcomes: Outcome[] = [];
  for (const [index, member] of selected.entries()) {
    if (stop?.aborted) break;
    const [{ input }, out] = [member, batch.folderOf(member)];
    const label = selected.length > 1 ? `[${index + 1}/${selected.length}] ${input}` : input;
    if (listener && batch.isSeveral) print(oneLine(label));
    const display = showProgress(label, quiet);
    const onProgress: FilePlan['onProgress'] = (progress) => {
      hasBegun = progress.framesDone > 0;
      display.update(progress);
    };
    hasBegun = false;
    try {
      const running = separateFile(input, { ...plan, stop, onProgress, onEvent: listener?.onEvent }, out);
      const record = await running.finally(display.stop);
      outcomes.push(outcomeOf(record));
      listener?.conclude(record);
      for (const failure of record.failures ?? []) sayError(failure);
      if (stdout === undefined) print(json ? JSON.stringify(record) : oneLine(summarise(record)));
      else if (record.scores) say(summarise(record));
    } catch (error) {
      await stopSettled();
      if (stopSignal.aborted) return undefined;
      const failure = { input, status: 'failed', error: messageOf(error) } as const;
      if (json) print(JSON.stringify(failure));
      if (!batch.isSeveral) throw error;
      sayError(naming(input, error));
      if (plan.out !== undefined && (table || member.found)) noteFailure(out, failure);
      outcomes.push({ ...failure, out, outputs: [] });
    }
  }
  process.exitCode = EXIT[WORST_FIRST.find((worst) => outcomes.some(({ status }) => status === worst)) ?? 'done'];
  if (batch.isSeveral) await conclude(outcomes, plan, flags, listener !== undefined);
  return outcomes;
}

/** The tally is a result only beside a table for people. Elsewhere, standard output has one line an input. */
async function conclude(
  outcomes: Outcome[],
  plan: FilePlan,
  { shard, json, quiet }: Flags,
  hasTable: boolean,
): Promise<void> {
  if (plan.outputs.some(({ name }) => name === 'summary')) {
    const { writeBatchTable } = await import('../jobs/measure/batch-table.js');
    const table = await writeBatchTable(outcomes, shard === undefined ? '' : `-${parseInt(shard)}`);
    if (table && !json) print(oneLine(`${table}: the summaries of all inputs`));
  }
  if (hasTable) print(tally(outcomes));
  else if (!quiet) say(tally(outcomes));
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
