// The objects stage: blobs → tracks → the mask, objects and events.
import type { Picture } from '../frames/picture.js';
import { inTurn, invert, type Pose, STILL } from '../frames/pose.js';
import type { Heap } from '../kernels/heap.js';
import { type Blobs, NO_BLOBS, paintBlobs } from '../solver/blobs.js';
import type { SeparatedFrame, SolveJob } from '../solver/method.js';
import type { Stage } from '../solver/stage.js';
import { Animals, type Numbered } from './animals.js';
import type { Arenas } from './arenas.js';
import { EventFinder, type EventSettings } from './events.js';
import { Kind } from './kind.js';
import { blobsOfMask, divideBlobs } from './mask-blobs.js';
import { type Part, partsOf } from './parts.js';
import { FramePixels } from './pixels.js';
import type { MotionEvent, Mover, TrackedObject } from './results.js';
import { moverOf, rowOf } from './rows.js';
import { Company, Merit } from './score.js';
import type { Subject } from './subject.js';
import type { Sighting } from './track.js';
import { Tracker } from './tracker.js';
import { lookAhead, MOST_BLOBS, type Pace, paceOf, TUNING } from './tuning.js';

export interface AnalysisSettings {
  /** Undefined if only the mask is wanted. */
  events?: EventSettings;
  /** The scene, or each arena, holds this many animals. */
  maxObjects?: number;
  maxArea?: number;
  /** Gives the arenas, for the first frame that shows the scene. */
  arenas?(picture: Picture): Arenas;
}

/** A frame's results. The analysis adds its own where they are wanted. */
export interface FrameResult extends SeparatedFrame {
  objects?: TrackedObject[];
  movers?: Mover[];
  /** Every track that the frame shows, whether an object or not. */
  candidates?: [Subject, Sighting][];
  /** The events that are now known to be over. */
  events?: MotionEvent[];
  /** The event that is not, as far as it has come. */
  ongoing?: MotionEvent;
}

/** The whole picture, or an arena. Nothing passes from one to another. */
interface Field {
  tracker: Tracker;
  animals?: Animals;
}

interface Held {
  frame: SeparatedFrame;
  found: Blobs;
  /** For each blob, whether it is foreground, as far as that is known. */
  isObject: boolean[];
  /** None before the first frame that shows the scene. */
  fields: Field[];
}

type Job = Pick<SolveJob, 'workspace' | 'wanted' | 'settings' | 'format' | 'fps' | 'warn'>;

/** It holds frames back, so that an object counts from its first frame although it is believed only later. */
export class ObjectStage implements Stage<SeparatedFrame, FrameResult> {
  readonly delay: number;
  private readonly heap: Heap;
  private readonly pace: Pace;
  private readonly pixels: FramePixels;
  private readonly events?: EventFinder;
  private readonly held: Held[] = [];
  /** Copies of the held frames' backgrounds, which the solver goes on to overwrite. */
  private readonly backgrounds: Uint8Array[] = [];
  private readonly mask?: Uint8Array;
  private readonly numbers = new WeakMap<Subject, number>();
  private fields: Field[] = [];
  private arenas?: Arenas;
  private kind?: Kind;
  private shot = 0;
  private pose?: Pose;
  private trackCount = 0;
  private frameCount = 0;

  constructor(
    private readonly settings: AnalysisSettings,
    private readonly job: Job,
  ) {
    const { format, fps, wanted } = job;
    this.delay = lookAhead(format, fps, job.settings.live);
    this.heap = job.workspace.heap;
    this.pace = paceOf(fps);
    this.pixels = new FramePixels(format, this.heap);
    this.events = settings.events && new EventFinder(settings.events);
    if (wanted.mask) this.mask = this.heap.allocateBytes(format.width * format.height);
  }

  async *push(frames: SeparatedFrame[]): AsyncIterable<FrameResult[]> {
    for (const frame of frames) {
      this.held.push(this.track(this.keep(frame)));
      if (this.held.length > this.delay) yield [this.release()];
    }
  }

  async *flush(): AsyncIterable<FrameResult[]> {
    while (this.held.length > 0) {
      const result = this.release();
      const isLast = this.held.length === 0 && result.events;
      yield [isLast ? { ...result, events: [...result.events!, ...this.finish()], ongoing: undefined } : result];
    }
  }

  /** The event that the end of the input cuts off, unless the last frame has brought it. */
  finish(): MotionEvent[] {
    return this.events?.close() ?? [];
  }

  private keep(frame: SeparatedFrame): SeparatedFrame {
    const { background } = frame;
    if (!background || this.delay === 0) return frame;
    const slot = this.frameCount++ % (this.delay + 1);
    const data = (this.backgrounds[slot] ??= this.heap.allocateBytes(background.data.length));
    data.set(background.data);
    return { ...frame, background: { ...background, data } };
  }

  private openFields(picture: Picture): Field[] {
    const { pixels, pace, settings } = this;
    const { maxObjects, maxArea = Infinity } = settings;
    this.arenas = settings.arenas?.(picture);
    const areas = this.arenas?.areas ?? [picture.width * picture.height];
    if (maxObjects) this.kind = new Kind(maxObjects, areas.length, this.heap, pace);
    return areas.map((area) => ({
      tracker: new Tracker(pixels, pace, {
        reports: Boolean(this.events ?? maxObjects),
        maxArea,
        animals: maxObjects ?? 0,
      }),
      animals: maxObjects ? new Animals(maxObjects, area) : undefined,
    }));
  }

  private track(frame: SeparatedFrame): Held {
    const { input, stamp, shot, mask, foreground } = frame;
    if (this.fields.length === 0 && shot.view !== undefined) this.fields = this.openFields(input);
    const { fields, pixels, arenas } = this;
    if (shot.index !== this.shot) for (const { tracker } of fields) tracker.forget();
    const pose = frame.pose ?? frame.shake;
    const cameraMotion = (pose ?? this.pose) && inTurn(this.pose ?? STILL, invert(pose ?? STILL));
    [this.shot, this.pose] = [shot.index, pose];

    const all = frame.found ?? (foreground > 0 ? blobsOfMask(this.heap, mask!, input) : NO_BLOBS);
    const whole =
      this.kind?.withStillAnimals(
        all,
        input,
        fields.flatMap(({ animals }) => animals!.subjects),
      ) ?? all;
    const found: Blobs & { arenas?: number[] } = arenas ? divideBlobs(whole, arenas.labels, input.width) : whole;
    pixels.show({ input, found });
    const parts = partsOf(found).sort((a, b) => b.area - a.area);
    const tracked = frame.unreliable ? 0 : MOST_BLOBS;
    // A blob that is plain in itself is foreground whatever becomes of its track. Without tracks, doubt is in its favour.
    const least = parts.length > tracked ? -TUNING.sure : TUNING.listed;
    const isObject = found.blobs.map(() => false);
    for (const part of parts) isObject[part.blobs[0]] = this.scoreAlone(part) > least;
    const untracked = parts.splice(tracked);
    if (parts.length > 0 && untracked.length > 0 && this.events)
      this.job.warn(
        `some frames have over ${MOST_BLOBS} blobs, and the smallest are left out of the objects; use --min-area or --roi`,
      );
    const shares = fields.map((): Part[] => []);
    for (const part of parts) shares[(found.arenas?.[part.blobs[0]] ?? 1) - 1]?.push(part);
    fields.forEach(({ tracker }, index) => tracker.step(shares[index], stamp, cameraMotion));
    this.kind?.mark(fields.map(({ tracker }) => tracker.subjects));
    // Another method's mask stays as it is.
    return frame.found
      ? { frame, found, isObject, fields }
      : { frame, found: all, isObject: all.blobs.map(() => true), fields };
  }

  private scoreAlone(part: Part): number {
    return part.area > (this.settings.maxArea ?? Infinity)
      ? -Infinity
      : new Merit(part, new Company()).add(part, this.pixels).score;
  }

  private release(): FrameResult {
    const { frame, found, isObject, fields } = this.held.shift()!;
    const { mask, events } = this;
    const { maxArea = Infinity, maxObjects = 0 } = this.settings;
    const isSound = frame.shot.view !== undefined && !frame.unreliable;
    const [objects, movers]: [TrackedObject[], Mover[]] = [[], []];
    // A live run cannot wait for a track to prove itself.
    const least = this.delay > 0 ? 0 : -2 * TUNING.listed;
    const candidates: [Subject, Sighting][] = [];
    for (const [index, { tracker, animals }] of fields.entries()) {
      const seen = [...tracker.release()].filter(
        ([{ merit, framesTooLarge }, { area }]) => area <= maxArea && 2 * framesTooLarge <= merit.frames,
      );
      candidates.push(...seen);
      const believed = seen.filter(([{ merit }]) => merit.score > least);
      // What has once been listed stays an object for as long as it is foreground.
      const sure = believed.filter(
        ([subject]) => subject.merit.score >= TUNING.listed || (this.numbers.has(subject) && subject.merit.score > 0),
      );
      const chosen = !isSound
        ? []
        : (animals?.choose(new Map(seen), frame.input, this.kind?.typical) ?? this.number(sure));
      const shown = [...believed.map(([, sighting]) => sighting), ...chosen.map(({ sighting }) => sighting)];
      if (frame.found) for (const { part } of shown) for (const blob of part?.blobs ?? []) isObject[blob] = true;
      for (const object of events ? chosen : []) {
        object.number += index * maxObjects;
        objects.push(rowOf(frame, object, this.arenas ? index + 1 : 0));
        movers.push(...moverOf(object));
      }
    }
    if (mask) paintBlobs(found, isObject, mask, frame.input.width);
    const area = found.blobs.reduce((sum, blob, index) => (isObject[index] ? sum + blob.area : sum), 0);
    const result = { ...frame, mask, candidates, foreground: area / (frame.input.width * frame.input.height) };
    if (!events) return result;
    return {
      ...result,
      objects,
      movers,
      events: events.add({ stamp: frame.stamp, objects, movers }),
      ongoing: events.ongoing,
    };
  }

  private number(sightings: [Subject, Sighting][]): Numbered[] {
    const objects = sightings.map(([subject, sighting]) => {
      if (!this.numbers.has(subject)) this.numbers.set(subject, ++this.trackCount);
      return { number: this.numbers.get(subject)!, subject, sighting };
    });
    return objects.sort((a, b) => a.number - b.number);
  }
}
