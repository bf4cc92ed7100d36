// The options of `separate`, and their defaults. The library's users see these types, so they name nothing of Node's.
import type { MotionEvent } from '../analysis/results.js';
import type { Picture } from '../frames/picture.js';

/** Frames in memory, all of one size. */
export type Frames = Iterable<Picture> | AsyncIterable<Picture>;

/** The platform's `AbortSignal`, without a need for the DOM's or Node's type declarations. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer Instance } } ? Instance : unknown;

export type MethodOption = 'mcur' | 'mcur-paper' | 'rcur' | 'bm' | 'sssvd' | 'median';

/** A number of frames, or a time such as `12.5s`, `5m` or `01:30:00`. */
export type Time = number | string;

/** The path of an image, or `X,Y,W,H` or a polygon's `X1,Y1,X2,Y2,X3,Y3,…`, as text or as numbers. */
export type Region = string | number[];

export interface Progress {
  /** Frames decoded so far. A method reads ahead of its results. */
  framesRead: number;
  /** Frames separated so far. */
  framesDone: number;
  /** How many frames are likely to come in all, where the input says. */
  expectedFrames?: number;
}

/** `NAME=…` as on the command line, a list of those, or an object by name. */
export type Named<Value> = string | string[] | Record<string, Value>;

/** How to turn tracks into events and numbers. Each has the meaning, the range and the default of its flag. */
export interface MeasureFlags {
  /** The least that an object must move for, to make an event. */
  minEvent?: Time;
  /** A shorter pause does not end an event. */
  eventGap?: Time;
  /** Append the further columns to `objects.csv` and `events.csv`. */
  details?: boolean;
  zone?: Named<Region>;
  /** Counting lines, each `X1,Y1,X2,Y2`. */
  line?: Named<string | number[]>;
  /** The size of a source pixel, such as `0.4mm`. */
  pixelSize?: string;
  /** The summary has a row for each such stretch. */
  bin?: Time;
  /** The path of a JSON file with `roi`, `exclude`, `zones`, `lines`, `arenas` and `pixelSize`. */
  regions?: string;
}

/** How to separate. Each has the meaning, the range and the default of the flag of that name. */
export interface SolveOptions extends MeasureFlags {
  method?: MethodOption;
  /** `dct`, `dft`, `dst`, `u3`, or the path of a `.npy` matrix. */
  transform?: string;
  shape?: 'surj' | 'inv' | 'inj' | 'surjective' | 'invertible' | 'injective';
  rank?: number;
  slices?: number | 'all';
  iterations?: number;
  seed?: number;
  /** Multiplies the automatic mask threshold. */
  threshold?: number;
  /** The smallest object kept, in pixels. */
  minArea?: number;
  /** Anything larger is no object. */
  maxArea?: number;
  /** Nothing outside these regions is foreground. */
  roi?: Region | Region[];
  /** Nothing inside these is. */
  exclude?: Region | Region[];
  /** Closed arenas, each with `maxObjects` animals: `COLUMNSxROWS`, the path of a painted image, or `auto`. */
  arenas?: string;
  /** The path of the empty scene, used in place of an estimate: an image, a video, a run folder or a model. */
  plate?: string;
  /** How long something must stay put to become background, or `never`. */
  absorb?: Time;
  /** Whether the camera stands still. By default the frames tell. */
  camera?: 'auto' | 'fixed' | 'moving';
  /** Use no later frame for a frame's results. */
  live?: boolean;
  /** Added to each end of a clip. */
  pad?: Time;
  /** The scene, or each arena, holds this many animals, whose tracks are numbered from 1 throughout. */
  maxObjects?: number;
  /** The path of the true background, to score against. */
  gt?: string;
  start?: Time;
  /** Excluded. */
  end?: Time;
  step?: number;
  /** A factor, or a size such as `640x360`. */
  scale?: number | string;
  /** The rate of an input that has none. */
  fps?: number;
  gray?: boolean;
  /** The sample values that become black and white: `auto`, `LOW:HIGH` or `[low, high]`. */
  levels?: string | [low: number, high: number];
  /** Which channel of a stack, from 0. */
  channel?: number;
  /** The order of an array's axes, such as `thw`, `hwt`, `thwc` or `hwct`. */
  axes?: string;
  /** `WxH`, for a matrix with one column a frame. */
  frameSize?: string;
  /** Which array of a `.mat` file. */
  variable?: string;
  /** The path of an image, a video or an array that is nonzero where a pixel is unknown. */
  missing?: string;
  threads?: number;
  /** The path of the ffmpeg program. */
  ffmpeg?: string;
  /** Bytes, or a size such as `512M`. */
  maxMemory?: number | string;
  signal?: Signal;
  onProgress?: (progress: Progress) => void;
  /** Hears each warning as it arises. The result lists them too. */
  onWarning?: (message: string) => void;
  /** Hears each event as soon as it is over. */
  onEvent?: (event: MotionEvent) => void;
}

export interface SeparateOptions extends SolveOptions {
  /** The run folder, in which `{name}` and `{parent}` stand for the input's. */
  out?: string;
  /** Which outputs, each with an optional extension, such as `['mask.png', 'plate']`. */
  emit?: string | string[];
  /** The list of inputs is one recording, which is named after the first. */
  join?: boolean;
  /** Leave quiet stretches of a video undecoded. `emit` must then name only outputs about events. */
  quick?: boolean;
  /** Do nothing if the folder holds a finished run of this input with these settings. */
  skipDone?: boolean;
  /** Overwrite files that no earlier run of this input wrote. */
  force?: boolean;
}

/** Options as they come from a command line or from untyped code. */
export type Unchecked<Options> = { [Name in keyof Options]?: unknown };

export const RUNS_FOLDER = 'mcur-out';

/** The defaults that are the same for every method. The others are in the table of methods. */
export const DEFAULTS = {
  method: 'mcur',
  transform: 'dct',
  threshold: 1,
  absorb: '5m',
  camera: 'auto',
  step: 1,
  maxMemory: '1G',
  out: `${RUNS_FOLDER}/{name}`,
} as const;

export const DEFAULT_TIMES = { minEvent: { seconds: 0.2 }, eventGap: { seconds: 2 }, pad: { seconds: 1 } } as const;
