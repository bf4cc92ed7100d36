import type { MotionEvent } from '../analysis/results.js';
import type { VideoInput } from '../media/input.js';
import type { BackgroundScores } from '../metrics/background.js';
import type { RunResult as FrameResult } from '../pipeline/run.js';
import type { SolveJob, Summary } from '../solver/method.js';
import type { Reopen } from './footage/replay.js';
import type { TrackRun } from './track-sink.js';

/** One output, being written. */
export interface Sink extends Pick<SolveJob, 'saveArray' | 'savePlate'> {
  write?(frame: FrameResult, scores?: BackgroundScores): Promise<void> | void;
  /** Takes each event once it is over. */
  writeEvent?(event: MotionEvent): Promise<void> | void;
  finish?(summary: Summary): Promise<void>;
  /** Stops at once, and leaves what was written for the caller to remove. */
  abort?(): Promise<void>;
}

/** A file or folder of the run. The extension decides the format, whatever the path ends with. */
export interface OutputFile {
  path: string;
  extension: string;
}

export type Target = OutputFile | 'stdout';

/** What outputs may know of their run. */
export interface OutputRun extends TrackRun {
  source: VideoInput;
  reopen: Reopen;
  method: { name: string; description: string };
  /** Whether frames come with scores. */
  isScored: boolean;
  /** Seconds that are added to each end of a clip. */
  pad: number;
  /** Notes that a file could not be made, and lets the run go on. It throws what is no such failure, as an interrupt. */
  fail(path: string, error: unknown): void;
}

/** The module of an output. Only the videos, the objects and the events can go to standard output. */
export interface OutputModule {
  open(target: Target, run: OutputRun): Promise<Sink> | Sink;
}

export type { FrameResult };
