// What run.json says of a run's shots. The library's users see these types.

/** Consecutive frames, by their numbers in the source. */
export interface FrameRange {
  first: number;
  last: number;
}

export interface Shot extends FrameRange {
  kind: 'scene' | 'blank';
  /** Shots that show the same view share this number. A blank shot has none. */
  view?: number;
}

interface MarkedFrame {
  stamp: { number: number };
  shot: { index: number; view?: number };
  unreliable?: boolean;
}

/** Gathers the shots, and the stretches whose masks are not to be trusted. */
export class ShotList {
  readonly shots: Shot[] = [];
  readonly unreliable: FrameRange[] = [];
  private index = -1;
  private wasUnreliable = false;

  add({ stamp: { number }, shot: { index, view }, unreliable = false }: MarkedFrame): void {
    const range = { first: number, last: number };
    if (index !== this.index) {
      this.shots.push(view === undefined ? { ...range, kind: 'blank' } : { ...range, kind: 'scene', view });
    }
    this.shots.at(-1)!.last = number;
    if (unreliable && !this.wasUnreliable) this.unreliable.push(range);
    if (unreliable) this.unreliable.at(-1)!.last = number;
    [this.index, this.wasUnreliable] = [index, unreliable];
  }
}
