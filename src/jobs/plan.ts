import { availableParallelism } from 'node:os';
import { UsageError } from '../errors.js';
import { MAX_SIDE } from '../media/faults.js';
import { readMatrix } from '../media/formats/npy.js';
import type { Excerpt } from '../media/frame-index.js';
import type { DenseMatrix, Shape } from '../solver/band.js';
import { METHOD_NAMES, type MethodRow, METHODS } from '../solver/methods.js';
import { SHAPES, TRANSFORMS } from '../tensor/transforms.js';
import { MAX_USEFUL_THREADS, type MemoryLimit, threadsWithin } from './memory.js';
import { DEFAULTS, type SeparateOptions, type SolveOptions, type Unchecked } from './options.js';
import type { Settings } from './runs/record.js';
import { checkMeasures, checkTracking } from './tracking-options.js';
import * as values from './values.js';

const SPELLED_SHAPES: Record<string, Shape> = { surjective: 'surj', invertible: 'inv', injective: 'inj' };
const CAMERAS = ['auto', 'fixed', 'moving'] as const;
const MAX_COUNT = 1_000_000;
const MAX_ITERATIONS = 10_000;
const MAX_THREADS = 256;

/** Every option of a job, checked. One plan serves any number of inputs. */
export interface Plan extends Pick<SolveOptions, 'signal' | 'onProgress' | 'onWarning' | 'onEvent' | 'ffmpeg'> {
  settings: Settings;
  /** The user's own M, where `settings.transform` is its path. */
  matrix?: DenseMatrix;
  threads: number;
  memory: MemoryLimit;
  /** The flags that were given, and that the method has no use for. */
  unused: string[];
  /** Ends the input where it is, so that the run finishes as it would at the input's end. */
  stop?: AbortSignal;
  /** The part of one input that a quick scan reads. It lies between the settings' start and end. */
  excerpt?: Excerpt;
}

export const SOLVE_OPTIONS = Object.keys({
  ...{ method: 0, transform: 0, shape: 0, rank: 0, slices: 0, iterations: 0, seed: 0 },
  ...{ threshold: 0, minArea: 0, roi: 0, plate: 0, absorb: 0, camera: 0, live: 0, gt: 0 },
  ...{ minEvent: 0, eventGap: 0, pad: 0, maxObjects: 0, onEvent: 0 },
  ...{ maxArea: 0, exclude: 0, arenas: 0, details: 0, zone: 0, line: 0, pixelSize: 0, bin: 0, regions: 0 },
  ...{ start: 0, end: 0, step: 0, scale: 0, fps: 0, gray: 0, levels: 0, channel: 0 },
  ...{ axes: 0, frameSize: 0, variable: 0, missing: 0 },
  ...{ threads: 0, ffmpeg: 0, maxMemory: 0, signal: 0, onProgress: 0, onWarning: 0 },
} satisfies Record<keyof SolveOptions, 0>);

/** A misspelt option would otherwise be passed over in silence. */
export function refuseUnknown(options: object, known: string[]): void {
  const unknown = Object.entries(options).find(([name, value]) => value !== undefined && !known.includes(name));
  if (unknown) throw new UsageError(`unknown option ${unknown[0]}; expected one of ${known.join(', ')}`);
}

const count = (least: number, most: number) => (flag: string, value: unknown) =>
  values.wholeNumber(flag, value, least, most);

const isNamed = (transform: string): boolean => TRANSFORMS.some((name) => name === transform);

function checkTransform(value: unknown): string {
  const text = typeof value === 'string' ? value : '';
  if (isNamed(text.toLowerCase())) return text.toLowerCase();
  return /\.npy$/i.test(text) ? text : values.refuse('--M', `${TRANSFORMS.join(', ')} or a .npy matrix`, value);
}

function checkShape(flag: string, value: unknown): Shape {
  const spelled = Object.entries(SPELLED_SHAPES).find(([word]) => word === String(value).toLowerCase());
  return spelled?.[1] ?? values.choice(flag, value, SHAPES);
}

function checkSlices(flag: string, value: unknown): number | 'all' {
  const isAll = value === Infinity || String(value).toLowerCase() === 'all';
  return isAll ? 'all' : values.wholeNumber(flag, value, 1, MAX_COUNT, 'all');
}

function checkAbsorb(value: unknown): Settings['absorb'] {
  if (value === Infinity || String(value).toLowerCase() === 'never') return 'never';
  const time = values.position('--absorb', value, 'never');
  return Object.values(time)[0] > 0 ? time : values.refuse('--absorb', 'a time above 0, or never', value);
}

function checkCamera(options: Unchecked<SolveOptions>, method: string): Pick<Settings, 'camera' | 'live'> {
  const camera = values.choice('--camera', options.camera ?? DEFAULTS.camera, CAMERAS);
  const live = values.onOrOff('--live', options.live) || undefined;
  if (method === DEFAULTS.method) return { camera: camera === 'auto' ? undefined : camera, live };
  if (live) throw new UsageError(`--live: the method ${method} needs the whole clip; use --method ${DEFAULTS.method}`);
  return {};
}

type MapSettings = Pick<Settings, 'transform' | 'shape' | 'slices'>;

function planMap(options: Unchecked<SolveOptions>, { defaults }: MethodRow): [MapSettings, DenseMatrix?] {
  const transform = checkTransform(options.transform ?? DEFAULTS.transform);
  const shape = values.optional('--shape', options.shape, checkShape);
  const slices = values.optional('--slices', options.slices, checkSlices);
  if (!defaults.shape || !defaults.slices) return [{}];
  if (isNamed(transform)) {
    return [{ transform, shape: shape ?? defaults.shape, slices: slices ?? defaults.slices[shape ?? defaults.shape] }];
  }
  const matrix = readMatrix(transform);
  const { rows, columns } = matrix;
  const actual = rows < columns ? 'surj' : rows === columns ? 'inv' : 'inj';
  if (shape && shape !== actual) {
    throw new UsageError(
      `--shape is ${shape}, but ${transform} is ${rows} x ${columns}, so ${actual}; leave --shape out`,
    );
  }
  // A surjective matrix is already the user's choice of slices.
  return [{ transform, shape: actual, slices: slices ?? (actual === 'surj' ? rows : defaults.slices[actual]) }, matrix];
}

function checkSelection(
  options: Unchecked<SolveOptions>,
): Pick<Settings, 'start' | 'end' | 'step' | 'scale' | 'fps' | 'gray' | 'levels' | 'channel'> {
  const start = values.optional('--start', options.start, values.position);
  const end = values.optional('--end', options.end, values.position);
  // A frame and a time can be compared only once the input is open.
  const [unit, last] = Object.entries(end ?? { frame: Infinity })[0];
  if (last <= (Object.entries(start ?? {}).find(([name]) => name === unit)?.[1] ?? 0)) {
    values.refuse('--end', `a position after ${start ? '--start' : 'the first frame'}`, options.end);
  }
  return {
    start,
    end,
    step: values.wholeNumber('--step', options.step ?? DEFAULTS.step, 1, MAX_COUNT),
    scale: values.optional('--scale', options.scale, values.scale),
    fps: values.optional('--fps', options.fps, values.rate),
    gray: values.onOrOff('--gray', options.gray),
    levels: values.optional('--levels', options.levels, values.levels),
    channel: values.optional('--channel', options.channel, count(0, MAX_COUNT)),
  };
}

export function checkHooks({
  signal,
  onProgress,
  onWarning,
  onEvent,
}: Unchecked<SolveOptions>): Pick<Plan, 'signal' | 'onProgress' | 'onWarning' | 'onEvent'> {
  for (const [name, hook] of Object.entries({ onProgress, onWarning, onEvent })) {
    if (hook !== undefined && typeof hook !== 'function') values.refuse(name, 'a function', hook);
  }
  if (signal !== undefined && typeof (signal as AbortSignal | null)?.throwIfAborted !== 'function') {
    values.refuse('signal', 'an AbortSignal', signal);
  }
  return { signal, onProgress, onWarning, onEvent } as SolveOptions;
}

/** The options with those of their --regions file. */
export async function withRegions(options: Unchecked<SolveOptions>): Promise<Unchecked<SeparateOptions>> {
  return options.regions === undefined ? options : (await import('./regions-file.js')).addRegions(options);
}

/** Checks the options, from flags or from code, and fills in the defaults. */
export async function planSolve(given: Unchecked<SolveOptions>): Promise<Plan> {
  const options = await withRegions(given);
  const method = values.choice('--method', options.method ?? DEFAULTS.method, METHOD_NAMES);
  const row = METHODS[method];
  const own = (name: 'rank' | 'iterations' | 'seed', least: number, most: number): number | undefined => {
    const given = values.optional(`--${name}`, options[name], count(least, most));
    return row.defaults[name] === undefined ? undefined : (given ?? row.defaults[name]);
  };
  const absorb = checkAbsorb(options.absorb ?? DEFAULTS.absorb);
  const [map, matrix] = planMap(options, row);
  const settings: Settings = {
    method,
    ...map,
    rank: own('rank', 1, MAX_SIDE),
    iterations: own('iterations', 1, MAX_ITERATIONS),
    seed: own('seed', 0, 2 ** 32 - 1),
    threshold: values.decimalNumber('--threshold', options.threshold ?? DEFAULTS.threshold, 0.001, 1000),
    minArea: values.optional('--min-area', options.minArea, count(0, MAX_SIDE ** 2)),
    plate: values.optional('--plate', options.plate, values.path),
    absorb: row.windows ? absorb : undefined,
    ...checkCamera(options, method),
    gt: values.optional('--gt', options.gt, values.path),
    ...checkSelection(options),
    axes: values.optional('--axes', options.axes, values.axes),
    frameSize: values.optional('--frame-size', options.frameSize, values.frameSize),
    variable: values.optional('--variable', options.variable, values.name),
    missing: values.optional('--missing', options.missing, values.path),
    ...checkTracking(options),
    ...checkMeasures(options),
  };
  const memory = {
    bytes: values.byteSize('--max-memory', options.maxMemory ?? DEFAULTS.maxMemory),
    hard: options.maxMemory !== undefined,
  };
  const threads = values.optional('--threads', options.threads, count(1, MAX_THREADS));
  const wantedThreads = threads ?? Math.min(availableParallelism(), MAX_USEFUL_THREADS);
  return {
    settings,
    matrix,
    threads: memory.hard ? threadsWithin(memory, wantedThreads) : wantedThreads,
    memory,
    ffmpeg: values.optional('--ffmpeg', options.ffmpeg, values.path),
    // A seed changes nothing where nothing is random, so scripts may pass it to every method.
    unused: (['transform', 'shape', 'rank', 'slices', 'iterations', 'absorb'] as const)
      .filter((name) => options[name] !== undefined && settings[name] === undefined)
      .map((name) => (name === 'transform' ? '--M' : `--${name}`))
      .concat(options.camera !== undefined && method !== DEFAULTS.method ? '--camera' : []),
    ...checkHooks(options),
  };
}
