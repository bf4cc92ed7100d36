// Judges blobs by what they do over time. An object has an outline of its own, or arrives from somewhere. Leaves,
// glints and a burnt-in clock do neither, and rain does not last.
import { type Point, type Pose, project, type Size } from '../image/pose.js';
import type { Blob } from './blobs.js';
import * as tuning from './tuning.js';

/** Its box is in the scene's coordinates. */
interface Link extends Blob {
  /** The same thing a frame earlier, while that is in the block. */
  parent?: Link;
  /** Where its course began, and the length of that course. */
  origin: Blob;
  way: number;
  age: number;
  /** The running mean of its distinctness. */
  evidence: number;
  hasMoved: boolean;
  hasTravelled: boolean;
  isObject: boolean;
  /** Whether its first frames belong to an object too. */
  vouches: boolean;
}

const centreOf = ({ left, top, right, bottom }: Blob): Point => [(left + right) / 2, (top + bottom) / 2];

function overlapOf(a: Blob, b: Blob): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left) + 1;
  return across <= 0 ? 0 : across * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) + 1);
}

/** Grain differs faintly, and as much one way as the other. So does a thing that differs in colour alone. */
const mayBeGrain = ({ contrast, brighter }: Blob): boolean =>
  contrast < tuning.FAINT && Math.abs(brighter) < tuning.GRAIN.oneSided * contrast;

/** Whether `blob` can be what `earlier` has become. A patch of colour gains contrast when it meets others. */
function isAlike(blob: Blob, earlier: Link): boolean {
  const isWithin = (first: number, second: number, ratio: number): boolean => first <= ratio * second + 2;
  const isDoubtful = !earlier.hasTravelled && (mayBeGrain(blob) || mayBeGrain(earlier));
  if (isDoubtful && overlapOf(blob, earlier) < tuning.GRAIN.overlap * overlapOf(blob, blob)) return false;
  const growth = isDoubtful ? tuning.GRAIN.growth : tuning.MOST_GROWTH;
  return (
    isWithin(blob.area, earlier.area, growth) &&
    isWithin(earlier.area, blob.area, growth) &&
    isWithin(earlier.contrast, blob.contrast, tuning.MOST_FADING) &&
    ((earlier.hasTravelled && mayBeGrain(earlier)) || isWithin(blob.contrast, earlier.contrast, tuning.MOST_FADING))
  );
}

/** How far both ends of a box have gone the same way, along each axis. A blob that only grows has gone nowhere. */
function travelOf(from: Blob, to: Blob): Point {
  const both = (first: number, second: number): number =>
    first * second > 0 ? Math.min(Math.abs(first), Math.abs(second)) : 0;
  return [both(to.left - from.left, to.right - from.right), both(to.top - from.top, to.bottom - from.bottom)];
}

function inScene(blob: Blob, toScene?: Pose): Blob {
  if (!toScene) return blob;
  const [[left, top], [right, bottom]] = [
    project(toScene, blob.left, blob.top),
    project(toScene, blob.right, blob.bottom),
  ];
  return { ...blob, left, top, right, bottom };
}

export class Persistence {
  /** The blobs of the last two frames, the latest first. */
  private recent: Link[][] = [[], []];
  private readonly side: number;

  constructor({ width, height }: Size) {
    this.side = Math.sqrt(width * height);
  }

  forget(): void {
    this.recent = [[], []];
  }

  /** For each blob of consecutive frames, whether it is an object. Later frames of the block speak for earlier ones. */
  judge(frames: { blobs: Blob[]; toScene?: Pose }[]): boolean[][] {
    const linked = frames.map(({ blobs, toScene }) => this.link(blobs.map((blob) => inScene(blob, toScene))));
    for (const links of linked.toReversed()) {
      for (const { parent, vouches } of links) if (parent && vouches) parent.isObject = parent.vouches = true;
    }
    // The chains would otherwise keep every blob of a long video.
    for (const link of this.recent.flat()) link.parent = undefined;
    return linked.map((links) => links.map(({ isObject }) => isObject));
  }

  private link(blobs: Blob[]): Link[] {
    const [last] = this.recent;
    // Blobs come from the top down, but a moving camera may have turned them.
    const byTop = last.toSorted((a, b) => a.top - b.top);
    const specks = this.recent.map((links) => links.filter((link) => this.isSmall(link)));
    const strongest = blobs.reduce((most, { contrast }) => Math.max(most, contrast), 0);
    const slight = Math.min(tuning.FAINT, tuning.SLIGHT_SHARE * strongest);
    const links = blobs.map((blob) => {
      let [best, most, isPart] = [undefined as Link | undefined, 0, false];
      for (const other of byTop) {
        if (other.top > blob.bottom) break;
        const overlap = overlapOf(blob, other);
        if (overlap === 0) continue;
        isPart ||= other.hasTravelled && other.area > blob.area;
        if (overlap > most && isAlike(blob, other)) [best, most] = [other, overlap];
      }
      const leap =
        !best && this.isSmall(blob) && specks[0].length <= tuning.MOST_SPECKS ? this.findLeap(blob, specks) : undefined;
      const link = this.extend(blob, best ?? leap, leap !== undefined, slight);
      link.isObject ||= isPart && !this.isSmall(blob) && blob.contrast >= slight;
      return link;
    });
    this.recent = [links, last];
    return links;
  }

  private isSmall({ area }: Blob): boolean {
    return area < (tuning.SMALL_SIDE * this.side) ** 2;
  }

  /** The speck of the last frame that lies midway between this one and a third, a frame before it. */
  private findLeap(blob: Blob, [last, earlier]: Link[][]): Link | undefined {
    const [x, y] = centreOf(blob);
    const isSame = (other: Link): boolean =>
      isAlike(blob, other) && Math.abs(other.brighter - blob.brighter) < 0.4 * blob.contrast;
    return last.find((middle) => {
      const [midX, midY] = centreOf(middle);
      const leap = Math.hypot(x - midX, y - midY);
      if (leap > tuning.FARTHEST_LEAP * this.side || !isSame(middle)) return false;
      const isInLine = ([firstX, firstY]: Point): boolean =>
        Math.hypot(x - 2 * midX + firstX, y - 2 * midY + firstY) <= 1.5 + 0.15 * leap;
      const first = earlier.find((other) => isSame(other) && isInLine(centreOf(other)));
      if (first) middle.parent ??= first;
      return first !== undefined;
    });
  }

  /** A blob with less contrast than `slight` counts only once it has travelled. */
  private extend(blob: Blob, parent: Link | undefined, hasLeapt: boolean, slight: number): Link {
    const { side } = this;
    const age = Math.max((parent?.age ?? 0) + 1, hasLeapt ? 3 : 1);
    const evidence = parent
      ? parent.evidence + (blob.distinctness - parent.evidence) / Math.min(age, 8)
      : blob.distinctness;
    const [[x, y], [lastX, lastY]] = [centreOf(blob), centreOf(parent ?? blob)];
    let [origin, way] = [parent?.origin ?? blob, (parent?.way ?? 0) + Math.hypot(x - lastX, y - lastY)];
    const [across, down] = travelOf(origin, blob);
    const isFar = (travel: number, length: number): boolean =>
      travel > Math.max(tuning.TRAVEL.side * side, tuning.TRAVEL.own * length);
    const isAway = isFar(across, blob.right - blob.left) || isFar(down, blob.bottom - blob.top);
    const isStraight = Math.hypot(across, down) > tuning.STRAIGHTNESS * way;
    const hasMoved =
      Boolean(parent?.hasMoved) || (Math.max(across, down) >= tuning.PATCH.moved && age >= tuning.PATCH.frames);
    const hasTravelled = Boolean(parent?.hasTravelled) || (isAway && isStraight && age > tuning.LASTING_FRAMES);
    // What has wandered for long starts a new course.
    if (way > 4 * Math.max(tuning.TRAVEL.side * side, Math.sqrt(blob.area))) [origin, way] = [blob, 0];

    const mayBeWeather = this.isSmall(blob) && (blob.brighter > 0 || blob.contrast < tuning.FAINT);
    const isProven = (!mayBeWeather || age >= tuning.LASTING_FRAMES) && (!blob.mayBePatch || hasMoved);
    const isDistinct = evidence > 1 && blob.contrast >= slight && isProven;
    const isObject = hasTravelled || (!mayBeGrain(blob) && (isDistinct || blob.area > tuning.HUGE * side * side));
    return { ...blob, parent, origin, way, age, evidence, hasMoved, hasTravelled, isObject, vouches: isObject };
  }
}
