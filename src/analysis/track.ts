import { type Blob, type Ellipse, ellipseOf } from './blobs.js';
import {
  type Box,
  heightOf,
  intersection,
  type Point,
  projectPoint,
  projectBox,
  shiftOf,
  widthOf,
} from '../frames/geometry.js';
import { type Pose } from '../frames/pose.js';
import type { FramePixels } from './pixels.js';
import { Template } from './template.js';
import { type Pace, TUNING } from './tuning.js';

/** Where an object is in one frame. */
export interface Sighting extends Box, Point {
  area: number;
}

const EDGES = ['left', 'top', 'right', 'bottom'] as const;

/** One object through time: where it is, how it moves and what it looks like. */
export class Track {
  x: number;
  y: number;
  angle: number;
  along: number;
  across: number;
  /** Its usual area. */
  area: number;
  readonly template = new Template();
  /** Pixels a frame. */
  readonly velocity = { x: 0, y: 0 };
  /** In the frame at hand. Undefined while it is hidden. */
  sighting?: Sighting;
  /** Frames in which it was found where it was expected. A doubtful leap takes half away, and at 0 the track ends. */
  hits = 1;
  /** Frames in which it was seen apart from others. */
  framesAlone = 1;
  /** Frames since it was last seen, and since it last had pixels of its own. */
  framesHidden = 0;
  framesCovered = 0;
  /** Frames for which it has lain in pieces that could be objects. */
  framesApart = 0;
  /** It has lasted long enough to be believed. */
  confirmed = false;
  hasEnded = false;
  /** It is no mere speck either, and so is reported. */
  isObject = false;
  /** It has travelled step by step, and not only by leaps. */
  walked = false;
  /** It has left the place where it appeared. */
  travelled = false;
  /** It reaches past the edge of the picture. */
  isCropped: boolean;
  /** It stands for one of the animals of --max-objects, so it is no fragment, however long it is covered. */
  isAnimal = false;
  /** Its usual box, from the centroid. */
  private readonly extent: Box = { left: 0, top: 0, right: 0, bottom: 0 };
  /** Its box when it appeared, and after its last leap. */
  private origin: Box;
  private landing: Box;
  private wasWhole = true;
  /** While some of it is missing: what was left when that last changed, and the frames since it began. */
  private loss?: { blob: Blob; frames: number };

  constructor(
    blob: Blob,
    pixels: FramePixels,
    private readonly pace: Pace,
  ) {
    ({ x: this.x, y: this.y, angle: this.angle, along: this.along, across: this.across } = ellipseOf(blob));
    this.area = blob.area;
    this.origin = this.landing = blob;
    this.sighting = blob;
    this.isCropped = pixels.touchesEdge(blob);
    this.learn(pixels, blob, 1);
  }

  get box(): Box {
    const { x, y, extent } = this;
    return { left: x + extent.left, top: y + extent.top, right: x + extent.right, bottom: y + extent.bottom };
  }

  get ellipse(): Ellipse {
    const { x, y, angle, along, across } = this;
    return { x, y, angle, along, across };
  }

  /** The side of a square of its area. */
  get size(): number {
    return Math.sqrt(this.area);
  }

  /** Steps to the next frame. `cameraMotion` takes the last frame's pixels to that frame's. */
  predict(cameraMotion?: Pose): void {
    this.x += this.velocity.x;
    this.y += this.velocity.y;
    this.sighting = undefined;
    if (!cameraMotion) return;
    const [here, beside] = [this, { x: this.x + 1, y: this.y }].map((point) => projectPoint(cameraMotion, point));
    ({ x: this.x, y: this.y } = here);
    this.rescale(Math.hypot(beside.x - here.x, beside.y - here.y));
    this.origin = projectBox(cameraMotion, this.origin);
    this.landing = projectBox(cameraMotion, this.landing);
  }

  /** All of it is in view, and apart from others. */
  seeWhole(pixels: FramePixels, blob: Blob): void {
    const { pace } = this;
    this.isCropped = pixels.touchesEdge(blob);
    // A centroid also moves when more of the object comes into view.
    const steady = this.wasWhole && this.framesHidden === 0;
    this.moveTo(
      ellipseOf(blob, this.angle),
      Math.max(steady ? pace.velocityRate : pace.doubtfulRate, 1 / this.framesAlone),
    );
    this.framesAlone++;
    if (blob.area >= TUNING.soundShare * this.area) this.loss = undefined;
    this.learn(pixels, blob, Math.max(this.isCropped ? TUNING.fastestRate : pace.shapeRate, 1 / this.framesAlone));
    this.wasWhole = true;
    this.framesCovered = 0;
    this.record(blob);
    this.measureTravel(blob, pixels);
  }

  /** It shares the foreground within `bounds` with others. */
  seeAmongOthers(place: Ellipse, area: number, bounds: Box): void {
    this.loss = undefined;
    this.seePart(place, area, bounds);
  }

  /** Some of it is hidden, so it is not learned from. It lies within `bounds`. */
  seePart(place: Ellipse, area: number, bounds: Box): void {
    this.moveTo(place, this.pace.doubtfulRate);
    this.wasWhole = false;
    this.record({ ...intersection(this.box, bounds), x: this.x, y: this.y, area });
  }

  /** An edge at which something hides it stays put, so a loss that it carries along, or that lasts, is its own. */
  hasShrunkTo(blob: Blob): boolean {
    const isAtRest = Math.hypot(this.velocity.x, this.velocity.y) < this.pace.restingSpeed * this.size;
    // What stands still has not gone behind anything.
    if (!this.loss && isAtRest) return true;
    const loss = (this.loss ??= { blob, frames: 0 });
    if (Math.abs(Math.log(blob.area / loss.blob.area)) > TUNING.steadyArea) loss.blob = blob;
    const [across, down] = shiftOf(loss.blob, blob);
    const isCarried = Math.max(across / widthOf(this.box), down / heightOf(this.box)) >= TUNING.carried;
    return (isCarried && blob.area >= TUNING.carriedShare * this.area) || ++loss.frames > this.pace.lossFrames;
  }

  /** Where it is if `part` is all that shows: along each axis, the edge that is nearer to its expected place is real. */
  placeBehind(part: Box): Ellipse {
    const { box } = this;
    const nearer = (a: number, b: number): number => (Math.abs(a) < Math.abs(b) ? a : b);
    const x = this.x + nearer(part.left - box.left, part.right - box.right);
    return { ...this.ellipse, x, y: this.y + nearer(part.top - box.top, part.bottom - box.bottom) };
  }

  /** It turned up away from where it was expected. Unless that `isUsual`, it may as well be another raindrop. */
  leapTo(blob: Blob, isUsual: boolean): void {
    const { velocity } = this;
    // For a newcomer, one step is all that there is to go by. The next frame will tell whether it was one.
    velocity.x = this.confirmed ? 0 : blob.x - this.x + velocity.x;
    velocity.y = this.confirmed ? 0 : blob.y - this.y + velocity.y;
    ({ x: this.x, y: this.y } = blob);
    this.landing = blob;
    if (!isUsual) this.hits = this.confirmed ? (this.hits - 3) / 2 : -TUNING.leapProof;
  }

  /** A track for a part of this one, which is as well known as the whole was. */
  giveOff(pixels: FramePixels, blob: Blob): Track {
    const { confirmed, framesAlone, velocity } = this;
    return Object.assign(new Track(blob, pixels, this.pace), { confirmed, framesAlone, velocity: { ...velocity } });
  }

  keepOnly(pixels: FramePixels, blob: Blob): void {
    ({ x: this.x, y: this.y, angle: this.angle } = ellipseOf(blob));
    this.framesApart = 0;
    this.learn(pixels, blob, 1);
    this.seeWhole(pixels, blob);
  }

  miss(): void {
    this.framesHidden++;
  }

  rescale(factor: number): void {
    this.along *= factor;
    this.across *= factor;
    this.area *= factor ** 2;
    for (const edge of EDGES) this.extent[edge] *= factor;
  }

  learn(pixels: FramePixels, blob: Blob, rate: number): void {
    const { extent } = this;
    const ellipse = ellipseOf(blob, this.angle);
    this.template.learn(pixels, ellipse, rate);
    this.area += rate * (blob.area - this.area);
    this.along += rate * (ellipse.along - this.along);
    this.across += rate * (ellipse.across - this.across);
    extent.left += rate * (blob.left - blob.x - extent.left);
    extent.right += rate * (blob.right - blob.x - extent.right);
    extent.top += rate * (blob.top - blob.y - extent.top);
    extent.bottom += rate * (blob.bottom - blob.y - extent.bottom);
  }

  private moveTo({ x, y, angle }: Ellipse, rate: number): void {
    const gain = rate / (1 + rate * this.framesHidden);
    this.velocity.x += gain * (x - this.x);
    this.velocity.y += gain * (y - this.y);
    // What moves head first takes its velocity round with it as it turns.
    const { x: right, y: down } = this.velocity;
    const ahead = (right * Math.cos(angle) + down * Math.sin(angle)) ** 2 / (right ** 2 + down ** 2 || 1);
    const turn = ahead * (angle - this.angle);
    this.velocity.x = right * Math.cos(turn) - down * Math.sin(turn);
    this.velocity.y = right * Math.sin(turn) + down * Math.cos(turn);
    [this.x, this.y, this.angle] = [x, y, angle];
  }

  private record(sighting: Sighting): void {
    this.sighting = sighting;
    this.framesHidden = 0;
    this.confirmed ||= ++this.hits >= this.pace.confirmFrames;
  }

  private measureTravel(blob: Blob, pixels: FramePixels): void {
    const side = Math.sqrt(pixels.width * pixels.height);
    const isFar = (from: Box, least: number): boolean => {
      const [across, down] = shiftOf(pixels.beyondEdge(from, blob), blob);
      const own = Math.max(across / widthOf(blob), down / heightOf(blob));
      return own >= TUNING.travel && Math.hypot(across, down) >= least * side;
    };
    this.travelled ||= isFar(this.origin, TUNING.leastTravel);
    this.walked ||= isFar(this.landing, TUNING.leastWalk);
  }
}
