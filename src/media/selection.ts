import type { Range } from '../frames/raw.js';
import type { Size } from '../frames/resize.js';
import type { DecodedCopy } from './ffmpeg/decoded-copy.js';
import type { Excerpt } from './frame-index.js';
import type { Levels } from './levels.js';

/** A frame's place in the input, counted from 0, or a time from the first frame. */
export type Position = { frame: number } | { seconds: number };

/** Which frames of an input to take, and in what form. */
export interface Selection {
  start?: Position;
  /** Excluded. */
  end?: Position;
  /** For a video file, in place of `start` and `end`: the only frames that are decoded. */
  excerpt?: Excerpt;
  step?: number;
  /** The seconds that `step` comes to. When set, any frames about that far apart will do, which spares decoding. */
  spacing?: number;
  /** Shared by all openings of a file that will be read more than once. */
  copy?: DecodedCopy;
  scale?: number | Size;
  /** The rate of an input that has none. */
  fps?: number;
  gray?: boolean;
  /** The sample values that become black and white. Without them, deep samples are measured. */
  levels?: Range;
  channel?: number;
  /** The order of an array's axes, such as `hwt`. */
  axes?: string;
  /** The size of the frames of a matrix that has one column a frame. */
  frameSize?: Size;
  /** Which array of a MAT-file. */
  variable?: string;
  /** Whether pixels may be unknown: those that are NaN, and those that are set in the file `missing`. */
  allowsMissing?: boolean;
  missing?: string;
  /** The inputs that follow this one, as parts of the same recording. */
  join?: string[];
  /** Frames are wanted as soon as they arrive. */
  live?: boolean;
  /** For truth or a plate: how the input that it belongs to was read. */
  companionOf?: { levels?: Levels; channel?: number; sourceSize?: Size; axes?: string };
}

/** The part of a selection that says which of a file's data are the frames. */
export function contentOf({ channel, axes, frameSize, variable, companionOf }: Selection): Selection {
  const partner = companionOf && { sourceSize: companionOf.sourceSize, axes: companionOf.axes };
  return { channel, axes, frameSize, variable, companionOf: partner };
}

export const DEFAULT_FPS = 25;
/** Containers round their times, most often to a millisecond. */
const TIME_TOLERANCE = 0.000_51;

export function hasReached(position: Position, index: number, time: number): boolean {
  return 'frame' in position ? index >= position.frame : time + TIME_TOLERANCE >= position.seconds;
}

/** Frames that are passed over cannot be counted, so a range of frame numbers needs them all. */
export function usableSpacing({ start, end, spacing }: Selection): number | undefined {
  return [start, end].some((place) => place && 'frame' in place) ? undefined : spacing;
}

/** The places of the first and the excluded last frame, among `count` that come at a steady rate. */
function selectedRange({ start, end }: Selection, count: number, fps: number): [first: number, end: number] {
  const place = (position: Position): number =>
    Math.min(
      count,
      'frame' in position ? position.frame : Math.max(0, Math.ceil((position.seconds - TIME_TOLERANCE) * fps)),
    );
  return [start ? place(start) : 0, end ? place(end) : count];
}

export function selectedCount(selection: Selection, count: number, fps: number): number {
  const [first, end] = selectedRange(selection, count, fps);
  return Math.max(0, Math.ceil((end - first) / (selection.step ?? 1)));
}

export function selectedIndices(selection: Selection, count: number): number[] {
  const { fps = DEFAULT_FPS, step = 1 } = selection;
  const [first] = selectedRange(selection, count, fps);
  return Array.from({ length: selectedCount(selection, count, fps) }, (_, index) => first + index * step);
}
