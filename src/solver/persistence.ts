// Judges blobs by what they do over time. An object has an outline of its own, or arrives from somewhere. Leaves,
// glints and a burnt-in clock do neither, and rain does not last.
import { projectBox, shiftOf } from '../frames/geometry.js';
import type { Pose, Size } from '../frames/pose.js';
import type * as shared from './blobs.js';

type Blob = shared.Blob & { mayBePatch?: boolean; isColoured?: boolean };

const tuning = {
  LASTING_FRAMES: 3,
  SMALL_SIDE: 0.04,
  FAINT: 20,
  PATCH: { moves: 3 },
  SLIGHT_SHARE: 0.55,
  TRAVEL: { side: 0.03, own: 0.4 },
  STRAIGHTNESS: 0.6,
  MOST_GROWTH: 3,
  MOST_FADING: 1.6,
  FARTHEST_LEAP: 0.06,
  MOST_SPECKS: 200,
  HUGE: 0.08,
};

interface Link {
  /** Its box is in the scene's coordinates. */
  blob: Blob;
  /** The same thing a frame earlier, while that is in the block. */
  parent?: Link;
  /** Where its course began, and the length of that course. */
  origin: Blob;
  way: number;
  age: number;
  /** The running mean of its distinctness. */
  evidence: number;
  /** The frames in which it has moved. */
  moves: number;
  hasTravelled: boolean;
  isObject: boolean;
  /** Whether its first frames belong to an object too. */
  vouches: boolean;
}

const centreX = (blob: Blob): number => (blob.left + blob.right) / 2;
const centreY = (blob: Blob): number => (blob.top + blob.bottom) / 2;
const distance = (a: Blob, b: Blob): number =>
  Math.sqrt((centreX(a) - centreX(b)) ** 2 + (centreY(a) - centreY(b)) ** 2);
const isNear = (a: number, b: number, ratio: number): boolean => a <= ratio * b + 2 && b <= ratio * a + 2;

function overlapOf(a: Blob, b: Blob): number {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left) + 1;
  return across <= 0 ? 0 : across * Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) + 1);
}

function isAlike(a: Blob, b: Blob): boolean {
  return isNear(a.area, b.area, tuning.MOST_GROWTH) && isNear(a.contrast, b.contrast, tuning.MOST_FADING);
}

function hasShifted(from: Blob, to: Blob): boolean {
  const shift = shiftOf(from, to);
  return shift[0] + shift[1] >= 1;
}

function inScene(blob: Blob, toScene?: Pose): Blob {
  return toScene ? { ...blob, ...projectBox(toScene, blob) } : blob;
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
    const byTop = last.toSorted((a, b) => a.blob.top - b.blob.top);
    const specks = this.recent.map((links) => links.filter(({ blob }) => this.isSmall(blob)));
    const strongest = blobs.reduce((most, { contrast }) => Math.max(most, contrast), 0);
    const slight = Math.min(tuning.FAINT, tuning.SLIGHT_SHARE * strongest);
    const links = blobs.map((blob) => {
      let best: Link | undefined;
      let most = 0;
      let isPart = false;
      for (let at = 0; at < byTop.length && byTop[at].blob.top <= blob.bottom; at++) {
        const other = byTop[at];
        const overlap = other.blob.bottom < blob.top ? 0 : overlapOf(blob, other.blob);
        if (overlap === 0) continue;
        isPart ||= other.hasTravelled && other.blob.area > blob.area;
        if (overlap <= most || !isAlike(blob, other.blob)) continue;
        best = other;
        most = overlap;
      }
      const mayLeap = !best && this.isSmall(blob) && !blob.mayBePatch && specks[0].length <= tuning.MOST_SPECKS;
      const leap = mayLeap ? this.findLeap(blob, specks[0], specks[1]) : undefined;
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
  private findLeap(blob: Blob, last: Link[], earlier: Link[]): Link | undefined {
    const farthest = tuning.FARTHEST_LEAP * this.side;
    const isSame = (other: Link): boolean =>
      Math.abs(other.blob.brighter - blob.brighter) < 0.4 * blob.contrast && isAlike(blob, other.blob);
    for (const middle of last) {
      if (Math.abs(middle.blob.top - blob.top) > farthest) continue;
      const leap = distance(blob, middle.blob);
      if (leap > farthest || !isSame(middle)) continue;
      const x = 2 * centreX(middle.blob) - centreX(blob);
      const y = 2 * centreY(middle.blob) - centreY(blob);
      const slack = (1.5 + 0.15 * leap) ** 2;
      const first = earlier.find(
        (other) => (centreX(other.blob) - x) ** 2 + (centreY(other.blob) - y) ** 2 <= slack && isSame(other),
      );
      if (!first) continue;
      middle.parent ??= first;
      return middle;
    }
    return undefined;
  }

  /** A blob with less contrast than `slight` counts only once it has travelled. */
  private extend(blob: Blob, parent: Link | undefined, hasLeapt: boolean, slight: number): Link {
    const { side } = this;
    const age = Math.max((parent?.age ?? 0) + 1, hasLeapt ? 3 : 1);
    const evidence = parent
      ? parent.evidence + (blob.evidence / 2 - parent.evidence) / Math.min(age, 8)
      : blob.evidence / 2;
    const origin = parent?.origin ?? blob;
    const way = parent ? parent.way + distance(blob, parent.blob) : 0;
    const [across, down] = shiftOf(origin, blob);
    const far = tuning.TRAVEL.side * side;
    const isAway =
      across > Math.max(far, tuning.TRAVEL.own * (blob.right - blob.left)) ||
      down > Math.max(far, tuning.TRAVEL.own * (blob.bottom - blob.top));
    const moves = parent ? parent.moves + Number(hasShifted(parent.blob, blob)) : 0;
    const hasTravelled =
      Boolean(parent?.hasTravelled) ||
      (isAway && age > tuning.LASTING_FRAMES && Math.hypot(across, down) > tuning.STRAIGHTNESS * way);

    const mayBeWeather = this.isSmall(blob) && (blob.brighter > 0 || blob.contrast < tuning.FAINT);
    const isProven =
      (!mayBeWeather || age >= tuning.LASTING_FRAMES) && (!blob.mayBePatch || moves >= tuning.PATCH.moves);
    const isDistinct = evidence > 1 && (blob.contrast >= slight || blob.isColoured === true) && isProven;
    const isObject = hasTravelled || isDistinct || blob.area > tuning.HUGE * side * side;
    // What has wandered for long starts a new course.
    const goesOn = way <= 4 * Math.max(far, Math.sqrt(blob.area));
    return {
      blob,
      parent,
      origin: goesOn ? origin : blob,
      way: goesOn ? way : 0,
      age,
      evidence,
      moves,
      hasTravelled,
      isObject,
      vouches: isObject,
    };
  }
}
