// What the analysis finds. The library's users see these types.

/** One object in one frame, in pixels of the output. A row of `objects.csv`. */
export interface TrackedObject {
  frame: number;
  time: number;
  /** From 1. */
  track: number;
  /** The box: its first column and row, and its size. */
  x: number;
  y: number;
  width: number;
  height: number;
  /** The centroid, where the middle of the first pixel is (0, 0). */
  cx: number;
  cy: number;
  /** Pixels of the mask. It is 0 where the object is hidden, and its place is inferred. */
  area: number;
}

/** A stretch of time with objects in it. A row of `events.csv`. */
export interface MotionEvent {
  /** From 1. */
  event: number;
  /** The first and the last frame with an object. */
  first: number;
  last: number;
  /** The times of those frames, in seconds. */
  start: number;
  end: number;
  /** How many tracks take part. */
  tracks: number;
}

export const OBJECT_COLUMNS: (keyof TrackedObject)[] = [
  'frame',
  'time',
  'track',
  'x',
  'y',
  'width',
  'height',
  'cx',
  'cy',
  'area',
];
export const EVENT_COLUMNS: (keyof MotionEvent)[] = ['event', 'first', 'last', 'start', 'end', 'tracks'];
