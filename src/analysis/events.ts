import type { FrameStamp } from '../frames/source.js';
import type { MotionEvent } from './results.js';

/** A number of frames of the source, or of seconds. */
export type Duration = { frame: number } | { seconds: number };

export interface EventSettings {
  /** The least that an object must last. */
  minEvent: Duration;
  /** A shorter pause does not end an event. */
  eventGap: Duration;
}

/** An object in one frame, as far as events go. */
export interface Presence {
  /** Stands for the object for as long as it lasts. */
  key: object;
  /** It has moved, or is too large to be a blinking light or a clock's digit. */
  isNotable: boolean;
}

interface History {
  since: FrameStamp;
  /** The event that it was last counted in. */
  event?: number;
}

/** Containers round their times, most often to a millisecond. */
const ROUNDING_SECONDS = 0.001;

/** Turns objects that last into events. */
export class EventFinder {
  /** The event under way, as far as it has come. */
  ongoing?: MotionEvent;
  private readonly histories = new WeakMap<object, History>();
  private count = 0;
  /** The last event that was given out, and when. What should have joined it counts only from then. */
  private closed?: { event: MotionEvent; at: FrameStamp };
  private previous?: FrameStamp;

  /** `mostTracks` is the number of animals, if that is known. */
  constructor(
    private readonly settings: EventSettings,
    private readonly fps: number,
    private readonly mostTracks = Infinity,
  ) {}

  /** Call for every frame. Gives the events that are now known to be over. */
  add(stamp: FrameStamp, objects: Presence[]): MotionEvent[] {
    const step = stamp.number - (this.previous ?? stamp).number;
    // From the start of one frame to the start of another, plus or minus a whole frame.
    const reaches = (length: Duration, from: FrameStamp, to: FrameStamp, frames: 1 | -1): boolean =>
      'frame' in length
        ? to.number - from.number + frames * step >= length.frame
        : to.time - from.time + frames / this.fps + ROUNDING_SECONDS >= length.seconds;
    const wouldJoin = (since: FrameStamp, { last, end } = this.ongoing!): boolean => {
      return since.number <= last + step || !reaches(this.settings.eventGap, { number: last, time: end }, since, -1);
    };
    const ended: MotionEvent[] = [];
    let undecided = false;
    for (const { key, isNotable } of objects) {
      if (!this.histories.has(key)) this.histories.set(key, { since: stamp });
      const history = this.histories.get(key)!;
      const since = this.closed && wouldJoin(history.since, this.closed.event) ? this.closed.at : history.since;
      const hasLasted = history.since !== stamp && reaches(this.settings.minEvent, history.since, stamp, 1);
      // A small thing gets the length of a pause to show that it moves.
      const mayYetCount = !hasLasted || (!isNotable && !reaches(this.settings.eventGap, history.since, stamp, 1));
      undecided ||= mayYetCount && this.ongoing !== undefined && wouldJoin(since);
      if (!hasLasted || !isNotable) continue;
      if (this.ongoing && !wouldJoin(since)) ended.push(...this.close(since));
      this.extend(history, since, stamp);
    }
    const next = { number: stamp.number + step, time: stamp.time + 1 / this.fps };
    if (this.ongoing && !undecided && !wouldJoin(next)) ended.push(...this.close(stamp));
    this.previous = stamp;
    return ended;
  }

  /** Ends the event under way, if there is one. */
  close(at = this.previous): MotionEvent[] {
    const { ongoing } = this;
    this.ongoing = undefined;
    if (ongoing && at) this.closed = { event: ongoing, at };
    return ongoing ? [ongoing] : [];
  }

  private extend(history: History, since: FrameStamp, { number: last, time: end }: FrameStamp): void {
    const { event, first, start, tracks } = this.ongoing ?? { event: ++this.count, first: last, start: end, tracks: 0 };
    this.ongoing = {
      event,
      first: Math.min(first, since.number),
      last,
      start: Math.min(start, since.time),
      end,
      tracks: Math.min(this.mostTracks, tracks + Number(history.event !== event)),
    };
    history.event = event;
  }
}
