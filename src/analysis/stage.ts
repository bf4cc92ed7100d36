// The objects stage: blobs → tracks → the mask, objects and events.
import { inTurn, invert, type Pose, STILL } from '../frames/pose.js';
import type { Heap } from '../kernels/heap.js';
import { type Blobs, NO_BLOBS, paintBlobs } from '../solver/blobs.js';
import type { SeparatedFrame, SolveJob } from '../solver/method.js';
import type { Stage } from '../solver/stage.js';
import { Animals, likeliest, type Numbered, typicalOf } from './animals.js';
import type { Arenas } from './arenas.js';
import { EventFinder, type EventSettings } from './events.js';
import { blobsOfMask, divideBlobs } from './mask-blobs.js';
import { type Part, partsOf } from './parts.js';
import { FramePixels } from './pixels.js';
import type { MotionEvent, Mover, TrackedObject } from './results.js';
import { moverOf, rowOf } from './rows.js';
import { Merit } from './score.js';
import { StillAnimals } from './still-animals.js';
import type { Subject } from './subject.js';
import type { Sighting } from './track.js';
import { Tracker } from './tracker.js';
import { lookAhead, MOST_BLOBS, type Pace, paceOf } from './tuning.js';
import type { Picture } from '../frames/picture.js';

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
  private readonly still = new StillAnimals();
  /** The animal that the others are compared with. */
  private typical?: Subject;
  private framesToSearch = 0;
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
    return (this.arenas?.areas ?? [picture.width * picture.height]).map((area) => ({
      tracker: new Tracker(pixels, pace, { reports: Boolean(this.events ?? maxObjects), maxArea }),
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
    const whole = this.settings.maxObjects ? this.withStillAnimals(all, input) : all;
    const found: Blobs & { arenas?: number[] } = arenas ? divideBlobs(whole, arenas.labels, input.width) : whole;
    pixels.show({ input, found });
    const parts = partsOf(found).sort((a, b) => b.area - a.area);
    const isObject = found.blobs.map(() => false);
    const untracked = parts.splice(frame.unreliable ? 0 : MOST_BLOBS);
    for (const part of untracked) isObject[part.blobs[0]] = this.standsAlone(part);
    if (parts.length > 0 && untracked.length > 0 && this.events)
      this.job.warn(
        `some frames have over ${MOST_BLOBS} blobs, and the smallest are left out of the objects; use --min-area or --roi`,
      );
    const shares = fields.map((): Part[] => []);
    for (const part of parts) shares[(found.arenas?.[part.blobs[0]] ?? 1) - 1]?.push(part);
    fields.forEach(({ tracker }, index) => tracker.step(shares[index], stamp, cameraMotion));
    if (this.settings.maxObjects) this.markAnimals(this.settings.maxObjects);
    // Another method's mask stays as it is.
    return frame.found
      ? { frame, found, isObject, fields }
      : { frame, found: all, isObject: all.blobs.map(() => true), fields };
  }

  /** The trackers must know at once which tracks are animals, though those get their numbers only later. */
  private markAnimals(count: number): void {
    const marked = this.fields.flatMap(({ tracker: { subjects } }) => {
      const chosen = new Set(likeliest(subjects, count, ({ isAnimal }) => isAnimal, this.typical));
      for (const subject of subjects) subject.isAnimal = chosen.has(subject) && subject.isKnown;
      return [...chosen];
    });
    this.typical = typicalOf(marked) ?? this.typical;
  }

  /** The picture is searched now and then, for as long as an animal has never been found. */
  private withStillAnimals(found: Blobs, picture: Picture): Blobs {
    const animals = this.fields.flatMap(({ animals }) => animals!.subjects);
    const isShort = animals.length < this.fields.length * this.settings.maxObjects!;
    if (isShort && this.typical && --this.framesToSearch < 0) {
      this.still.search(this.heap, picture, this.typical);
      this.framesToSearch = 4 * this.pace.memory;
    }
    return this.still.addTo(found, picture);
  }

  /** Whether a blob that has no track is foreground. */
  private standsAlone(part: Part): boolean {
    const merit = new Merit(part, { usualArea: 0, newcomers: 0 });
    merit.add(part, 0, this.pixels);
    return merit.score > 0 && part.area <= (this.settings.maxArea ?? Infinity);
  }

  private release(): FrameResult {
    const { frame, found, isObject, fields } = this.held.shift()!;
    const { mask, events } = this;
    const { maxArea = Infinity, maxObjects = 0 } = this.settings;
    const isSound = frame.shot.view !== undefined && !frame.unreliable;
    const [objects, movers]: [TrackedObject[], Mover[]] = [[], []];
    for (const [index, { tracker, animals }] of fields.entries()) {
      const seen = [...tracker.release()].filter(
        ([{ merit, framesTooLarge }, { area }]) => area <= maxArea && 2 * framesTooLarge <= merit.frames,
      );
      const believed = seen.filter(([{ merit }]) => merit.score > 0);
      const chosen = !isSound ? [] : (animals?.choose(new Map(seen), this.typical) ?? this.number(believed));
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
    const result = { ...frame, mask, foreground: area / (frame.input.width * frame.input.height) };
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
