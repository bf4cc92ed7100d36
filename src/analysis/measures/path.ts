// Distance and rest, from which the jitter of an outline is kept out.
import { clamp } from '../../clamp.js';
import type { Point } from '../../frames/geometry.js';
import type { Fix } from './layout.js';

/** More points than this on one straight stretch are thinned. */
const MOST_POINTS = 32;
const LEAST_REST_SECONDS = 1;

const distance = (a: Point, b: Point): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

function distanceToSegment(point: Point, from: Point, to: Point): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = clamp(((point.x - from.x) * dx + (point.y - from.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.sqrt((from.x + along * dx - point.x) ** 2 + (from.y + along * dy - point.y) ** 2);
}

/**
 * The length of a path as a polygon that stays within the tolerance of it, found as by Douglas and Peucker but in one
 * pass. Unlike smoothing, that cuts no corner and does not depend on the frame rate.
 */
export class Odometer {
  private corner?: Point;
  /** The places since that corner, but for those within twice the tolerance of it. */
  private points: Point[] = [];
  private last?: Fix;
  private length = 0;

  /** `isAfterGap` says that the object was hidden on its way here. */
  add(fix: Fix, isAfterGap: boolean): void {
    const near = 2 * fix.tolerance;
    if (isAfterGap && this.last && (this.points.length > 0 || distance(this.last, fix) > near)) {
      this.close();
      this.corner = fix;
    }
    this.last = fix;
    this.corner ??= fix;
    for (let at = this.farthest(fix); at >= 0; at = this.farthest(fix)) {
      const corner = this.points[at];
      this.length += distance(this.corner, corner);
      this.corner = corner;
      this.points = this.points.slice(at + 1).filter((point) => distance(point, corner) > near);
    }
    const previous = this.points.at(-1);
    if (distance(fix, this.corner) <= near || (previous && distance(fix, previous) < fix.tolerance / 8)) return;
    if (this.points.length === MOST_POINTS) this.points = this.points.filter((_, at) => at % 2 === 1);
    this.points.push(fix);
  }

  /** The length since the last reading. */
  read(): number {
    this.close();
    const { length } = this;
    this.length = 0;
    return length;
  }

  private close(): void {
    if (this.points.length === 0) return;
    this.length += distance(this.corner!, this.last!);
    [this.corner, this.points] = [this.last, []];
  }

  /** The point that strays most from the straight way to `fix`, or −1 if none does by the tolerance. */
  private farthest(fix: Fix): number {
    let [best, most] = [-1, fix.tolerance];
    for (let at = 0; at < this.points.length; at++) {
      const deviation = distanceToSegment(this.points[at], this.corner!, fix);
      if (deviation > most) [best, most] = [at, deviation];
    }
    return best;
  }
}

/** An object is still while it stays within the tolerance of its mean place, for a second or more. */
export class RestClock {
  private stay = { x: NaN, y: NaN, count: 0, seconds: 0 };
  /** Of this stay, while it is too short to count. */
  private pending = 0;
  private still = 0;

  /** `seconds` have passed, in view, since the last fix. */
  add(fix: Fix, seconds: number): void {
    const { stay } = this;
    if (!(distance(fix, stay) <= fix.tolerance)) {
      [this.stay, this.pending] = [{ x: fix.x, y: fix.y, count: 1, seconds: 0 }, 0];
      return;
    }
    stay.x += (fix.x - stay.x) / ++stay.count;
    stay.y += (fix.y - stay.y) / stay.count;
    stay.seconds += seconds;
    this.pending += seconds;
    if (stay.seconds + 1e-6 >= LEAST_REST_SECONDS) [this.still, this.pending] = [this.still + this.pending, 0];
  }

  /** The seconds since the last reading. */
  read(): number {
    const { still } = this;
    this.still = this.pending = 0;
    return still;
  }
}
