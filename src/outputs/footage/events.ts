// What the pictures and videos of events have in common.
import type { MotionEvent } from '../../analysis/results.js';
import { UsageError } from '../../errors.js';
import type { OutputRun } from '../sink.js';
import type { Stretch } from './replay.js';

export function eventFile({ event }: Pick<MotionEvent, 'event'>, extension: string): string {
  return `${String(event).padStart(4, '0')}.${extension}`;
}

/** The event, to the end of its last frame, with `pad` seconds on each side. */
export function padded({ start, end }: MotionEvent, fps: number, pad: number): Stretch {
  return { from: Math.max(0, start - pad), to: end + 1 / fps + pad };
}

/** For an output that reads the input again. `subject` says how it is made. */
export function refusePipe(subject: string, { source, name }: OutputRun): void {
  if (source.rereadable) return;
  throw new UsageError(`${subject} from a file or a folder, and ${name} is a pipe; save it to a file first`);
}
