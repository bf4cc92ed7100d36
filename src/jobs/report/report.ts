// Writes a report: a page, a table, and for each run a folder of media that later reports use again.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { McurError, UsageError } from '../../errors.js';
import { withCsv } from '../../media/formats/csv.js';
import type { ReportFile } from '../../outputs/report-data.js';
import { reportPage } from '../../outputs/report-page.js';
import { VERSION } from '../../version.js';
import { withMedia } from '../media-job.js';
import type { Unchecked } from '../options.js';
import { checkHooks, refuseUnknown } from '../plan.js';
import { realPath } from '../runs/earlier-run.js';
import { type FailedRun, readFailure } from '../runs/failure.js';
import { explainWriteFailure } from '../runs/faults.js';
import { type Run, runAt } from '../runs/find.js';
import { RECORD_FILE } from '../runs/record.js';
import { replaceFile } from '../runs/replace-file.js';
import { foldersUnder } from '../runs/tree.js';
import * as values from '../values.js';
import { byPromise, describeFailure, describeRun, digestOf, rowOf } from './describe.js';
import { isReportFolder, MEDIA_FOLDER, PAGE_FILE, TABLE_FILE } from './folder.js';
import { MediaMaker, type RunMedia } from './media.js';
import type { Report, ReportOptions } from './options.js';
import { findInputs } from './source.js';

const REPORT_FOLDER = 'report';
const COLUMNS = ['input', 'status', 'seconds', 'events', 'score', 'first_event', 'warnings'];
const MEDIA_LIST = 'media.json';

export interface ReportPlan extends ReportOptions {
  out: string;
  threads: number;
}

/** Refuses, before any work, a folder in which the report would overwrite files of the user's. */
export function planReport(options: Unchecked<ReportOptions>, home: string): ReportPlan {
  refuseUnknown(options, ['out', 'force', 'threads', 'ffmpeg', 'signal', 'onWarning', 'onProgress']);
  const out = values.path('--out', options.out ?? join(home, REPORT_FOLDER));
  const foreign = [PAGE_FILE, TABLE_FILE].map((name) => join(out, name)).find(existsSync);
  if (!values.onOrOff('--force', options.force) && foreign && !isReportFolder(out))
    throw new McurError(`${foreign} is not from an earlier report; use another --out, or --force to overwrite it`);
  const { signal, onWarning, onProgress } = checkHooks(options) as ReportOptions;
  const threads = values.wholeNumber('--threads', options.threads ?? availableParallelism(), 1, 1024);
  return {
    out,
    threads,
    ffmpeg: values.optional('--ffmpeg', options.ffmpeg, values.path),
    signal,
    onWarning,
    onProgress,
  };
}

function resultIn(folder: string): Run | FailedRun | undefined {
  if (!existsSync(join(folder, RECORD_FILE))) return readFailure(folder);
  try {
    return runAt(folder);
  } catch (error) {
    return { input: folder, status: 'failed', error: (error as Error).message.split(';')[0] };
  }
}

/** What a batch that has just ended has of one of its inputs. */
export function resultOf({ input, out, error }: { input: string; out: string; error?: string }): Run | FailedRun {
  return (
    (error === undefined && resultIn(out)) || {
      input,
      status: 'failed',
      error: error ?? `its run has gone from ${out}`,
    }
  );
}

function resultsUnder(given: string): (Run | FailedRun)[] {
  const results: (Run | FailedRun)[] = [];
  for (const { path, folders, error } of foldersUnder(given)) {
    if (error && path === given) throw error;
    const result: Run | FailedRun | undefined = error
      ? { input: path, status: 'failed', error: (error as Error).message }
      : resultIn(path);
    if (result) results.push(result);
    for (const name of [MEDIA_FOLDER, ...(result && 'record' in result ? result.record.outputs : [])])
      folders.delete(name);
  }
  if (results.length === 0)
    throw new McurError(`${given} holds no run; name a folder that mcur events or mcur separate has written`);
  return results;
}

/** Made once for a run, so that a report of a growing batch is quick to make again. */
async function mediaOf(run: Run, inputs: string[] | undefined, folder: string, plan: ReportPlan): Promise<RunMedia> {
  try {
    const earlier = JSON.parse(readFileSync(join(folder, MEDIA_LIST), 'utf8')) as RunMedia & { hadInput: boolean };
    const names = [
      ...Object.values(earlier.files),
      ...Object.values(earlier.events).flatMap(({ thumbnail }) => thumbnail ?? []),
    ];
    const isWhole = earlier.failures.length === 0 && names.every((name) => existsSync(join(folder, name)));
    if (isWhole && (earlier.hadInput || !inputs)) return earlier;
  } catch {
    // There is none yet.
  }
  const write = async (partial: string): Promise<RunMedia> => {
    mkdirSync(partial);
    // The run has already said what there is to say of its input.
    const media = await withMedia({ ...plan, onWarning: undefined }, (context) =>
      new MediaMaker(run, inputs, partial, context).make(),
    );
    writeFileSync(join(partial, MEDIA_LIST), JSON.stringify({ ...media, hadInput: inputs !== undefined }));
    return { ...media, failures: media.failures.map((failure) => failure.replaceAll(partial, () => folder)) };
  };
  return replaceFile(folder, write, 'folder');
}

async function showRun(run: Run, plan: ReportPlan): Promise<{ file: ReportFile; key: string; failures: string[] }> {
  const { input, finished, outputs, settings, events } = run.record;
  const key = digestOf([VERSION, input, finished, outputs, settings, events]);
  const inputs = findInputs(run);
  const media = await mediaOf(run, inputs, join(plan.out, MEDIA_FOLDER, key), plan);
  const file = describeRun(run, media.pixelAspect);
  const address = (name: string | undefined): string | undefined => name && `${MEDIA_FOLDER}/${key}/${name}`;
  file.media = Object.fromEntries(Object.entries(media.files).map(([use, name]) => [use, address(name)]));
  file.events = file.events?.map((event) => ({
    ...event,
    ...media.events[event.event],
    thumbnail: address(media.events[event.event]?.thumbnail),
  }));
  file.notes.push(...media.failures);
  if (!inputs && events?.length && !media.files.reel)
    plan.onWarning?.(`${input} is gone, has changed or was a pipe, so the report cannot play its events`);
  return { file, key, failures: media.failures.map((failure) => `${input}: ${failure}`) };
}

export async function writeReport(results: (Run | FailedRun)[], title: string, plan: ReportPlan): Promise<Report> {
  const [files, keys, failures]: [ReportFile[], Set<string>, string[]] = [[], new Set(), []];
  for (const result of results) {
    plan.signal?.throwIfAborted();
    plan.onProgress?.({ filesDone: files.length, files: results.length });
    const shown =
      'record' in result ? await showRun(result, plan) : { file: describeFailure(result), key: '', failures: [] };
    // A copy of a run's folder is the same run.
    if (!files.some(({ id }) => id === shown.file.id)) files.push(shown.file);
    keys.add(shown.key);
    failures.push(...shown.failures);
  }
  files.sort(byPromise);
  const [page, rows] = [join(plan.out, PAGE_FILE), files.map(rowOf)];
  await replaceFile(page, async (partial) => writeFileSync(partial, reportPage({ title, version: VERSION, files })));
  await replaceFile(join(plan.out, TABLE_FILE), (partial) =>
    withCsv(partial, COLUMNS, async (csv) => {
      for (const row of rows) await csv.write(row);
    }),
  );
  removeUnused(join(plan.out, MEDIA_FOLDER), keys);
  return { page, files: rows, failures };
}

function removeUnused(folder: string, keys: Set<string>): void {
  try {
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (!keys.has(name) && existsSync(join(folder, name, MEDIA_LIST)))
        rmSync(join(folder, name), { recursive: true });
    }
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
}

function titleOf(paths: string[]): string {
  return paths.length === 1 ? basename(resolve(paths[0])) : basename(dirname(resolve(paths[0])));
}

export async function reportOnFolders(given: unknown[], options: Unchecked<ReportOptions>): Promise<Report> {
  const folders = given
    .map((each) => values.path('the run', each))
    .map((path) => (basename(path) === RECORD_FILE ? dirname(path) : path));
  if (folders.length === 0) throw new UsageError('report: expected a run folder, or a folder of runs');
  const plan = planReport(options, folders.length === 1 ? folders[0] : dirname(folders[0]));
  const unique = new Map(folders.map((folder) => [realPath(folder), folder]));
  return writeReport([...unique.values()].flatMap(resultsUnder), titleOf(folders), plan);
}
