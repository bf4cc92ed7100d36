import type { MissingPixels } from './missing.js';
import type { FrameFormat } from './picture.js';

/** Where a frame stood in the input. */
export interface FrameStamp {
  /** From 0 in a video, and the number in the file's name in a numbered folder. */
  number: number;
  /** Seconds from the input's first frame. */
  time: number;
}

export interface ReadFrame extends FrameStamp {
  /** Its unknown pixels, if it has any. The picture has stand-ins there. */
  missing?: MissingPixels;
}

/** Frames in order, pulled one at a time, so that a slow consumer slows the decoder. */
export interface FrameSource {
  readonly format: FrameFormat;
  /** Nominal frames a second of what `read` gives, so after any step. */
  readonly fps: number;
  /** How many frames are likely to come. Containers lie, so it is a hint for progress and early refusals. */
  readonly expectedFrames?: number;
  /** Whether a frame can have unknown pixels. */
  readonly mayLackPixels?: boolean;
  /**
   * Fills `into`, a view of `frameBytes(format)` bytes of the workspace's memory, with the next frame.
   * Gives undefined after the last. One call at a time.
   */
  read(into: Uint8Array): Promise<ReadFrame | undefined>;
  /** How many frames had to be decoded to reach the first, for want of a way to seek. */
  framesPassed?(): number;
  close(): Promise<void>;
}
