import type { Workspace } from '../kernels/workspace.js';
import type { Ffmpeg } from './ffmpeg/program.js';

/** What reading and writing need from the job. It must not outlive the job's hold on the workspace. */
export interface MediaContext {
  workspace: Workspace;
  /** Called only when something has to be decoded or encoded. */
  ffmpeg: () => Ffmpeg;
  threads: number;
  signal?: AbortSignal;
  warn(message: string): void;
}
