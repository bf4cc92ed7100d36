// What the analysis finds. The library's users see these types.

/** `touching` shares its outline with another, and the place of what is `hidden` is inferred. */
export type ObjectState = 'seen' | 'touching' | 'hidden';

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
  /** The centroid of its body, where the middle of the first pixel is (0, 0). */
  cx: number;
  cy: number;
  /** Pixels of the mask. It is 0 where the object is hidden, and its place is inferred. */
  area: number;
  state: ObjectState;
  /** From 1, or 0 without arenas. */
  arena: number;
  /** Of its long axis, in degrees clockwise from the rows, from 0 up to 180. */
  angle: number;
  /** Of that axis, for an ellipse with its moments. */
  length: number;
}

/** A stretch of time in which objects move. A row of `events.csv`. */
export interface MotionEvent {
  /** From 1. */
  event: number;
  /** The first and the last frame in which one moves. */
  first: number;
  last: number;
  /** The times of those frames, in seconds. */
  start: number;
  end: number;
  /** How many tracks take part. */
  tracks: number;
  /** How surely something real moved, from 0 to 1. */
  score: number;
  /** The frame that shows most of what moves, and the pixels of that. */
  peak: number;
  area: number;
  /** The file in which it begins, and the seconds from that file's first frame. Frames in memory have no file. */
  file?: string;
  file_time: number;
  /** When it began, in ISO 8601, where the file says when it was recorded. */
  clock?: string;
}

/** How well the animals of `maxObjects` or `arenas` were followed. */
export interface AnimalsReport {
  expected: number;
  found: number;
  /** How often animals began to touch, which is when numbers can be mixed up. */
  contacts: number;
  /** `seen` is the share of all frames in which the animal was not hidden. */
  tracks: { track: number; seen: number; contacts: number }[];
}

/** An object that moves in a frame. */
export interface Mover {
  track: number;
  /** Where its movement began. */
  since: { number: number; time: number };
  score: number;
}

/** All that events and measures are made from, for one frame. */
export interface TrackedFrame {
  stamp: { number: number; time: number };
  shot: { index: number; view?: number };
  /** Where the camera moves: the homography from this frame's pixels to those of its view's scene. */
  pose?: readonly number[];
  objects: TrackedObject[];
  movers: Mover[];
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
/** What --details adds. */
export const OBJECT_DETAILS: (keyof TrackedObject)[] = ['state', 'arena', 'angle', 'length'];
export const EVENT_DETAILS: (keyof MotionEvent)[] = ['score', 'peak', 'area', 'file', 'file_time', 'clock'];
