// The options and results of `evaluate`. The library's users see these types, so they name nothing of Node's.
import type { Picture } from '../../frames/picture.js';
import type { Frames, SolveOptions } from '../options.js';
import type { Scores } from '../runs/record.js';

export const DEFAULT_LUMA = 'full';

/** A path as on the command line, one picture, or pictures in order, which are numbered from 0. */
export type Footage = string | Picture | Frames;

export interface MaskScores {
  recall: number;
  precision: number;
  f: number;
  /** The percentage of scored pixels that are wrong. */
  pwc: number;
}

/** Background scores are there with `gt`, and mask scores with `gtMasks`. */
export type FrameScores = { frame: number } & Partial<Scores & MaskScores>;

export interface EvaluateOptions extends Pick<
  SolveOptions,
  'threads' | 'ffmpeg' | 'signal' | 'onProgress' | 'onWarning'
> {
  /** The true background: one picture, or one a frame. */
  gt?: Footage;
  /** CDnet labels, one a frame. temporalROI.txt is read from beside a path. */
  gtMasks?: Footage;
  /** Stretch each estimated background to 0..255 first. */
  stretch?: boolean;
  luma?: 'full' | 'studio';
  /** Where to write a row for each frame: by default eval.csv in a run's folder, and nowhere for anything else. */
  csv?: string | false;
  /** Hears each frame's scores: those of every background first, and then those of the masks. */
  onFrame?: (scores: FrameScores) => void;
}

export interface Evaluation extends Partial<Scores & MaskScores> {
  /** How many backgrounds were scored, or else how many masks. */
  frames: number;
  /** How many masks were scored, where backgrounds were too. */
  maskFrames?: number;
  /** `damaged` when only part of the estimate or the truth could be read. */
  status: 'done' | 'damaged';
  /** The file of rows that was written. */
  csv?: string;
  warnings: string[];
}
