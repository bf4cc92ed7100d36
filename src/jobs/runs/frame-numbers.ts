/** Evenly spaced frame numbers. */
export type NumberRange = [first: number, count: number, step: number];

/** The source numbers of a run's frames, in a form that stays small however long the run is. */
export class FrameNumbers {
  private readonly ranges: NumberRange[] = [];

  add(number: number): void {
    const last = this.ranges.at(-1);
    if (last?.[1] === 1) last[2] = number - last[0];
    if (last && number === last[0] + last[1] * last[2]) last[1]++;
    else this.ranges.push([number, 1, 1]);
  }

  toJSON(): NumberRange[] {
    return this.ranges;
  }
}

export function* expandRanges(ranges: NumberRange[]): Generator<number, undefined> {
  for (const [first, count, step] of ranges) {
    for (let index = 0; index < count; index++) yield first + index * step;
  }
}
