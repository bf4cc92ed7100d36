import type { MissingPixels } from '../../frames/missing.js';
import type { RawFormat } from '../../frames/raw.js';

export interface RawFrame {
  /** Its place in the input, from 0. */
  index: number;
  /** The number in its file's name, where it has one. */
  number?: number;
  /** Seconds from the first frame. Undefined where frames come at a steady rate. */
  time?: number;
  format: RawFormat;
  /** Whether it had to be decoded even if it is not loaded. */
  isDecoded?: boolean;
  /** Its unknown pixels, if it has any. It is set by `load`. */
  missing?: MissingPixels;
  /** Fills a view of the workspace with the frame, and gives false if it turns out to be damaged. */
  load(into: Uint8Array): Promise<boolean>;
}

/** One of the inputs that are joined into a recording. */
export interface Part {
  path: string;
  /** The number and the time that its first frame has in the whole. */
  firstFrame: number;
  startTime: number;
  /** When it began, as ISO 8601, if the file says. */
  recorded?: string;
}

/** One kind of input. Selection, conversion and scaling are done for all kinds alike, in video-input.ts. */
export interface RawSource {
  /** The frames of a folder may differ from it in all but their size. */
  format: RawFormat;
  /** Undefined for an input that has no rate. */
  fps?: number;
  /** A pixel's width over its height. */
  pixelAspect?: number;
  /** How many frames the whole input is likely to have. */
  count?: number;
  isHdr?: boolean;
  /** When it began, as ISO 8601, if the file says. */
  recorded?: string;
  /** How many channels a stack has, of which one is read. */
  channels?: number;
  /** For an array, the order in which its axes are read, and its name in a MAT-file. */
  axes?: string;
  variable?: string;
  /** How many files a stack is spread over, of which this is one. */
  files?: number;
  /** A warning, which follows the input's name. */
  notice?: string;
  /** For joined inputs, those that have been reached. */
  parts?: Part[];
  firstFileNumber?: number;
  /** Set for a coded video with times: whether no machine would keep it decoded. A `spacing` pays only there. */
  isLong?: boolean;
  /** Frames that the selection leaves out may be missing. A frame need not be loaded. */
  frames: AsyncIterator<RawFrame>;
  /** What is wrong with the part that has been read, if anything. */
  damage(): string | undefined;
  close(): Promise<void>;
}
