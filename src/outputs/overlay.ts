import { clamp } from '../clamp.js';
import { type Point, projectPoint } from '../frames/geometry.js';
import { STILL, invert } from '../frames/pose.js';
import type { TrackedObject } from '../analysis/results.js';
import { convertPicture } from '../frames/convert.js';
import { frameBytes } from '../frames/picture.js';
import { Canvas, drawDigits, type Ink, inkOf } from './figures/canvas.js';
import { trackColour } from './figures/colours.js';
import type { FrameResult, OutputRun, Sink, Target } from './sink.js';
import { openVideo } from './video.js';

const TRAIL_SECONDS = 1.5;
const TRAIL_POINTS = { least: 4, most: 120 };

const inkFor = (track: number): Ink => inkOf(trackColour(track));

/** How far a pixel is from an object's middle, in units of its size. */
const remoteness = ({ cx, cy, width, height }: TrackedObject, x: number, y: number): number =>
  ((x - cx) / width) ** 2 + ((y - cy) / height) ** 2;

/** The edge of the mask within the object's box. Where objects touch, each pixel goes to the nearest. */
function drawOutline(canvas: Canvas, { mask, objects }: FrameResult, object: TrackedObject, thickness: number): void {
  const { width, height } = canvas.picture;
  const { x, y } = object;
  const [right, bottom, set] = [x + object.width, y + object.height, mask!];
  const rivals = objects!.filter(
    (other) =>
      other.area > 0 && other.x < right && other.y < bottom && other.x + other.width > x && other.y + other.height > y,
  );
  const ink = inkFor(object.track);
  for (let row = y; row < bottom; row++) {
    for (let column = x, at = row * width + x; column < right; column++, at++) {
      if (set[at] === 0) continue;
      const isAtBorder = row === 0 || column === 0 || row === height - 1 || column === width - 1;
      if (!isAtBorder && set[at - 1] & set[at + 1] & set[at - width] & set[at + width]) continue;
      const own = remoteness(object, column, row);
      if (rivals.some((other) => remoteness(other, column, row) < own)) continue;
      canvas.fill(column - (thickness >> 1), row - (thickness >> 1), thickness, thickness, ink);
    }
  }
}

/** The recent places of the tracks in view. They are kept in the scene's pixels, so that they stay put as it pans. */
class Trails {
  private trails = new Map<number, Point[]>();
  private shot = 0;

  constructor(private readonly length: number) {}

  draw(canvas: Canvas, { objects, shot, pose = STILL }: FrameResult, thickness: number): void {
    const earlier = shot.index === this.shot ? this.trails : undefined;
    [this.trails, this.shot] = [new Map(), shot.index];
    const toFrame = invert(pose);
    for (const { track, cx, cy } of objects!) {
      const trail = [...(earlier?.get(track) ?? []).slice(1 - this.length), projectPoint(pose, { x: cx, y: cy })];
      this.trails.set(track, trail);
      const points = trail.map((point) => projectPoint(toFrame, point));
      const ink = inkFor(track);
      for (let at = 1; at < points.length; at++) canvas.line(points[at - 1], points[at], thickness, ink);
    }
  }
}

export async function open(target: Target, run: OutputRun): Promise<Sink> {
  const { heap } = run.context.workspace;
  const format = { ...run.source.format, layout: 'yuv420' } as const;
  const canvas = new Canvas({ ...format, data: heap.allocateBytes(frameBytes(format)) });
  const side = Math.sqrt(format.width * format.height);
  const thickness = Math.max(1, Math.round(side / 360));
  const digits = await drawDigits(Math.max(10, Math.round(side / 42)));
  const points = Math.round(TRAIL_SECONDS * run.source.fps);
  const trails = new Trails(clamp(points, TRAIL_POINTS.least, TRAIL_POINTS.most));
  return openVideo(target, run, { kind: 'overlay', format }, (frame) => {
    convertPicture(frame.input, format.layout, heap, canvas.picture.data);
    trails.draw(canvas, frame, thickness);
    for (const object of frame.objects!) if (object.area > 0) drawOutline(canvas, frame, object, thickness);
    for (const { track, x, y, width } of frame.objects!) {
      canvas.tag(track, { x: x + width / 2, y: y - 2 * thickness }, digits, inkFor(track));
    }
    return canvas.picture;
  });
}
