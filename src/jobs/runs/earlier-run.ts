import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { framesFolder, listFolder, listPattern } from '../../media/sources/image-list.js';
import { parsePolygon } from '../guides/polygon.js';
import { gridOf, splitNamed } from '../tracking-options.js';
import { outputOfFile, TRACKS_FILE } from './emit.js';
import { frameFolder, STANDARD_INPUT } from './naming.js';
import { type Fingerprint, RECORD_FILE, RECORD_FORMAT, type RunRecord, type Settings } from './record.js';

/** What tells one run from another. */
export type RunIdentity = Pick<RunRecord, 'input' | 'outputs' | 'settings' | 'sources'>;

/** The record of the finished run in `folder`. Undefined if there is none that this version can have written. */
export function readRunRecord(folder: string): RunRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(join(folder, RECORD_FILE), 'utf8')) as RunRecord;
    // These names get deleted when the run is replaced, so they must be ours.
    const sound = record.formatVersion === RECORD_FORMAT && record.outputs.every((file) => outputOfFile(file));
    return sound && record.settings && record.sources ? record : undefined;
  } catch {
    return undefined;
  }
}

/** An absolute path without links, for as much of it as exists. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
  }
}

/** The files that an input consists of. Undefined for a pipe or a device, whose content cannot be told. */
function filesOf(input: string): string[] | undefined {
  if (!frameFolder(input)) return statSync(input).isFile() ? [input] : undefined;
  const images = (existsSync(input) ? listFolder(framesFolder(input)) : listPattern(input)).files.map(
    ({ path }) => path,
  );
  // A run that serves as a plate may hold no image.
  return readRunRecord(input) ? [...images, join(input, RECORD_FILE)] : images;
}

function fingerprint(input: string, folder: string): Fingerprint | undefined {
  let [bytes, modified] = [0, 0];
  try {
    const files = filesOf(input);
    if (!files) return undefined;
    for (const file of files) {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (!stats?.isFile()) continue;
      bytes += stats.size;
      modified = Math.max(modified, stats.mtimeMs);
    }
  } catch {
    // Whoever reads it will say what is wrong with it.
  }
  const path = realPath(input);
  return { path, relativePath: relative(realPath(folder), path), bytes, modified: new Date(modified).toISOString() };
}

/** Each value of a setting, with its key among the sources. */
function keyed(name: string, setting: unknown): [key: string, value: unknown][] {
  return Array.isArray(setting) ? setting.map((item, place) => [`${name}.${place}`, item]) : [[name, setting]];
}

export function fingerprintSources(input: string, settings: Partial<Settings>, folder: string): RunRecord['sources'] {
  const { transform, roi, exclude, arenas, zone, plate, gt, missing } = settings;
  const zoneImages = keyed(
    'zoneImage',
    zone?.map((text) => splitNamed(text)[1]),
  );
  const paths = [
    ['input', input === STANDARD_INPUT ? undefined : input],
    ['transform', transform?.toLowerCase().endsWith('.npy') ? transform : undefined],
    ...[...keyed('roi', roi), ...keyed('exclude', exclude), ...zoneImages].filter(
      ([, region]) => !parsePolygon(String(region)),
    ),
    ['arenas', arenas === 'auto' || gridOf(arenas ?? '') ? undefined : arenas],
    ...Object.entries({ plate, gt, missing }),
    ...keyed('join', settings.join),
  ];
  return Object.fromEntries(
    paths.flatMap(([key, path]) => (typeof path === 'string' ? [[key, fingerprint(path, folder)]] : [])),
  );
}

function samePlace(first?: Fingerprint, second?: Fingerprint): boolean {
  return first?.path === second?.path || first?.relativePath === second?.relativePath;
}

export function hasSameInput(earlier: RunRecord, run: Pick<RunIdentity, 'sources'>): boolean {
  return samePlace(earlier.sources.input, run.sources.input);
}

/** The finished run in `folder`, if it is what `run` would give and its outputs are still there. */
export function findSameRun(folder: string, run: RunIdentity): RunRecord | undefined {
  const earlier = readRunRecord(folder);
  if (!earlier || earlier.stopped || earlier.failures || !run.sources.input) return undefined;
  // Files are compared by their fingerprints, not by how their paths were typed.
  const comparable = ({ settings, sources }: RunIdentity): string =>
    JSON.stringify(
      Object.entries(settings)
        .flatMap(([name, setting]) => keyed(name, setting))
        .flatMap(([key, value]) => (value === undefined ? [] : [[key, key in sources || value]]))
        .sort(),
    );
  const unchanged = Object.entries(run.sources).every(([key, now]) => {
    const then = earlier.sources[key as keyof RunRecord['sources']];
    return now && samePlace(then, now) && then?.bytes === now.bytes && then.modified === now.modified;
  });
  const isThere = (file: string): boolean =>
    earlier.outputs.includes(file) && !earlier.earlierSettings?.[file] && existsSync(join(folder, file));
  // Earlier releases stored no tracks, and their runs are done all the same.
  const present = run.outputs.every(
    (file) => isThere(file) || (file === TRACKS_FILE && !earlier.outputs.includes(file)),
  );
  return unchanged && present && comparable(earlier) === comparable(run) ? earlier : undefined;
}
