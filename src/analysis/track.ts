import { type Box, intersection, type Point, projectPoint } from '../frames/geometry.js';
import type { Pose } from '../frames/pose.js';
import type { FrameStamp } from '../frames/source.js';
import { type Ellipse, ellipseOf, type Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import type { ObjectState } from './results.js';
import type { Subject } from './subject.js';
import { Template } from './template.js';
import { JITTER, type Pace, TUNING } from './tuning.js';

/** Where an object is in one frame. */
export interface Sighting extends Box, Point, Pick<Ellipse, 'angle' | 'along'> {
  state: ObjectState;
  area: number;
  /** What shows it, perhaps among others. Undefined while it is hidden. */
  part?: Part;
  /** Undefined while it rests. */
  movingSince?: FrameStamp;
}

const EDGES = ['left', 'top', 'right', 'bottom'] as const;

/** One object through time: where it is, how it moves and what shape it has. */
export class Track implements Ellipse {
  x: number;
  y: number;
  angle: number;
  along = 0;
  across = 0;
  /** Its usual area and colours. */
  area = 0;
  readonly colours = [0, 0, 0, 0, 0, 0];
  readonly template = new Template();
  /** Pixels a frame. */
  velocity = { x: 0, y: 0 };
  /** Frames in which it was seen apart from others. */
  framesAlone = 1;
  /** Frames since it was last seen, and since it last had pixels of its own. */
  framesHidden = 0;
  framesCovered = 0;
  /** Frames for which it has lain in pieces that could be objects. */
  framesApart = 0;
  /** Its usual box, from the centroid. */
  private readonly extent: Box = { left: 0, top: 0, right: 0, bottom: 0 };
  private wasWhole = true;

  constructor(
    public subject: Subject,
    part: Part,
    private readonly pixels: FramePixels,
    private readonly pace: Pace,
  ) {
    ({ x: this.x, y: this.y, angle: this.angle } = ellipseOf(part));
    this.learn(part, 1);
  }

  get box(): Box {
    return this.boxAt(this);
  }

  get ellipse(): Ellipse {
    const { x, y, angle, along, across } = this;
    return { x, y, angle, along, across };
  }

  /** The side of a square of its area. */
  get size(): number {
    return Math.sqrt(this.area);
  }

  get isSettled(): boolean {
    return this.framesAlone > this.pace.stride;
  }

  /** The standard deviation of its expected place, in pixels. */
  get spread(): number {
    const seconds = Math.min(TUNING.memorySeconds, (2 + this.framesHidden) / this.pace.fps);
    const step =
      this.framesAlone === 1 ? TUNING.firstStep * this.pixels.side : Math.hypot(this.velocity.x, this.velocity.y);
    return TUNING.wander * 4 * Math.max(this.along, this.across) * Math.sqrt(seconds) + (step + JITTER) / 2;
  }

  /** The one cost of taking `part` for this object, in nats: by its motion, its size and its colours. */
  cost(part: Part, spread = this.spread): number {
    const motion = ((part.x - this.x) ** 2 + (part.y - this.y) ** 2) / (2 * spread * spread);
    if (motion > TUNING.costliest) return motion;
    const size = (Math.log((part.area + JITTER ** 2) / (this.area + JITTER ** 2)) / TUNING.growth) ** 2 / 2;
    const turn = Math.abs(ellipseOf(part, this.angle).angle - this.angle);
    const unlike = this.pixels.coloursOf(part).reduce((sum, level, at) => sum + Math.abs(level - this.colours[at]), 0);
    return motion + size + turn + unlike / TUNING.otherColour;
  }

  boxAt({ x, y }: Point): Box {
    const { extent } = this;
    return { left: x + extent.left, top: y + extent.top, right: x + extent.right, bottom: y + extent.bottom };
  }

  /** Steps to the next frame. `cameraMotion` takes the last frame's pixels to that frame's. */
  predict(cameraMotion?: Pose): void {
    this.x += this.velocity.x;
    this.y += this.velocity.y;
    if (!cameraMotion) return;
    const [here, beside] = [this, { x: this.x + 1, y: this.y }].map((point) => projectPoint(cameraMotion, point));
    ({ x: this.x, y: this.y } = here);
    this.rescale(Math.hypot(beside.x - here.x, beside.y - here.y));
    this.subject.merit.follow(cameraMotion);
  }

  /** It is apart from others, and `part` is all that shows of it. */
  seeAlone(part: Part): Sighting {
    const { pace, pixels } = this;
    const isCropped = pixels.touchesEdge(part);
    this.framesCovered = 0;
    if (part.area < TUNING.whole * this.area && this.isSettled && !isCropped && !this.subject.isAnimal) {
      const sighting = this.seeAt(this.placeBehind(part), part, 'seen');
      // A loss that lasts is its own.
      this.learnShape(part, 1 / pace.memory);
      return sighting;
    }
    // A centroid also moves when more of the object comes into view.
    const frames = this.wasWhole && this.framesHidden === 0 ? pace.stride : pace.memory;
    const ellipse = ellipseOf(part, this.angle);
    this.moveTo(ellipse, 1 / Math.min(frames, this.framesAlone++));
    this.learn(part, 1 / Math.min(isCropped ? 2 : pace.stride, this.framesAlone));
    this.wasWhole = true;
    return sightingOf(part, ellipse, part, 'seen');
  }

  /** Its place is inferred, so it is not learned from. */
  seeAt(place: Ellipse, part: Part, state: ObjectState): Sighting {
    this.moveTo(place, 1 / (this.subject.isAnimal ? this.pace.stride : this.pace.memory));
    this.wasWhole = false;
    return sightingOf(state === 'touching' ? intersection(this.box, part) : this.box, place, part, state);
  }

  /** Makes it as large as `part`, and puts it there. */
  become(part: Part): void {
    ({ x: this.x, y: this.y, angle: this.angle } = ellipseOf(part));
    this.learn(part, 1);
  }

  rescale(factor: number): void {
    this.along *= factor;
    this.across *= factor;
    this.area *= factor ** 2;
    for (const edge of EDGES) this.extent[edge] *= factor;
  }

  /** Where it is if `part` is all that shows: along each axis, the edge that is nearer to its expected place is real. */
  private placeBehind(part: Box): Ellipse {
    const { box } = this;
    const nearer = (a: number, b: number): number => (Math.abs(a) < Math.abs(b) ? a : b);
    const x = this.x + nearer(part.left - box.left, part.right - box.right);
    return { ...this.ellipse, x, y: this.y + nearer(part.top - box.top, part.bottom - box.bottom) };
  }

  private learn(part: Part, rate: number): void {
    const { colours, pixels } = this;
    // Most tracks are noise, and never meet another.
    if (!this.isSettled || this.subject.isAnimal || this.subject.merit.score > -TUNING.listed)
      this.template.learn(pixels, ellipseOf(part, this.angle), rate);
    pixels.coloursOf(part).forEach((level, at) => (colours[at] += rate * (level - colours[at])));
    this.learnShape(part, rate);
  }

  private learnShape(part: Part, rate: number): void {
    const { extent } = this;
    const { along, across } = ellipseOf(part, this.angle);
    this.area += rate * (part.area - this.area);
    this.along += rate * (along - this.along);
    this.across += rate * (across - this.across);
    extent.left += rate * (part.left - part.x - extent.left);
    extent.right += rate * (part.right - part.x - extent.right);
    extent.top += rate * (part.top - part.y - extent.top);
    extent.bottom += rate * (part.bottom - part.y - extent.bottom);
  }

  private moveTo({ x, y, angle }: Ellipse, rate: number): void {
    const gain = rate / (1 + rate * this.framesHidden);
    const [right, down] = [this.velocity.x + gain * (x - this.x), this.velocity.y + gain * (y - this.y)];
    // What moves head first takes its velocity round with it as it turns.
    const ahead = (right * Math.cos(angle) + down * Math.sin(angle)) ** 2 / (right ** 2 + down ** 2 || 1);
    const [cos, sin] = [Math.cos(ahead * (angle - this.angle)), Math.sin(ahead * (angle - this.angle))];
    this.velocity = { x: right * cos - down * sin, y: right * sin + down * cos };
    [this.x, this.y, this.angle, this.framesHidden] = [x, y, angle, 0];
  }
}

export function sightingOf(
  { left, top, right, bottom }: Box,
  place: Ellipse,
  part: Part,
  state: ObjectState,
): Sighting {
  const { x, y, along, across } = place;
  const angle = along >= across ? place.angle : place.angle + Math.PI / 2;
  return { left, top, right, bottom, x, y, angle, along: Math.max(along, across), state, area: part.area, part };
}
