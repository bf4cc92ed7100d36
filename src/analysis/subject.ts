import { Movement } from './movement.js';
import { ellipseOf, type Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import type { Merit } from './score.js';
import type { Pace } from './tuning.js';

/** The least spread of each of `looksOf`: 3% for the sizes, and eight levels for the colours. */
const LEAST_SPREADS = [0.03, 0.08, 8, 8, 8, 8, 8, 3];

/** What tells one object from another, whichever way it faces. */
export function looksOf(pixels: FramePixels, part: Part): number[] {
  return [Math.log(part.area), Math.log(ellipseOf(part).along), ...pixels.coloursOf(part)];
}

/** Who a track is. Two tracks exchange theirs if it turns out that they were mixed up in a contact. */
export class Subject {
  readonly movement: Movement;
  /** It stands for one of the animals of --max-objects, so it is no fragment, however long it is covered. */
  isAnimal = false;
  /** It has been clear of the picture's edge, as a hand never is. */
  hasBeenInside = false;
  /** Frames in which it was larger than --max-area. */
  framesTooLarge = 0;
  /** The running mean and variance of its looks. */
  readonly looks = LEAST_SPREADS.map(() => 0);
  private readonly variances = LEAST_SPREADS.map(() => 0);
  private count = 0;

  constructor(
    readonly merit: Merit,
    private readonly pace: Pace,
  ) {
    this.movement = new Movement(pace);
  }

  get area(): number {
    return Math.exp(this.looks[0]);
  }

  get isKnown(): boolean {
    return this.count > this.pace.stride;
  }

  learn(seen: number[]): void {
    const { looks, variances } = this;
    const rate = 1 / Math.min(++this.count, 5 * this.pace.memory);
    for (let at = 0; at < seen.length; at++) {
      const change = seen[at] - looks[at];
      looks[at] += rate * change;
      variances[at] = (1 - rate) * (variances[at] + rate * change * change);
    }
  }

  /** It has turned out to be a part of `whole`, and is as well known as that was. */
  restart(seen: number[], { isAnimal, hasBeenInside, count }: Subject): void {
    Object.assign(this, { isAnimal, hasBeenInside, count: Math.min(count, this.pace.stride + 1) });
    this.looks.splice(0, seen.length, ...seen);
    this.variances.fill(0);
  }

  /** How unlike it these looks are, in nats. The distribution has long tails, since an outline may be wrong. */
  surprise(seen: number[]): number {
    const { looks, variances } = this;
    return seen.reduce((sum, value, at) => {
      const variance = variances[at] + LEAST_SPREADS[at] ** 2;
      return sum + Math.log1p((value - looks[at]) ** 2 / (2 * variance));
    }, 0);
  }
}
