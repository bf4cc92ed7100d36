// What run.json holds. The library's users see these types, so they name nothing of Node's.
import type { AnimalsReport, MotionEvent } from '../../analysis/results.js';
import type { FrameRange, Shot } from '../../outputs/shots.js';
import type { MethodOption } from '../options.js';
import type { Position, Scale } from '../values.js';

export const RECORD_FILE = 'run.json';
export const RECORD_FORMAT = 1;

/** Every option that bears on the results, checked and with its default. What a method has no use for is left out. */
export interface Settings {
  method: MethodOption;
  transform?: string;
  shape?: 'surj' | 'inv' | 'inj';
  rank?: number;
  slices?: number | 'all';
  iterations?: number;
  seed?: number;
  threshold: number;
  minArea?: number;
  /** A list if there are several regions. */
  roi?: string | string[];
  plate?: string;
  absorb?: Position | 'never';
  /** Left out for `auto`. Like every later setting, it is absent at its default, so older runs still match. */
  camera?: 'fixed' | 'moving';
  live?: true;
  /** `frameNumbers` then lists the frames that were not left out. */
  quick?: true;
  gt?: string;
  start?: Position;
  end?: Position;
  step: number;
  scale?: Scale;
  fps?: number;
  gray: boolean;
  /** Left out for `auto`. */
  levels?: { low: number; high: number };
  channel?: number;
  axes?: string;
  frameSize?: { width: number; height: number };
  variable?: string;
  missing?: string;
  minEvent?: Position;
  eventGap?: Position;
  pad?: Position;
  maxObjects?: number;
  maxArea?: number;
  exclude?: string | string[];
  arenas?: string;
  details?: true;
  /** Each as `NAME=REGION`, and each as `NAME=X1,Y1,X2,Y2`. */
  zone?: string[];
  line?: string[];
  pixelSize?: { size: number; unit: string };
  bin?: Position;
  /** The inputs that follow the first in one recording. */
  join?: string[];
}

/** Enough of a file, or of a folder's files, to notice that it has changed. */
export interface Fingerprint {
  path: string;
  /** From the run folder, so that a project is still known after it has been moved. */
  relativePath: string;
  bytes: number;
  modified: string;
}

export interface Scores {
  age: number;
  peps: number;
  pceps: number;
  psnr: number;
  msssim: number;
}

export interface RunRecord {
  /** The version of this record's layout. */
  formatVersion: number;
  input: string;
  /**
   * `damaged` when only part of the input could be read, and `incomplete` when a picture or a clip could not be made.
   * `skipped` is never stored.
   */
  status: 'done' | 'damaged' | 'incomplete' | 'skipped';
  /** The run folder. */
  out: string;
  /** The names of the run's files in that folder. A video in PNG is a folder, such as `mask`. */
  outputs: string[];
  /** For an incomplete run, a line for each file that is missing. */
  failures?: string[];
  frames: number;
  width: number;
  height: number;
  /** Before any scaling. */
  sourceSize: { width: number; height: number };
  /** Of the outputs, so after any step. */
  fps: number;
  /** The frames' numbers in the source, as runs. */
  frameNumbers: [first: number, count: number, step: number][];
  /** The number of a numbered folder's first file, whatever `start` is. */
  firstFileNumber?: number;
  /**
   * The sample values that became black and white, unless the input was read as it is coded. `deep` is false for
   * bytes, and `given` is true for the levels of the settings.
   */
  levels?: { low: number; high: number; deep: boolean; given: boolean };
  /** For joined inputs, the number and the time of the first frame of each that was reached. */
  parts?: { path: string; firstFrame: number; startTime: number; recorded?: string }[];
  /** When the first frame was taken, in ISO 8601, where the file says. */
  recorded?: string;
  /** In order, and covering every frame. A record of release 0.1 lacks these two. */
  shots: Shot[];
  /** The frames whose masks are not to be trusted. */
  unreliable: FrameRange[];
  /** Where an output needed objects or events. */
  events?: MotionEvent[];
  /** With `maxObjects` or `arenas`. */
  animals?: AnimalsReport;
  /** Set where a live run was ended before its input was. */
  stopped?: true;
  settings: Settings;
  /** The files that `mcur measure` has left as they were, each with the settings of its own that it was made with. */
  earlierSettings?: Record<string, Partial<Settings>>;
  resources: { threads: number; maxMemory: number };
  /** Any memory limit that leaves the method this many bytes gives the same results. */
  ampleMemory?: number;
  /** The files that the run read, by option, and by place in a list, as in `join.0`. Standard input has no entry. */
  sources: Partial<
    Record<
      | 'input'
      | 'transform'
      | 'roi'
      | 'exclude'
      | 'arenas'
      | 'plate'
      | 'gt'
      | 'missing'
      | `${'roi' | 'exclude' | 'zoneImage' | 'join'}.${number}`,
      Fingerprint
    >
  >;
  versions: { mcur: string; ffmpeg: string | null; node: string };
  finished: string;
  /** How long the run waited for each stage. Stages overlap, so they need not add up to `total`. */
  seconds: Record<'decode' | 'fit' | 'mask' | 'write' | 'total', number>;
  warnings: string[];
  /** Means over the frames, with `gt`. */
  scores?: Scores;
}
