import type { OutputRun, Sink, Target } from './sink.js';
import { openVideo } from './video.js';

export function open(target: Target, run: OutputRun): Promise<Sink> {
  return openVideo(target, run, { kind: 'background' }, ({ background }) => background!);
}
