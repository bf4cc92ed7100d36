// The objects stage: masks → blobs → tracks → events.
import { clamp } from '../clamp.js';
import type { Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import type { SeparatedFrame, SolveJob } from '../solver/method.js';
import type { Stage } from '../solver/stage.js';
import { Animals, type Numbered } from './animals.js';
import { findBlobs } from './blobs.js';
import { EventFinder, type EventSettings } from './events.js';
import { inTurn, type Pose, STILL, invert } from '../frames/pose.js';
import { FramePixels } from './pixels.js';
import type { MotionEvent, TrackedObject } from './results.js';
import type { Sighting, Track } from './track.js';
import { Tracker } from './tracker.js';
import { objectsDelay, type Pace, paceOf, TUNING } from './tuning.js';

export interface AnalysisSettings extends EventSettings {
  /** The scene holds this many animals. */
  maxObjects?: number;
}

/** A frame's results. The analysis adds its own where they are wanted. */
export interface FrameResult extends SeparatedFrame {
  objects?: TrackedObject[];
  /** The events that are now known to be over. */
  events?: MotionEvent[];
  /** The event that is not, as far as it has come. */
  ongoing?: MotionEvent;
}

interface Held {
  frame: SeparatedFrame;
  /** Undefined if the frame is blank or unreliable. */
  sightings?: Map<Track, Sighting>;
}

function between(from: Sighting, to: Sighting, share: number): Sighting {
  const mix = (key: keyof Sighting): number => from[key] + share * (to[key] - from[key]);
  const [left, top, right, bottom] = [mix('left'), mix('top'), mix('right'), mix('bottom')];
  return { left, top, right, bottom, x: mix('x'), y: mix('y'), area: 0 };
}

function rowOf({ stamp, input }: SeparatedFrame, { number, sighting }: Numbered): TrackedObject {
  const [x, y] = [
    clamp(Math.round(sighting.left), 0, input.width - 1),
    clamp(Math.round(sighting.top), 0, input.height - 1),
  ];
  const centre = (value: number, side: number): number => Math.round(100 * clamp(value - 0.5, 0, side - 1)) / 100;
  return {
    frame: stamp.number,
    time: stamp.time,
    track: number,
    x,
    y,
    width: clamp(Math.round(sighting.right) - x, 1, input.width - x),
    height: clamp(Math.round(sighting.bottom) - y, 1, input.height - y),
    cx: centre(sighting.x, input.width),
    cy: centre(sighting.y, input.height),
    area: sighting.area,
  };
}

/**
 * It holds a few frames back, so that an object is reported from its first frame although it is believed only later,
 * and so that a short gap in a track can be filled in.
 */
export class ObjectStage implements Stage<SeparatedFrame, FrameResult> {
  readonly delay: number;
  private readonly heap: Heap;
  private readonly keepsMasks: boolean;
  private readonly pace: Pace;
  private readonly events: EventFinder;
  private readonly animals?: Animals;
  private readonly held: Held[] = [];
  /** Copies of the held frames' masks and backgrounds, which the solver goes on to overwrite. */
  private readonly copies: { mask?: Uint8Array; background?: Uint8Array }[];
  private readonly numbers = new WeakMap<Track, number>();
  private readonly lastSeen = new WeakMap<Track, { sighting: Sighting; frameCount: number }>();
  private tracker: Tracker;
  private shot = 0;
  private pose?: Pose;
  private trackCount = 0;
  private frameCount = 0;

  constructor(settings: AnalysisSettings, job: Pick<SolveJob, 'workspace' | 'wanted' | 'settings'>, fps: number) {
    const { minEvent, maxObjects } = settings;
    this.delay = objectsDelay(job.settings.live);
    this.heap = job.workspace.heap;
    this.keepsMasks = job.wanted.mask;
    this.pace = paceOf(fps, 'seconds' in minEvent ? minEvent.seconds : minEvent.frame / fps, maxObjects !== undefined);
    this.tracker = new Tracker(this.pace);
    this.events = new EventFinder(settings, fps, maxObjects);
    if (maxObjects) this.animals = new Animals(maxObjects, this.pace);
    this.copies = Array.from({ length: this.delay + 1 }, () => ({}));
  }

  async *push(frames: SeparatedFrame[]): AsyncIterable<FrameResult[]> {
    for (const frame of frames) {
      this.held.push({ frame: this.delay > 0 ? this.keep(frame) : frame, sightings: this.track(frame) });
      this.frameCount++;
      if (this.held.length > this.delay) yield [this.release()];
    }
  }

  async *flush(): AsyncIterable<FrameResult[]> {
    while (this.held.length > 0) {
      const result = this.release();
      const isLast = this.held.length === 0;
      yield [isLast ? { ...result, events: [...result.events!, ...this.finish()], ongoing: undefined } : result];
    }
  }

  /** The event that the end of the input cuts off, unless the last frame has brought it. */
  finish(): MotionEvent[] {
    return this.events.close();
  }

  private keep(frame: SeparatedFrame): SeparatedFrame {
    const slot = this.copies[this.frameCount % this.copies.length];
    const copy = (name: keyof typeof slot, data: Uint8Array): Uint8Array => {
      if (slot[name]?.length !== data.length) slot[name] = this.heap.allocateBytes(data.length);
      slot[name].set(data);
      return slot[name];
    };
    const background: Picture | undefined = frame.background && {
      ...frame.background,
      data: copy('background', frame.background.data),
    };
    return { ...frame, background, mask: this.keepsMasks ? copy('mask', frame.mask!) : undefined };
  }

  private track({ input, mask, shot, pose, unreliable, foreground }: SeparatedFrame): Held['sightings'] {
    if (shot.index !== this.shot) [this.tracker, this.shot] = [new Tracker(this.pace), shot.index];
    const cameraMotion = (pose ?? this.pose) && inTurn(this.pose ?? STILL, invert(pose ?? STILL));
    this.pose = pose;
    const isSound = shot.view !== undefined && !unreliable;
    const blobs = isSound && foreground > 0 ? findBlobs(this.heap, mask!, input) : [];
    this.heap.scope(() => this.tracker.step(new FramePixels(input, mask!, this.heap), blobs, cameraMotion));
    if (!isSound) return undefined;
    const sightings = new Map<Track, Sighting>();
    for (const track of this.tracker.tracks) {
      if (!track.sighting) continue;
      sightings.set(track, track.sighting);
      this.fillGap(track, track.sighting);
    }
    return sightings;
  }

  /** Draws a straight line through the frames in which a track was hidden, as far as they are still held. */
  private fillGap(track: Track, now: Sighting): void {
    const { held, frameCount } = this;
    const last = this.lastSeen.get(track);
    this.lastSeen.set(track, { sighting: now, frameCount });
    const length = frameCount - (last?.frameCount ?? frameCount);
    for (let back = 1; back < length && back <= held.length; back++) {
      held[held.length - back].sightings?.set(track, between(now, last!.sighting, back / length));
    }
  }

  private release(): FrameResult {
    const { frame, sightings } = this.held.shift()!;
    const objects = sightings ? this.number(new Map([...sightings].filter(([track]) => track.isObject))) : [];
    const large = TUNING.notableShare * frame.input.width * frame.input.height;
    const reported = new Set(objects.map(({ track }) => track));
    // What is not believed yet is passed on too, so that its event can begin with its first frame.
    const present = [...(sightings ?? [])]
      .filter(([, { area }]) => area > 0)
      .map(([track]) => ({ key: track, isNotable: reported.has(track) && (track.travelled || track.area >= large) }));
    const events = this.events.add(frame.stamp, present);
    return { ...frame, objects: objects.map((object) => rowOf(frame, object)), events, ongoing: this.events.ongoing };
  }

  private number(sightings: Map<Track, Sighting>): Numbered[] {
    if (this.animals) return this.animals.choose(sightings);
    const objects = [...sightings].map(([track, sighting]) => {
      if (!this.numbers.has(track)) this.numbers.set(track, ++this.trackCount);
      return { number: this.numbers.get(track)!, track, sighting };
    });
    return objects.sort((a, b) => a.number - b.number);
  }
}
