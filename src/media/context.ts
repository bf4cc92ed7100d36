import type { Workspace } from '../kernels/workspace.js';
import type { Ffmpeg } from './ffmpeg.js';

/** What reading and writing need from the job. */
export interface MediaContext {
  workspace: Workspace;
  /** Called only when something has to be decoded or encoded. */
  ffmpeg: () => Ffmpeg;
  threads: number;
  signal?: AbortSignal;
  warn(message: string): void;
}
