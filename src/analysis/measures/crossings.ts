import type { TrackedFrame } from '../results.js';
import { type Fix, Fixes, type Layout, type Line, PerTrack } from './layout.js';

/** A row of `crossings.csv`. */
export interface Crossing {
  /** The first frame on the new side. */
  frame: number;
  time: number;
  line: string;
  track: number;
  /** 1 from left to right, for someone at the line's first point who faces its second, and otherwise −1. */
  direction: 1 | -1;
}

export const CROSSING_COLUMNS: (keyof Crossing)[] = ['frame', 'time', 'line', 'track', 'direction'];

/** A crossing is known a little after its frame, so this many are held, to be put in order. */
const HELD_ROWS = 1000;

/** One track beside one line. */
class Gate {
  private last?: { along: number; right: number };
  /** The side on which it last was clear of the line. */
  private side?: 1 | -1;
  /** Where it last changed sides, if that was between the line's ends. */
  private passage?: Fix;

  constructor(readonly line: Line) {}

  /** Gives a crossing once the object is clear of the line on its other side. */
  add(fix: Fix): Pick<Crossing, 'frame' | 'time' | 'direction'> | undefined {
    const { from, to } = this.line;
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const length = Math.sqrt(dx * dx + dy * dy);
    const along = ((fix.x - from.x) * dx + (fix.y - from.y) * dy) / length;
    const right = ((fix.y - from.y) * dx - (fix.x - from.x) * dy) / length;
    const { last, side } = this;
    if (last && last.right > 0 !== right > 0) {
      const place = last.along + ((along - last.along) * last.right) / (last.right - right);
      this.passage = place >= 0 && place <= length ? fix : undefined;
    }
    this.last = { along, right };
    if (Math.abs(right) < fix.tolerance) return undefined;
    this.side = right > 0 ? 1 : -1;
    if (side !== -this.side || !this.passage) return undefined;
    return { frame: this.passage.frame, time: this.passage.time, direction: this.side };
  }
}

/** Finds where tracks cross the lines. */
export class Crossings {
  private tracks!: PerTrack<{ fixes: Fixes; gates: Gate[] }>;
  private shot?: number;
  private readonly held: Crossing[] = [];

  constructor(private readonly layout: Layout) {}

  /** Call for every frame. Gives earlier crossings, in the order of their frames. */
  add({ stamp, shot, objects }: TrackedFrame): Crossing[] {
    const { layout, held } = this;
    if (shot.index !== this.shot)
      this.tracks = new PerTrack(layout, () => ({
        fixes: new Fixes(layout.scale),
        gates: layout.lines.map((line) => new Gate(line)),
      }));
    this.shot = shot.index;
    for (const object of objects) {
      const { fixes, gates } = this.tracks.of(object);
      if (object.state === 'hidden') continue;
      const fix = fixes.of(object);
      for (const gate of gates) {
        const crossing = gate.add(fix);
        if (crossing) held.push({ ...crossing, line: gate.line.name, track: object.track });
      }
    }
    this.tracks.retire(stamp.time);
    return held.length < 2 * HELD_ROWS ? [] : this.finish(HELD_ROWS);
  }

  finish(kept = 0): Crossing[] {
    return this.held.sort((a, b) => a.frame - b.frame || a.track - b.track).splice(0, this.held.length - kept);
  }
}
