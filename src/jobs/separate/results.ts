// Results in memory, as the library gives them. The declarations name nothing of Node's.
import type { MotionEvent, TrackedObject } from '../../analysis/results.js';
import type { Picture } from '../../frames/picture.js';
import type { FrameRange, Shot } from '../../outputs/shots.js';
import type { SolveOptions } from '../options.js';
import type { Scores, Settings } from '../runs/record.js';

export type FrameOutput = 'background' | 'foreground' | 'mask' | 'objects' | 'events' | 'low-rank' | 'sparse';

/** One frame of L or S in the input's units, row by row: a float a pixel for gray, and R, G and B for colour. */
export interface FloatPicture {
  width: number;
  height: number;
  layout: 'gray' | 'rgb';
  data: Float32Array;
}

export interface FrameOptions extends SolveOptions {
  /** What to keep. The default is the three videos, and the other lists stay empty. */
  emit?: (FrameOutput | 'plates' | 'panorama')[];
}

export interface StreamOptions extends SolveOptions {
  /** What to compute. The default is all but `low-rank` and `sparse`. */
  emit?: FrameOutput[];
}

/** One frame's results, which are the caller's to keep. What was not asked for is undefined. */
export interface SeparatedFrame {
  /** Its number in the source, and its time in seconds. */
  frame: number;
  time: number;
  /** `index` counts shots from 0. A blank shot has no `view`. */
  shot: { index: number; view?: number };
  /** Its mask is not to be trusted. */
  unreliable: boolean;
  /** The share of pixels that are foreground. It is 0 if no mask was computed. */
  share: number;
  background?: Picture;
  foreground?: Picture;
  mask?: Picture;
  lowRank?: FloatPicture;
  sparse?: FloatPicture;
  objects?: TrackedObject[];
  /** The events that are now known to be over. */
  events?: MotionEvent[];
  /** The event that is not, as far as it has come. */
  ongoing?: MotionEvent;
  /** With `gt`. */
  scores?: Scores;
}

/** Pictures are in the layout of the frames, or gray with `gray`. Masks are gray, and 0 or 255. */
export interface Separation {
  plate: Picture;
  /** By view. */
  plates: Picture[];
  panorama?: Picture;
  background: Picture[];
  foreground: Picture[];
  mask: Picture[];
  lowRank: FloatPicture[];
  sparse: FloatPicture[];
  /** The rows of `metrics.csv`. `foreground` is 0 unless masks were computed. */
  metrics: ({ frame: number; time: number; foreground: number } & Partial<Scores>)[];
  /** The rows of `objects.csv` and `events.csv`. */
  objects: TrackedObject[];
  events: MotionEvent[];
  shots: Shot[];
  unreliable: FrameRange[];
  /** Means over the frames, with `gt`. */
  scores?: Scores;
  settings: Settings;
  warnings: string[];
}
