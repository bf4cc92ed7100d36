import type { FrameStamp } from '../frames/source.js';
import type { MotionEvent, Mover, TrackedFrame } from './results.js';

/** A number of frames of the source, or of seconds. */
export type Duration = { frame: number } | { seconds: number };

/** A file of a recording. `recorded` is the time of its first frame, in ISO 8601. */
export interface RecordingPart {
  path?: string;
  startTime: number;
  recorded?: string;
}

export interface EventSettings {
  /** The least that an object must move for. */
  minEvent: Duration;
  /** A shorter pause does not end an event. */
  eventGap: Duration;
  fps: number;
  /** The files so far, in order. */
  parts?(): readonly RecordingPart[];
}

/** Containers round their times, most often to a millisecond. */
const ROUNDING_SECONDS = 0.001;
/** An event may have no end, so it remembers only its latest tracks. */
const REMEMBERED_TRACKS = 10_000;

/** `seconds` after a time in ISO 8601, in the same zone, or like it in none. */
function later(time: string, seconds: number): string | undefined {
  const [, local, zone] = /^(.*?)(Z|[+-]\d\d:?\d\d)?$/.exec(time)!;
  const moment = new Date(Date.parse(`${local}Z`) + Math.round(1000 * seconds));
  return Number.isNaN(moment.getTime()) ? undefined : moment.toISOString().replace('Z', zone ?? '');
}

/** Turns movement that lasts into events. */
export class EventFinder {
  /** The event under way, as far as it has come. */
  ongoing?: MotionEvent;
  private readonly counted = new Set<number>();
  private count = 0;
  /** The last event that was given out, and when. What should have joined it counts only from then. */
  private closed?: { event: MotionEvent; at: FrameStamp };
  private previous?: FrameStamp;

  constructor(private readonly settings: EventSettings) {}

  /** Call for every frame. Gives the events that are now known to be over. */
  add({ stamp, movers, objects }: Pick<TrackedFrame, 'stamp' | 'movers' | 'objects'>): MotionEvent[] {
    const { minEvent, eventGap, fps } = this.settings;
    const step = stamp.number - (this.previous ?? stamp).number;
    // From the start of one frame to the start of another, plus or minus a whole frame.
    const reaches = (length: Duration, from: FrameStamp, to: FrameStamp, frames: 1 | -1): boolean =>
      'frame' in length
        ? to.number - from.number + frames * step >= length.frame
        : to.time - from.time + frames / fps + ROUNDING_SECONDS >= length.seconds;
    const wouldJoin = (since: FrameStamp, { last, end } = this.ongoing!): boolean =>
      since.number <= last + step || !reaches(eventGap, { number: last, time: end }, since, -1);
    const ended: MotionEvent[] = [];
    const counting = new Set<number>();
    let undecided = false;
    for (const mover of movers) {
      const since = this.closed && wouldJoin(mover.since, this.closed.event) ? this.closed.at : mover.since;
      const hasLasted = mover.since.number < stamp.number && reaches(minEvent, mover.since, stamp, 1);
      undecided ||= !hasLasted && this.ongoing !== undefined && wouldJoin(since);
      if (!hasLasted) continue;
      if (this.ongoing && !wouldJoin(since)) ended.push(...this.close(since));
      this.extend(mover, since, stamp);
      counting.add(mover.track);
    }
    const area = objects.reduce((sum, object) => (counting.has(object.track) ? sum + object.area : sum), 0);
    if (this.ongoing && area > this.ongoing.area) this.ongoing = { ...this.ongoing, peak: stamp.number, area };
    const next = { number: stamp.number + step, time: stamp.time + 1 / fps };
    if (this.ongoing && !undecided && !wouldJoin(next)) ended.push(...this.close(next));
    this.previous = stamp;
    return ended;
  }

  /** Ends the event under way, if there is one. */
  close(at = this.previous): MotionEvent[] {
    const { ongoing } = this;
    this.ongoing = undefined;
    this.counted.clear();
    if (ongoing && at) this.closed = { event: ongoing, at };
    return ongoing ? [ongoing] : [];
  }

  private extend({ track, score }: Mover, since: FrameStamp, { number: last, time: end }: FrameStamp): void {
    const { counted, ongoing } = this;
    const isNew = !counted.has(track);
    if (counted.add(track).size > REMEMBERED_TRACKS) counted.delete(counted.values().next().value!);
    const start = Math.min(ongoing?.start ?? end, since.time);
    this.ongoing = {
      event: ongoing?.event ?? ++this.count,
      first: Math.min(ongoing?.first ?? last, since.number),
      last,
      start,
      end,
      tracks: (ongoing?.tracks ?? 0) + Number(isNew),
      score: Math.max(ongoing?.score ?? 0, score),
      peak: ongoing?.peak ?? last,
      area: ongoing?.area ?? 0,
      ...(start === ongoing?.start ? placeOf(ongoing) : this.place(start)),
    };
  }

  private place(time: number): Place {
    const part = this.settings.parts?.().findLast(({ startTime }) => startTime <= time);
    const seconds = Number((time - (part?.startTime ?? 0)).toFixed(6));
    return { file: part?.path, file_time: seconds, clock: part?.recorded && later(part.recorded, seconds) };
  }
}

type Place = Pick<MotionEvent, 'file' | 'file_time' | 'clock'>;

const placeOf = ({ file, file_time, clock }: Place): Place => ({ file, file_time, clock });
