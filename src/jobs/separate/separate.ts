import { basename } from 'node:path';
import type { MotionEvent } from '../../analysis/results.js';
import { McurError } from '../../errors.js';
import { findFfmpeg } from '../../media/ffmpeg/program.js';
import { naturalOrder } from '../../media/sources/image-list.js';
import { ShotList } from '../../outputs/shots.js';
import { VERSION } from '../../version.js';
import { givesSameResults } from '../memory.js';
import { findSameRun, fingerprintSources, type RunIdentity } from '../runs/earlier-run.js';
import { checkOutputs, type Output, type StreamName, withStoredTracks } from '../runs/emit.js';
import { explainWriteFailure } from '../runs/faults.js';
import { FrameNumbers } from '../runs/frame-numbers.js';
import { runFolderOf } from '../runs/naming.js';
import { DEFAULTS, type SeparateOptions, type Unchecked } from '../options.js';
import { neededBy, Outputs } from './outputs.js';
import { type Plan, planSolve, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import { checkQuick } from '../quick/check.js';
import { bordersOnGap } from '../quick/stretches.js';
import { RECORD_FORMAT, type RunRecord } from '../runs/record.js';
import { RunFolder } from '../runs/run-folder.js';
import { type Session, withSession } from '../session.js';
import { requireLines } from '../tracking-options.js';
import type { BackgroundScorer } from '../truth/background-scorer.js';
import { onOrOff, path } from '../values.js';

export interface FilePlan extends Plan {
  /** The template of the run folder. Undefined if no file is written. */
  out?: string;
  outputs: Output[];
  /** The output that goes to standard output. */
  stream?: StreamName;
  /** Whether the inputs are one recording. */
  join: boolean;
  /** What such a file holds may be meant for a later `mcur measure`. */
  hasRegionsFile: boolean;
  skipDone: boolean;
  force: boolean;
}

export async function planFiles(options: Unchecked<SeparateOptions>, stream?: StreamName): Promise<FilePlan> {
  refuseUnknown(options, [...SOLVE_OPTIONS, 'out', 'emit', 'join', 'quick', 'skipDone', 'force']);
  const plan = await planSolve(options);
  const writesFiles = !stream || options.out !== undefined || options.emit !== undefined;
  const filePlan = {
    ...plan,
    out: writesFiles ? path('--out', options.out ?? DEFAULTS.out) : undefined,
    outputs: writesFiles ? withStoredTracks(checkOutputs(options.emit, plan.settings.method)) : [],
    stream,
    join: onOrOff('--join', options.join),
    hasRegionsFile: options.regions !== undefined,
    skipDone: onOrOff('--skip-done', options.skipDone),
    force: onOrOff('--force', options.force),
  };
  requireLines(
    filePlan.outputs.map(({ file }) => file),
    plan.settings,
  );
  if (onOrOff('--quick', options.quick)) {
    checkQuick(plan.settings, [...filePlan.outputs.map(({ name }) => name), ...(stream ? [stream] : [])]);
    filePlan.settings = { ...plan.settings, quick: true };
  }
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

type Findings = Pick<
  RunRecord,
  'outputs' | 'failures' | 'frameNumbers' | 'shots' | 'unreliable' | 'events' | 'ampleMemory' | 'scores'
>;

async function writeOutputs(session: Session, plan: FilePlan, folder?: RunFolder): Promise<Findings> {
  const numbers = new FrameNumbers();
  const shotList = new ShotList();
  const needs = neededBy(plan.outputs, plan.stream, plan.settings);
  // Without a folder nobody reads the record, and a stream may have no end.
  const events: MotionEvent[] | undefined = needs.findsObjects && folder ? [] : undefined;
  const outputs = new Outputs(session, await session.tracking.forOutputs());
  const scorer = await openScorer(session);
  try {
    if (plan.stream) await outputs.add(plan.stream, 'stdout');
    for (const { name, extension, file } of plan.outputs)
      await outputs.add(name, { path: folder!.pathOf(file), extension });
    const summary = await session.solve({
      ...needs,
      ...outputs.savers,
      outputs: plan.outputs,
      async onFrame(frame) {
        numbers.add(frame.stamp.number);
        if (folder) shotList.add(frame);
        await outputs.write(frame, await scorer?.score(frame.background!, frame.stamp.number));
      },
      onEvent(event) {
        events?.push(event);
        const { excerpt } = session.plan;
        if (excerpt && bordersOnGap(event, excerpt.stretches, plan.settings.step))
          session.context.warn(
            `${session.name}: event ${event.event} borders on frames that --quick left out, and may be longer`,
          );
        return outputs.writeEvent(event);
      },
    });
    await session.timed('write', () => outputs.finish(summary));
    const { shots, unreliable } = shotList;
    const { ampleMemory } = summary;
    const failures = outputs.failures.map((failure) => folder!.inUsersTerms(failure));
    const made = plan.outputs.map(({ file }) => file).filter((file) => !outputs.dropped.includes(folder!.pathOf(file)));
    if (made.length === 0 && failures.length > 0) throw new McurError(failures[0]);
    return {
      outputs: made,
      failures: failures.length > 0 ? failures : undefined,
      frameNumbers: numbers.toJSON(),
      shots,
      unreliable,
      events,
      ampleMemory,
      scores: scorer?.means(),
    };
  } catch (error) {
    await outputs.abort();
    throw error;
  } finally {
    await scorer?.close();
  }
}

/** A notice for each flag that none of the outputs asked for has a use for. */
function idleFlags({ settings, outputs, stream, onEvent, hasRegionsFile }: FilePlan): string[] {
  const { minEvent, eventGap, maxObjects, pad, details, zone, line, pixelSize, bin } = settings;
  const has = (...names: string[]): boolean => outputs.some(({ name }) => names.includes(name));
  const findsObjects = onEvent || neededBy(outputs, stream, settings).findsObjects;
  const idle = (output: string, flags: object): string[] =>
    Object.entries(flags).flatMap(([flag, value]) => (value ? `${flag} has no effect without --emit ${output}` : []));
  return [
    findsObjects ? [] : idle('events', { '--min-event': minEvent, '--event-gap': eventGap }),
    findsObjects ? [] : idle('objects', { '--max-objects': maxObjects, '--details': details }),
    has('summary') || hasRegionsFile
      ? []
      : idle('summary', { '--zone': zone, '--pixel-size': pixelSize, '--bin': bin }),
    has('crossings') || hasRegionsFile ? [] : idle('crossings', { '--line': line }),
    has('clips', 'reel') ? [] : idle('clips', { '--pad': pad }),
  ].flat();
}

async function run(identity: RunIdentity, out: string, plan: FilePlan, folder?: RunFolder): Promise<RunRecord> {
  const began = performance.now();
  const quick = plan.settings.quick && (await (await import('../quick/survey.js')).planQuick(identity.input, plan));
  return withSession(identity.input, { ...plan, excerpt: quick?.excerpt }, async (session) => {
    if (quick?.notice) session.context.warn(quick.notice);
    for (const flag of plan.unused) session.context.warn(`${flag} has no effect on the method ${plan.settings.method}`);
    for (const notice of idleFlags(plan)) session.context.warn(notice);
    const { outputs, failures, ampleMemory, scores, ...findings } = await writeOutputs(session, plan, folder);
    if (session.framesDone === 1 && !plan.settings.plate)
      session.context.warn(
        `${session.name} gives a single frame, in which nothing can be seen to move; give a video, a stack or a folder of frames, or add --plate`,
      );
    const { format, sourceSize, fps, firstFileNumber, levels, parts, recorded } = session.source;
    const ffmpeg = await session.context.ffmpegVersion();
    const seconds = { ...session.seconds, total: (performance.now() - began) / 1000 };
    for (const stage of Object.keys(seconds) as (keyof typeof seconds)[]) seconds[stage] = +seconds[stage].toFixed(3);
    return {
      formatVersion: RECORD_FORMAT,
      input: identity.input,
      status: failures ? 'incomplete' : session.damage ? 'damaged' : 'done',
      out,
      outputs,
      failures,
      frames: session.framesDone,
      width: format.width,
      height: format.height,
      sourceSize,
      fps,
      ...findings,
      animals: session.tracking.animals,
      stopped: plan.stop?.aborted || undefined,
      firstFileNumber,
      levels,
      parts: parts?.slice(),
      recorded,
      settings: identity.settings,
      resources: { threads: plan.threads, maxMemory: plan.memory.bytes },
      ampleMemory,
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
export async function separateFile(input: string, plan: FilePlan, runFolder?: string): Promise<RunRecord> {
  path('the input', input);
  const { settings, signal } = plan;
  const outputs = plan.outputs.map(({ file }) => file);
  if (plan.out === undefined) return run({ input, outputs, settings, sources: {} }, '', plan);

  const out = runFolder ?? runFolderOf(input, plan.out);
  const identity = { input, outputs, settings, sources: fingerprintSources(input, settings, out) };
  const skipped = (): RunRecord | undefined => {
    const earlier = plan.skipDone ? findSameRun(out, identity) : undefined;
    if (!earlier || !givesSameResults(earlier, plan.memory.bytes)) return undefined;
    return { ...earlier, input, status: 'skipped', out };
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
    await folder.sync(record);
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
