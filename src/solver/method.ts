import type { MissingPixels } from '../frames/missing.js';
import type { NdArray } from '../frames/ndarray.js';
import type { FrameFormat, Picture } from '../frames/picture.js';
import type { FrameStamp } from '../frames/source.js';
import type { Workspace } from '../kernels/workspace.js';
import type { MapChoice } from './band.js';
import type { Blobs } from './blobs.js';
import type { Frame, Stage } from './stage.js';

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
  camera?: 'auto' | 'fixed' | 'moving';
  /** Use no later frame for a frame's results. */
  live?: boolean;
}

/** Which shot a frame belongs to. */
export interface ShotMark {
  /** From 0. */
  index: number;
  /** Shots that show the same view share this number. A blank shot has none. */
  view?: number;
}

/** One frame's results. They are views of the workspace's memory, valid until the receiver's promise settles. */
export interface SeparatedFrame {
  stamp: FrameStamp;
  input: Picture;
  shot: ShotMark;
  /** Where the camera moves: the 3 × 3 homography, by rows, from this frame's pixels to those of its view's scene. */
  pose?: readonly number[];
  /** The same for a fixed camera that shakes, whose scene is the plate. */
  shake?: readonly number[];
  /** The background does not explain this frame, so its mask is not to be trusted. */
  unreliable?: boolean;
  background?: Picture;
  /** Writes the background as floats in 0..255, not rounded, and as RGB if it has colour. Call it before any later stage. */
  drawLowRank?: (into: Float32Array) => void;
  /** Its unknown pixels, if it has any. The pipeline adds them. */
  missing?: MissingPixels;
  /** What may be an object, from a method that leaves that question to the tracker. */
  found?: Blobs;
  /** One byte a pixel, 0 or 255. Where there is `found`, the tracker paints it. */
  mask?: Uint8Array;
  /** The share of the mask's pixels that are set; 0 without a mask. */
  foreground: number;
}

/** Which per-frame results are needed. The rest are not computed. */
export interface Wanted {
  /** `source` is the source's layout. `rgb` spares a colour background the trip through YCbCr. */
  background: false | 'source' | 'rgb';
  mask: boolean;
  panorama?: boolean;
  lowRank?: boolean;
}

/** About `count` frames, and fewer than `most`, spread over the `span` frames that begin with `first`. */
export interface SampleRequest {
  first: Frame;
  span: number;
  count: number;
  most: number;
  /** Whether a frame will do. */
  accepts(frame: Frame): boolean;
  /** Sampling ends once none would for so many frames. */
  longestMiss: number;
}

/** Lends frames that lie ahead to `use`. */
export type Sampler = <Result>(request: SampleRequest, use: (frames: Frame[]) => Promise<Result>) => Promise<Result>;

export interface SolveJob {
  format: FrameFormat;
  fps: number;
  /** How many frames are likely to come. It is only a hint. */
  expectedFrames?: number;
  /** Undefined for a pipe. */
  sample?: Sampler;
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
  /** Stores one array of the model; the data is valid until the promise settles. Undefined if no model is wanted. */
  saveArray?: (name: string, array: NdArray) => Promise<void>;
  /** Takes each view's empty scene once, when the view is done with. Undefined if they are not wanted. */
  savePlate?: (view: number, plate: Picture) => Promise<void>;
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

/** What is known once all frames are done. */
export interface Summary {
  /** The empty scene of the view that lasts longest, in a buffer of its own. */
  plate: Picture;
  /** All that was seen of that view, where it is wanted and is more than the plate. */
  panorama?: Picture;
  /** The oldest format of model.npz that can hold the arrays that were saved. */
  modelFormat: number;
  /** Any `memory` of at least this gives the same results. */
  ampleMemory: number;
}

/** A method at work on one input. */
export interface Separator {
  stages: Stage<Frame, SeparatedFrame>;
  /** Sees each frame as it is read, ahead of the stages. It is then in the cache, and the other threads are at work. */
  inspect?(frame: Frame): void;
  /** The room that it wants beside each frame. */
  attachmentBytes: number;
  /** How many frames it likes to be given at once, and how many more may be read meanwhile. */
  batchSize: number;
  readAhead: number;
  finish(): Promise<Summary>;
}

/** What every way of separating a video provides. */
export interface Method {
  start(job: SolveJob): Separator;
  /** Draws each frame's background from a saved model. A picture is valid until the next is asked for. */
  render?(model: StoredModel, workspace: Workspace, layout: 'source' | 'rgb'): AsyncGenerator<Picture>;
}
