// Measures a run again from its stored tracks.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { EventFinder } from '../../analysis/events.js';
import type { MotionEvent } from '../../analysis/results.js';
import { McurError, UsageError } from '../../errors.js';
import { OUTPUTS } from '../../outputs/catalogue.js';
import { openStoredTracks, type StoredTracks } from '../../outputs/stored-tracks.js';
import type { TrackRun, TrackSink } from '../../outputs/track-sink.js';
import { readLayout } from '../guides/layout.js';
import { type MediaJob, withMedia } from '../media-job.js';
import { DEFAULTS, type Unchecked } from '../options.js';
import { checkHooks, refuseUnknown, withRegions } from '../plan.js';
import { fingerprintSources } from '../runs/earlier-run.js';
import { checkOutputs, type Output, type OutputName, outputOfFile, TRACKS_FILE } from '../runs/emit.js';
import { explainWriteFailure, settleAll } from '../runs/faults.js';
import { type Run, runAt } from '../runs/find.js';
import { RECORD_FILE, type RunRecord, type Settings } from '../runs/record.js';
import { RunFolder } from '../runs/run-folder.js';
import { eventSettings, partsOf } from '../tracking.js';
import {
  checkMeasures,
  checkTracking,
  MEASURE_SETTINGS,
  type MeasureSettings,
  requireLines,
  type TrackingSettings,
} from '../tracking-options.js';
import { allowsQuick } from '../quick/check.js';
import { onOrOff, optional, path, refuse } from '../values.js';
import { OBJECTS_FILE, openListedTracks } from './listed-tracks.js';
import type { MeasureOptions } from './options.js';

/** What can be made from tracks, and the settings that each depends on. */
const MEASURED: Partial<Record<OutputName, (keyof MeasureSettings)[]>> = {
  summary: ['zone', 'pixelSize', 'bin'],
  crossings: ['line'],
  dlc: [],
  objects: ['details'],
  events: ['minEvent', 'eventGap', 'details'],
  activity: ['minEvent', 'eventGap', 'zone', 'line'],
};
/** These show the events, and only the video can make them again. */
const OF_EVENTS = ['clips', 'thumbnails', 'reel'];

export interface MeasurePlan extends Pick<MeasureOptions, 'signal' | 'onWarning' | 'ffmpeg'> {
  /** Only those that were given. */
  settings: MeasureSettings;
  /** What a --regions file has for the scan. */
  scan: TrackingSettings;
  outputs?: Output[];
  force: boolean;
}

export async function planMeasure(given: Unchecked<MeasureOptions>): Promise<MeasurePlan> {
  refuseUnknown(given, [...MEASURE_SETTINGS, 'regions', 'emit', 'force', 'signal', 'onWarning', 'ffmpeg']);
  const options = await withRegions(given);
  const outputs = options.emit === undefined ? undefined : checkOutputs(options.emit, DEFAULTS.method);
  const other = outputs?.find(({ name }) => !MEASURED[name]);
  if (other) refuse('--emit', `what tracks alone can give: ${Object.keys(MEASURED).join(', ')}`, other.name);
  const checked = Object.entries(checkMeasures(options)).filter(
    ([name]) => options[name as keyof MeasureSettings] !== undefined,
  );
  return {
    settings: Object.fromEntries(checked),
    scan: checkTracking(options),
    outputs,
    force: onOrOff('--force', options.force),
    ffmpeg: optional('--ffmpeg', options.ffmpeg, path),
    ...checkHooks(options),
  };
}

/** The run's events and its figure always follow the new settings. */
function outputsFor(
  { outputs, settings: given }: MeasurePlan,
  settings: Settings,
  record: RunRecord,
  isListed: boolean,
): Output[] {
  const wantsEvents = 'minEvent' in given || 'eventGap' in given;
  const usual = ['summary.csv', settings.line && 'crossings.csv', wantsEvents && 'events.csv'];
  const asked = outputs?.map(({ file }) => file) ?? usual.filter((file) => typeof file === 'string');
  const needsAll = settings.quick && asked.find((file) => !allowsQuick(outputOfFile(file)!.name));
  if (needsAll)
    throw new UsageError(
      `${needsAll} needs every frame, and ${record.out} was scanned with --quick; scan it again without, or use --emit events`,
    );
  const changesDetails = settings.details !== record.settings.details;
  const following = isListed
    ? wantsEvents
      ? ['events.csv', 'activity.png']
      : []
    : ['events.csv', 'activity.png', changesDetails && OBJECTS_FILE];
  if (isListed && asked.includes(OBJECTS_FILE))
    throw new UsageError(
      `--emit objects: ${record.out} is from an earlier release, whose objects.csv is all that it has; run mcur separate again`,
    );
  return [...new Set([...asked, ...record.outputs.filter((file) => following.includes(file))])].map((file) =>
    outputOfFile(file)!,
  );
}

/** For each file that stays, and is not what the new settings would give: the settings that it was made with. */
function leftBehind(record: RunRecord, written: string[], settings: Settings): RunRecord['earlierSettings'] {
  const entries = record.outputs.flatMap((file) => {
    const { name } = outputOfFile(file)!;
    const names = MEASURED[name] ?? (OF_EVENTS.includes(name) ? (['minEvent', 'eventGap'] as const) : []);
    const madeWith = record.earlierSettings?.[file] ?? record.settings;
    if (written.includes(file) || names.every((each) => isDeepStrictEqual(madeWith[each], settings[each]))) return [];
    return [[file, Object.fromEntries(names.map((each) => [each, madeWith[each]]))]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

async function writeOutputs(
  tracks: StoredTracks,
  { settings, ...record }: RunRecord,
  files: (Output & { path: string })[],
  context: MediaJob,
): Promise<MotionEvent[]> {
  const { name, source } = tracks;
  const layout = await readLayout(settings, source, context);
  let outlines: ReturnType<TrackRun['outlines']> = [];
  const run: TrackRun = {
    name,
    source,
    context,
    layout,
    details: settings.details === true,
    outlines: () => outlines,
    measures: { settings, warnings: [] },
  };
  const finder = new EventFinder(eventSettings(settings, source.fps, () => partsOf(record.input, record)));
  const [sinks, events]: [TrackSink[], MotionEvent[]] = [[], []];
  const writeEvent = async (event: MotionEvent): Promise<void> => {
    events.push(event);
    for (const sink of sinks) await sink.writeEvent?.(event);
  };
  try {
    for (const file of files) {
      const { open } = (await OUTPUTS[file.name].load()) as unknown as {
        open(file: Output, run: TrackRun): Promise<TrackSink>;
      };
      sinks.push(await open(file, run));
    }
    const tail = await tracks.read(async (frame) => {
      context.signal?.throwIfAborted();
      for (const sink of sinks) await sink.write?.(frame);
      for (const event of finder.add(frame)) await writeEvent(event);
    });
    for (const event of finder.close()) await writeEvent(event);
    outlines = tail.outlines;
    context.warnings.push(...tail.warnings.filter((warning) => !context.warnings.includes(warning)));
    await settleAll(sinks.map(async (sink) => sink.finish?.(tail)));
    return events;
  } catch (error) {
    await Promise.allSettled(sinks.map(async (sink) => sink.abort?.()));
    throw error;
  }
}

export function openTracks(run: Run, context: MediaJob): Promise<StoredTracks> | StoredTracks {
  const has = (file: string): boolean => run.record.outputs.includes(file) && existsSync(join(run.folder, file));
  if (has(TRACKS_FILE)) return openStoredTracks(join(run.folder, TRACKS_FILE));
  if (has(OBJECTS_FILE)) return openListedTracks(run, context);
  throw new McurError(`${run.folder} holds no tracks; make the run with mcur events, or with --emit objects`);
}

async function update(run: Run, folder: RunFolder, plan: MeasurePlan, context: MediaJob): Promise<RunRecord> {
  const earlier = { ...run.record, out: run.folder };
  const tracks = await openTracks(run, context);
  try {
    const unset = Object.fromEntries(MEASURE_SETTINGS.map((name) => [name, undefined]));
    const settings: Settings = { ...earlier.settings, ...unset, ...tracks.settings, ...plan.settings };
    const outputs = outputsFor(plan, settings, earlier, !earlier.outputs.includes(TRACKS_FILE));
    const files = outputs.map(({ file }) => file);
    requireLines(files, settings);
    folder.add(files);
    const staged = outputs.map((output) => ({ ...output, path: folder.pathOf(output.file) }));
    const events = await writeOutputs(tracks, { ...earlier, settings }, staged, context);
    const isOfMeasures = ([key]: [string, unknown]): boolean => key.startsWith('zoneImage');
    const sources = [
      ...Object.entries(earlier.sources).filter((entry) => !isOfMeasures(entry)),
      ...Object.entries(fingerprintSources(earlier.input, { zone: settings.zone }, run.folder)).filter(isOfMeasures),
    ];
    const keepsEvents = !earlier.outputs.includes(TRACKS_FILE) && !files.includes('events.csv');
    const record: RunRecord = {
      ...earlier,
      outputs: [...new Set([...earlier.outputs, ...files])],
      events: keepsEvents ? earlier.events : events,
      settings,
      earlierSettings: leftBehind(earlier, files, settings),
      sources: Object.fromEntries(sources),
      warnings: context.warnings,
    };
    const notice = (message: string): void => plan.onWarning?.(`${run.folder}: ${message}`);
    for (const file of Object.keys(record.earlierSettings ?? {}))
      if (OF_EVENTS.includes(outputOfFile(file)!.name))
        notice(`${file} still shows the earlier events; only a new scan can cut it again`);
    for (const name of ['roi', 'exclude', 'arenas'] as const)
      if (plan.scan[name] && !isDeepStrictEqual(plan.scan[name], earlier.settings[name]))
        notice(`the ${name} of --regions takes effect only in a new scan`);
    return record;
  } finally {
    tracks.close();
  }
}

/** Writes the outputs into the run's folder, and replaces its record. Its other files stay. */
export async function measureRun(given: string, plan: MeasurePlan): Promise<RunRecord> {
  const out = basename(path('the run', given)) === RECORD_FILE ? dirname(given) : given;
  const noRun = new McurError(`${given} is no run folder; name one that mcur separate or mcur events has written`);
  if (!existsSync(join(out, '.', '/'))) throw noRun;
  let folder: RunFolder | undefined;
  try {
    // The record is read only once the folder is ours, and after a run that was killed has been finished.
    folder = await RunFolder.openToUpdate(out, plan.force, plan.signal);
    const run = runAt(out);
    if (!run) throw noRun;
    const record = await withMedia({ ...plan, threads: 1 }, (context) => update(run, folder!, plan, context));
    await folder.sync(record);
    plan.signal?.throwIfAborted();
    folder.commit({ ...record, out: run.record.out });
    return record;
  } catch (error) {
    plan.signal?.throwIfAborted();
    throw explainWriteFailure(folder?.explain(error) ?? error, out);
  } finally {
    folder?.close();
  }
}
