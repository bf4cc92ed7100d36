import { basename } from 'node:path';
import { findFfmpeg } from '../../media/ffmpeg/program.js';
import { naturalOrder } from '../../media/sources/image-list.js';
import { VERSION } from '../../version.js';
import { findSameRun, fingerprintSources, type RunIdentity } from '../runs/earlier-run.js';
import { checkOutputs, type Output, type VideoName } from '../runs/emit.js';
import { explainWriteFailure } from '../runs/faults.js';
import { FrameNumbers } from '../runs/frame-numbers.js';
import { runFolderOf } from '../runs/naming.js';
import { DEFAULTS, type SeparateOptions, type Unchecked } from '../options.js';
import { Outputs, wantedBy } from './outputs.js';
import { type Plan, planSolve, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import { RECORD_FORMAT, type RunRecord, type Scores } from '../runs/record.js';
import { RunFolder } from '../runs/run-folder.js';
import { type Session, withSession } from '../session.js';
import type { BackgroundScorer } from '../truth/background-scorer.js';
import { onOrOff, path } from '../values.js';

export interface FilePlan extends Plan {
  /** The template of the run folder. Undefined if no file is written. */
  out?: string;
  outputs: Output[];
  /** The video that goes to standard output. */
  stream?: VideoName;
  /** Whether the inputs are one recording. */
  join: boolean;
  skipDone: boolean;
  force: boolean;
}

export async function planFiles(options: Unchecked<SeparateOptions>, stream?: VideoName): Promise<FilePlan> {
  refuseUnknown(options, [...SOLVE_OPTIONS, 'out', 'emit', 'join', 'skipDone', 'force']);
  const plan = await planSolve(options);
  const writesFiles = !stream || options.out !== undefined || options.emit !== undefined;
  const filePlan = {
    ...plan,
    out: writesFiles ? path('--out', options.out ?? DEFAULTS.out) : undefined,
    outputs: writesFiles ? checkOutputs(options.emit, plan.settings.method) : [],
    stream,
    join: onOrOff('--join', options.join),
    skipDone: onOrOff('--skip-done', options.skipDone),
    force: onOrOff('--force', options.force),
  };
  // A wrong path is said once and at once, even for an input that needs no ffmpeg.
  if (plan.ffmpeg !== undefined) findFfmpeg(plan.ffmpeg);
  return filePlan;
}

/** Scores each background against --gt. Undefined without that. */
export async function openScorer({ clip, source, context, plan }: Session): Promise<BackgroundScorer | undefined> {
  const { gt } = plan.settings;
  if (gt === undefined) return undefined;
  const { openBackgroundScorer } = await import('../truth/background-scorer.js');
  return openBackgroundScorer(gt, { ...clip, reading: source }, context);
}

async function writeOutputs(
  session: Session,
  plan: FilePlan,
  folder?: RunFolder,
): Promise<{ numbers: FrameNumbers; scores?: Scores }> {
  const numbers = new FrameNumbers();
  const outputs = new Outputs(session);
  const scorer = await openScorer(session);
  try {
    if (plan.stream) await outputs.addStream(plan.stream);
    if (folder) for (const output of plan.outputs) await outputs.addFile(output, folder.pathOf(output.file));
    const plate = await session.solve({
      wanted: wantedBy(plan.outputs, plan.stream, plan),
      outputs: plan.outputs,
      saveArray: outputs.saveArray,
      async onFrame(frame) {
        numbers.add(frame.stamp.number);
        await outputs.write(frame, await scorer?.score(frame.background!, frame.stamp.number));
      },
    });
    await session.timed('write', () => outputs.finish(plate));
    return { numbers, scores: scorer?.means() };
  } catch (error) {
    await outputs.abort();
    throw error;
  } finally {
    await scorer?.close();
  }
}

function run(identity: RunIdentity, out: string, plan: FilePlan, folder?: RunFolder): Promise<RunRecord> {
  const began = performance.now();
  return withSession(identity.input, plan, async (session) => {
    for (const flag of plan.unused) session.context.warn(`${flag} has no effect on the method ${plan.settings.method}`);
    const { numbers, scores } = await writeOutputs(session, plan, folder);
    const { format, sourceSize, fps, firstFileNumber, levels, parts } = session.source;
    const ffmpeg = await session.context.ffmpegVersion();
    const seconds = { ...session.seconds, total: (performance.now() - began) / 1000 };
    for (const stage of Object.keys(seconds) as (keyof typeof seconds)[]) seconds[stage] = +seconds[stage].toFixed(3);
    return {
      formatVersion: RECORD_FORMAT,
      input: identity.input,
      status: session.damage ? 'damaged' : 'done',
      out,
      outputs: identity.outputs,
      frames: session.framesDone,
      width: format.width,
      height: format.height,
      sourceSize,
      fps,
      frameNumbers: numbers.toJSON(),
      firstFileNumber,
      levels,
      parts: parts?.slice(),
      settings: identity.settings,
      resources: { threads: plan.threads, maxMemory: plan.memory.bytes },
      sources: identity.sources,
      versions: { mcur: VERSION, ffmpeg, node: process.versions.node },
      finished: new Date().toISOString(),
      seconds,
      warnings: session.context.warnings,
      scores,
    };
  });
}

/** The plan for a recording that comes as these inputs. It is then separated under the name of the first. */
export function planJoined(inputs: string[], plan: FilePlan): FilePlan {
  const [, ...join] = inputs.map((input) => path('the input', input));
  const names = inputs.map((input) => basename(input));
  // A shell sorts chunk-10 before chunk-2.
  if (String(names) === String(names.toSorted()) && String(names) !== String(naturalOrder(names))) {
    plan.onWarning?.(
      '--join: the inputs are in the order of their letters, not of their numbers; they are read as given',
    );
  }
  return { ...plan, settings: { ...plan.settings, join: join.length > 0 ? join : undefined } };
}

/** Separates one input into its run folder, or to standard output. */
export async function separateFile(input: string, plan: FilePlan): Promise<RunRecord> {
  path('the input', input);
  const { settings, signal } = plan;
  const outputs = plan.outputs.map(({ file }) => file);
  if (plan.out === undefined) return run({ input, outputs, settings, sources: {} }, '', plan);

  const out = runFolderOf(input, plan.out);
  const identity = { input, outputs, settings, sources: fingerprintSources(input, settings, out) };
  const skipped = (): RunRecord | undefined => {
    const earlier = plan.skipDone ? findSameRun(out, identity) : undefined;
    return earlier && { ...earlier, input, status: 'skipped', out };
  };
  let folder: RunFolder | undefined;
  try {
    signal?.throwIfAborted();
    const done = skipped();
    if (done) return done;
    folder = await RunFolder.open(out, identity, plan.force, signal);
    // The run that held the folder until now may have finished this very work.
    const justDone = skipped();
    if (justDone) return justDone;
    const record = await run(identity, out, plan, folder);
    await folder.sync();
    signal?.throwIfAborted();
    folder.commit(record);
    return record;
  } catch (error) {
    signal?.throwIfAborted();
    throw explainWriteFailure(folder?.explain(error) ?? error, out);
  } finally {
    folder?.close();
  }
}
