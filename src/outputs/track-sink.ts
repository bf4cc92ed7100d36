// Outputs that are made from tracks alone, so that `mcur measure` can write them without the video.
import type { Layout } from '../analysis/measures/layout.js';
import type { MotionEvent, TrackedFrame } from '../analysis/results.js';
import type { Picture } from '../frames/picture.js';
import type { MediaContext, VideoInput } from '../media/input.js';
import type { Outline } from './figures/outlines.js';

export interface TrackRun {
  /** What messages call the input. */
  name: string;
  source: Pick<VideoInput, 'format' | 'sourceSize' | 'fps' | 'pixelAspect' | 'firstFileNumber'>;
  context: MediaContext & { warnings: string[] };
  /** Whether the tables get their further columns. */
  details: boolean;
  layout: Layout & { outlines(): Outline[] };
  /** The region and the arenas, once they are known. */
  outlines(): Outline[];
  /** The options of measuring that the scan was given, and the warnings that came of them. */
  measures: { settings: object; warnings: string[] };
}

export interface TrackSink {
  write?(frame: Pick<TrackedFrame, 'stamp' | 'shot'> & Partial<TrackedFrame>): Promise<void> | void;
  writeEvent?(event: MotionEvent): Promise<void> | void;
  finish?(summary: { plate: Picture }): Promise<void>;
  abort?(): Promise<void>;
}
