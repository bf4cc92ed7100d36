import type { Workspace } from '../kernels/workspace.js';
import type { Ffmpeg } from './ffmpeg/program.js';

/** What reading and writing need from the job. It must not outlive the job's hold on the workspace. */
export interface MediaContext {
  workspace: Workspace;
  /** Called only when something has to be decoded or encoded. */
  ffmpeg: () => Ffmpeg;
  threads: number;
  signal?: AbortSignal;
  /** Keeps a terminal's Ctrl-C from the ffmpegs, so that they can still finish their files. */
  outlastsSignals?: boolean;
  warn(message: string): void;
  /** Has something freed when the job ends. */
  atEnd(free: () => void): void;
}

const memories = new WeakMap<MediaContext, Map<string, Promise<unknown>>>();

/** Does `work` once in a job, however often an input is opened. `key` says what it depends on. */
export function remembered<Result>(
  context: MediaContext,
  key: unknown[],
  work: () => Promise<Result>,
): Promise<Result> {
  const memory = memories.get(context) ?? new Map<string, Promise<unknown>>();
  const text = JSON.stringify(key);
  if (!memory.has(text)) memories.set(context, memory.set(text, work()));
  return memory.get(text) as Promise<Result>;
}
