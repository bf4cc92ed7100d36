// Which frames a reel shows, and when.
import type { MotionEvent } from '../../analysis/results.js';
import { clamp } from '../../clamp.js';
import { hasReached } from '../../media/selection.js';
import type { Span } from '../report-data.js';
import { padded } from './events.js';
import type { Stretch } from './replay.js';

/** A time lapse is sped up to this many frames a second. */
const SLOWEST_FPS = 4;

export interface Cut extends Stretch {
  event: MotionEvent;
  isShortened: boolean;
  /** Where it lies in the reel, as far as it has been placed. */
  inReel?: Span;
}

export class ReelPlan {
  readonly cuts: Cut[] = [];
  /** Of the reel. */
  readonly fps: number;
  private readonly speed: number;
  private current = 0;
  private length = 0;
  /** The time in the recording of the current cut's first frame. */
  private origin = 0;

  /** An event that would play for more than `longest` seconds is shown only around its peak. */
  constructor(events: MotionEvent[], fps: number, pad: number, longest = Infinity) {
    this.fps = Math.max(fps, SLOWEST_FPS);
    this.speed = this.fps / fps;
    for (const [index, event] of events.entries()) {
      const { start, end, first, last, peak } = event;
      const wanted = padded(event, fps, pad);
      // Neighbours share the pause between them, so that no frame is shown twice.
      const from = Math.max(wanted.from, this.cuts.at(-1)?.to ?? 0);
      const to = Math.min(wanted.to, (end + 1 / fps + (events[index + 1]?.start ?? Infinity)) / 2);
      const length = Math.min(to - from, longest * this.speed);
      const middle = start + (end - start) * ((peak - first) / (last - first) || 0);
      const begins = clamp(middle - length / 2, from, to - length);
      this.cuts.push({ event, from: begins, to: begins + length, isShortened: length < to - from });
    }
  }

  /** Call with the time of every frame, in order. Gives its cut and its time in the reel, if it is shown. */
  place(time: number): { cut: Cut; time: number } | undefined {
    const hasCome = (seconds: number): boolean => hasReached({ seconds }, 0, time);
    while (this.current < this.cuts.length && hasCome(this.cuts[this.current].to)) this.current++;
    const cut = this.cuts.at(this.current);
    if (!cut || !hasCome(cut.from)) return undefined;
    if (!cut.inReel) [cut.inReel, this.origin] = [[this.length, this.length], time];
    const shown = cut.inReel[0] + (time - this.origin) / this.speed;
    this.length = cut.inReel[1] = shown + 1 / this.fps;
    return { cut, time: shown };
  }
}
