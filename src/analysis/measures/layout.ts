// What tracks are measured against, in the source's pixels, where the first pixel covers 0 to 1.
import type { Point } from '../../frames/geometry.js';
import type { Duration } from '../events.js';
import type { TrackedObject } from '../results.js';

export interface Zone {
  name: string;
  contains(x: number, y: number): boolean;
  /** Its area over its perimeter, which is half the width of a strip. */
  depth: number;
}

export interface Line {
  name: string;
  from: Point;
  to: Point;
}

export interface Layout {
  zones: Zone[];
  lines: Line[];
  /** Source pixels to one of the tracks'. */
  scale: Point;
  /** The size of a source pixel. */
  pixelSize: { size: number; unit: string };
  bin?: Duration;
  /** Whether a track may come back however long it has been away, as an animal's does. */
  hasAnimals: boolean;
}

/** A track's place in a frame that shows it. */
export interface Fix extends Point {
  frame: number;
  time: number;
  /** A smaller movement may be the jitter of its outline. */
  tolerance: number;
}

/** The tolerance is this share of the object's mean length, and at least this many of the tracks' pixels. */
const TOLERANCE = { share: 1 / 8, pixels: 1.5 };

/** Turns the rows of one track into fixes. */
export class Fixes {
  private lengths = 0;
  private count = 0;

  constructor(private readonly scale: Point) {}

  of({ frame, time, cx, cy, length }: TrackedObject): Fix {
    const { x, y } = this.scale;
    this.lengths += length;
    const tolerance = Math.max(TOLERANCE.pixels, (TOLERANCE.share * this.lengths) / ++this.count) * Math.sqrt(x * y);
    return { frame, time, x: (cx + 0.5) * x, y: (cy + 0.5) * y, tolerance };
  }
}

/** A track is over when it has had no row for this long, by both counts. */
const ABSENCE = { seconds: 10, frames: 64 };

/** Keeps something for each track, for as long as that lasts. */
export class PerTrack<State> {
  private readonly entries = new Map<number, { state: State; time: number; frame: number }>();
  private frames = 0;

  constructor(
    private readonly layout: Layout,
    private readonly begin: (track: number) => State,
  ) {}

  get all(): State[] {
    return [...this.entries].sort((a, b) => a[0] - b[0]).map(([, { state }]) => state);
  }

  of({ track, time }: TrackedObject): State {
    let entry = this.entries.get(track);
    if (!entry) this.entries.set(track, (entry = { state: this.begin(track), time, frame: 0 }));
    entry.time = time;
    entry.frame = this.frames;
    return entry.state;
  }

  /** Call for every frame. Gives those that are now over. */
  retire(now: number): State[] {
    if (++this.frames % ABSENCE.frames !== 0 || this.layout.hasAnimals) return [];
    const over = [...this.entries].filter(
      ([, { time, frame }]) => now - time > ABSENCE.seconds && this.frames - frame > ABSENCE.frames,
    );
    for (const [track] of over) this.entries.delete(track);
    return over.map(([, { state }]) => state);
  }
}
