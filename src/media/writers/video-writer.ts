import type { FrameFormat, Picture } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';

export interface VideoSpec {
  /** The size of the pictures, and whether they have colour. Each picture may come in any layout. */
  format: FrameFormat;
  fps: number;
  kind: 'background' | 'foreground' | 'mask' | 'overlay' | 'clip' | 'reel';
  /** A pixel's width over its height. */
  pixelAspect?: number;
  /** How many frames are likely to come. */
  expectedFrames?: number;
  /** It begins so many seconds into a recording that began then. */
  date?: { recorded?: string; seconds: number };
}

export interface VideoWriter {
  /**
   * Settles when the buffers may be used again, which a slow encoder or reader delays. One call at a time. `alpha`,
   * a byte a pixel, is used for a foreground in a format that has transparency.
   */
  write(picture: Picture, stamp: FrameStamp, alpha?: Uint8Array): Promise<void>;
  /** Completes the file. */
  finish(): Promise<void>;
  /** Stops at once, and leaves what was written for the caller to remove. Never throws. */
  abort(): Promise<void>;
}
