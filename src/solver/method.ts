import type { NdArray } from '../frames/ndarray.js';
import type { FrameFormat, Picture } from '../frames/picture.js';
import type { FrameSource, FrameStamp } from '../frames/source.js';
import type { Workspace } from '../kernels/workspace.js';
import type { MapChoice } from './band.js';

/** Checked settings, with every default filled in. A method ignores those that it has no use for. */
export interface SolverSettings extends MapChoice {
  rank: number;
  iterations: number;
  seed: number;
  /** Multiplies the automatic mask threshold. */
  threshold: number;
  /** The smallest object kept, in pixels. The method chooses when it is undefined. */
  minArea?: number;
  /** One byte a pixel, 0 or 255. Nothing is foreground where it is 0. */
  roi?: Uint8Array;
  /** The empty scene, in the source's format. */
  plate?: Picture;
  /** How many frames something must stay put to become background. Infinity for never. */
  absorbFrames: number;
}

/** One frame's results. They are views of the workspace's memory, valid until the receiver's promise settles. */
export interface SeparatedFrame {
  stamp: FrameStamp;
  input: Picture;
  background?: Picture;
  /** One byte a pixel, 0 or 255. */
  mask?: Uint8Array;
  /** The share of the mask's pixels that are set; 0 without a mask. */
  foreground: number;
}

/** Which per-frame results are needed. The rest are not computed. */
export interface Wanted {
  /** `source` is the source's layout. `rgb` spares a colour background the trip through YCbCr. */
  background: false | 'source' | 'rgb';
  mask: boolean;
}

export interface SolveJob {
  source: FrameSource;
  /** Opens the input again from its start, for about one in `stride` of its frames. Undefined for a pipe. */
  reopen?: (stride: number) => Promise<FrameSource>;
  settings: SolverSettings;
  wanted: Wanted;
  workspace: Workspace;
  /**
   * Bytes that the method may allocate. It must not vary with the outputs or the threads, since results may depend
   * on it.
   */
  memory: number;
  /** Asks for a total above `memory`. Throws if the user's limit forbids it, and gives notice otherwise. */
  requireMemory(bytes: number): void;
  signal?: AbortSignal;
  warn(message: string): void;
  /** Runs `work` and adds its time to a stage of `run.json`. */
  timed<Result>(stage: 'decode' | 'fit' | 'mask', work: () => Promise<Result>): Promise<Result>;
  /** Called for every frame, in order. */
  onFrame(frame: SeparatedFrame): Promise<void>;
  /** Stores one array of the model; the data is valid until the promise settles. Undefined if no model is wanted. */
  saveArray?: (name: string, array: NdArray) => Promise<void>;
}

/** The arrays that a method saved, and the clip that they describe. */
export interface StoredModel {
  format: FrameFormat;
  frames: number;
  has(name: string): boolean;
  /** Throws a one-line error unless the array has this type and shape. An undefined length matches any. */
  read<Data extends NdArray['data']>(
    name: string,
    type: new (length: number) => Data,
    shape: (number | undefined)[],
  ): Promise<{ shape: number[]; data: Data }>;
  /** The error to throw when values make no sense. */
  damaged(cause: string): Error;
}

/** What every way of separating a video provides. */
export interface Method {
  /** Separates the whole source, and gives the plate, in a buffer of its own. */
  solve(job: SolveJob): Promise<Picture>;
  /** Draws each frame's background from a saved model. A picture is valid until the next is asked for. */
  render?(model: StoredModel, workspace: Workspace, layout: 'source' | 'rgb'): AsyncGenerator<Picture>;
}
