import { setMaxListeners } from 'node:events';
import { withWorkspace } from '../kernels/workspace.js';
import type { MediaContext } from '../media/context.js';
import { type Ffmpeg, findFfmpeg } from '../media/ffmpeg/program.js';
import type { SolveOptions } from './options.js';

export interface MediaJob extends MediaContext {
  /** Each warning once, though a second pass over an input repeats them. */
  warnings: string[];
  /** Null if the job has had no use for ffmpeg. */
  ffmpegVersion(): Promise<string | null>;
}

/** Lends `work` what reading and writing need. An abort comes out as the signal's reason, whatever it broke. */
export function withMedia<Result>(
  options: Pick<SolveOptions, 'ffmpeg' | 'signal' | 'onWarning'> & Pick<MediaContext, 'threads' | 'outlastsSignals'>,
  work: (job: MediaJob) => Promise<Result>,
): Promise<Result> {
  const { threads, outlastsSignals, onWarning } = options;
  const warnings: string[] = [];
  const freeing: (() => void)[] = [];
  let ffmpeg: Ffmpeg | undefined;
  // Every ffmpeg listens to the signal, and Node would take so many listeners on the caller's own for a leak.
  const signal = options.signal && AbortSignal.any([options.signal]);
  if (signal) setMaxListeners(0, signal);
  return withWorkspace(threads, async (workspace) => {
    try {
      signal?.throwIfAborted();
      return await work({
        workspace,
        threads,
        outlastsSignals,
        signal,
        warnings,
        ffmpeg: () => (ffmpeg ??= findFfmpeg(options.ffmpeg, onWarning)),
        ffmpegVersion: async () => (await ffmpeg?.version()) ?? null,
        atEnd: (free) => void freeing.push(free),
        warn(message) {
          if (warnings.includes(message)) return;
          warnings.push(message);
          onWarning?.(message);
        },
      });
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      for (const free of freeing) free();
    }
  });
}
