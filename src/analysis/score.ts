// The one score that decides what is an object: the log-odds of a track being something real.
import { clamp } from '../clamp.js';
import { type Box, boxArea, heightOf, projectBox, shiftOf, widthOf } from '../frames/geometry.js';
import type { Pose } from '../frames/pose.js';
import type { Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import { TUNING } from './tuning.js';

/** One for each of `Merit.features`, from a logistic fit, with the constant and the weight of smallness then set by hand. */
export const WEIGHTS = [-6.8, 1, 0.8, 1, 1.01, 0.64, -1.3, -2.52, 6, -0.3];

/** Beyond this, in nats, a longer life says nothing new. */
const MOST_CONTINUITY = 150;

/** How a part was reached from the track's last frame. */
export interface Link {
  cost: number;
  /** The log-odds that it is no chance. */
  support: number;
}

/** What else goes on in the scene, as running means. */
export class Company {
  /** Of the objects that travel. Beside them, a speck is more likely a leaf. */
  usualArea = 0;
  /** New tracks in a frame, which are many in rain, and their pixels. */
  newcomers = 0;
  newArea = 0;

  /** How many new tracks in a frame could be taken for something of this area. */
  newcomersLike(area: number): number {
    return Math.min(this.newcomers, this.newArea / area);
  }
}

/** Where an object that is now at `later` was, if the picture's edge left only `box` of it. */
function beyondEdge(box: Box, later: Box, { width, height }: FramePixels): Box {
  return {
    left: box.left <= 0 ? Math.min(box.left, box.right - widthOf(later)) : box.left,
    top: box.top <= 0 ? Math.min(box.top, box.bottom - heightOf(later)) : box.top,
    right: box.right >= width ? Math.max(box.right, box.left + widthOf(later)) : box.right,
    bottom: box.bottom >= height ? Math.max(box.bottom, box.top + heightOf(later)) : box.bottom,
  };
}

/** What a track has shown so far. */
export class Merit {
  /** Above 0 it is foreground, and from `TUNING.listed` an object. */
  score = -Infinity;
  /** The farthest that it has been from where it appeared. From 1 it has travelled. */
  travel = 0;
  /** It has travelled clear of that place, or in from the edge, which a web that sways has not. */
  hasLeft = false;
  frames = 0;
  /** Means over its frames. `thickness` is its area over its longer side, as a share of the picture's mean side. */
  readonly mean = { evidence: 0, contrast: 0, brighter: 0, area: 0, thickness: 0, cropped: 0 };
  /** Its lifetime, as the sum of its links' support, and their mean cost, which begins as that of a usual link. */
  private continuity = 0;
  private cost = 1;

  constructor(
    private origin: Box,
    private readonly company: Company,
  ) {}

  get features(): number[] {
    const { mean, continuity, company } = this;
    // A far way counts only as far as the links vouch for it, so a moth's few leaps count little.
    const travel = Math.min(this.travel, continuity / (2 * TUNING.costliest));
    return [
      1,
      Math.log1p(mean.evidence),
      Math.log1p(continuity),
      Math.log1p(travel),
      Math.log1p(mean.contrast),
      // Among specks size says little, and among large things nearly all.
      Math.log1p(mean.area) ** 2 / 10,
      this.cost,
      mean.cropped,
      Math.log(Math.min(1, mean.area / (TUNING.minor * company.usualArea))) / (1 + travel / 10),
      Math.log1p(company.newcomersLike(mean.area)),
    ];
  }

  /** There is no link to a first part, or to a share of a blob. */
  add(part: Part, pixels: FramePixels, link?: Link): this {
    const { mean } = this;
    const rate = 1 / ++this.frames;
    mean.evidence += rate * (part.evidence - mean.evidence);
    mean.contrast += rate * (part.contrast - mean.contrast);
    mean.brighter += rate * (part.brighter - mean.brighter);
    mean.area += rate * (part.area - mean.area);
    mean.thickness += rate * (part.area / Math.max(1, widthOf(part), heightOf(part)) / pixels.side - mean.thickness);
    mean.cropped += rate * (Number(pixels.touchesEdge(part)) - mean.cropped);
    if (link) {
      this.cost += rate * (link.cost - this.cost);
      this.continuity = clamp(this.continuity + Math.min(link.support, TUNING.costliest), 0, MOST_CONTINUITY);
    }
    // Raindrops that line up by chance have not travelled.
    if (this.continuity >= TUNING.costliest) this.measureTravel(part, pixels);
    const fitted = this.features.reduce((sum, value, index) => sum + WEIGHTS[index] * value, 0);
    // What the classifier is sure of is foreground however it moves, though that alone makes no object.
    this.score = Math.max(fitted, Math.min(mean.evidence - TUNING.plain, TUNING.listed / 2));
    return this;
  }

  follow(cameraMotion: Pose): void {
    this.origin = projectBox(cameraMotion, this.origin);
  }

  /** The merit of a part that leaves this object. */
  copyFor(part: Box): Merit {
    return Object.assign(new Merit(part, this.company), this, {
      origin: part,
      travel: 0,
      hasLeft: false,
      mean: { ...this.mean },
    });
  }

  private measureTravel(part: Part, pixels: FramePixels): void {
    const wasSliver = boxArea(this.origin) < TUNING.minor * boxArea(part);
    const [across, down] = shiftOf(wasSliver ? beyondEdge(this.origin, part, pixels) : this.origin, part);
    const own = Math.max(across / Math.max(1, widthOf(part)), down / Math.max(1, heightOf(part))) / TUNING.travel;
    this.travel = Math.max(this.travel, Math.min(own, Math.hypot(across, down) / (TUNING.firstStep * pixels.side)));
    this.hasLeft ||= this.travel >= 1 && (own * TUNING.travel >= 1 || (wasSliver && pixels.touchesEdge(this.origin)));
  }
}
