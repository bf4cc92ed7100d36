// Finds a finished run for `eval` and `render`, and the best of its files.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { McurError } from '../../errors.js';
import { isImageName, naturalOrder } from '../../media/sources/image-list.js';
import { VIDEO_FORMATS, type VideoExtension } from '../../media/output.js';
import { readRunRecord } from './earlier-run.js';
import { type OutputName, outputOfFile } from './emit.js';
import { RUNS_FOLDER } from '../options.js';
import { RECORD_FILE, type RunRecord } from './record.js';
import { foldersUnder } from './tree.js';

export interface Run {
  folder: string;
  record: RunRecord;
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

function runsUnder(root: string): Run[] {
  const runs: Run[] = [];
  for (const { path: folder, folders } of foldersUnder(root)) {
    const record = readRunRecord(folder);
    if (record) runs.push({ folder, record });
    for (const name of record?.outputs ?? []) folders.delete(name);
  }
  return runs;
}

/** The runs under a folder that is none itself. Any other path stands for itself. */
export function runFoldersIn(path: string): string[] {
  const folders = existsSync(join(path, RECORD_FILE)) ? [] : runsUnder(path).map(({ folder }) => folder);
  return folders.length > 0 ? naturalOrder(folders) : [path];
}

export function newestRunFolder(): string {
  const [newest] = runsUnder(RUNS_FOLDER).sort((a, b) => Date.parse(b.record.finished) - Date.parse(a.record.finished));
  if (newest) return newest.folder;
  throw new McurError(`there is no finished run under ${RUNS_FOLDER}; run mcur separate first, or name what to score`);
}

/** A folder of runs, such as mcur-out itself, would otherwise be taken for a folder of frames. */
function refuseFolderOfRuns(folder: string): undefined {
  const [inner] = isFolder(folder) && !readdirSync(folder).some(isImageName) ? runsUnder(folder) : [];
  if (inner) throw new McurError(`${folder} holds runs, but is none itself; name one, such as ${inner.folder}`);
}

/** The run that a folder, or its run.json, stands for. Undefined for any other path. */
export function runAt(path: string): Run | undefined {
  const folder = basename(path) === RECORD_FILE ? dirname(path) : path;
  if (!existsSync(join(folder, RECORD_FILE))) return refuseFolderOfRuns(path);
  const record = readRunRecord(folder);
  if (record && Array.isArray(record.frameNumbers) && record.frameNumbers.every(Array.isArray))
    return { folder, record };
  throw new McurError(
    `${join(folder, RECORD_FILE)} is damaged, or from another version; name a file of the run instead`,
  );
}

/** The record of the run that wrote this file. A video does not hold its frames' numbers, and the record does. */
export function recordOfOutput(path: string): RunRecord | undefined {
  const wrote = readRunRecord(dirname(path))?.outputs.includes(basename(path));
  return wrote ? runAt(dirname(path))?.record : undefined;
}

export function isLossy(path: string): boolean {
  return VIDEO_FORMATS[`.${outputOfFile(basename(path))?.extension}` as VideoExtension]?.lossless === false;
}

/** The path of the first of these outputs that the run still has, in a lossless format if there is a choice. */
export function findOutput({ folder, record }: Run, names: OutputName[]): string | undefined {
  const pathsOf = (name: OutputName): string[] =>
    record.outputs
      .filter((file) => outputOfFile(file)?.name === name)
      .map((file) => join(folder, file))
      .sort((a, b) => Number(isLossy(a)) - Number(isLossy(b)));
  return names.flatMap(pathsOf).find(existsSync);
}
