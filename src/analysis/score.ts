// The one score that decides what is an object: the log-odds of a track being something real.
import { clamp } from '../clamp.js';
import { type Box, heightOf, projectBox, shiftOf, widthOf } from '../frames/geometry.js';
import type { Pose } from '../frames/pose.js';
import type { Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import { TUNING } from './tuning.js';

/** One for each of `Merit.features`, fitted by scripts/fit-track-score.js. */
export const WEIGHTS = [-4.2, 1.8, 0.4, 0.9, 0.9, 0.5, 0.8, -0.4];

/** Beyond these, more says nothing new. */
const MOST_TRAVEL = 10;
const MOST_CONTINUITY = 50;

/** What else goes on in the scene, as running means. */
export interface Company {
  /** Of the objects that travel. Beside them, a speck is more likely a leaf. */
  usualArea: number;
  /** New tracks in a frame, which are many in rain. */
  newcomers: number;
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
  /** Above 0 it is an object. */
  score = -Infinity;
  /** The farthest that it has been from where it appeared. From 1 it has travelled. */
  travel = 0;
  frames = 0;
  private readonly sums = { evidence: 0, thickness: 0, contrast: 0, brighter: 0, area: 0 };
  /** Its lifetime, as the sum of its links' support. */
  private continuity = 0;

  constructor(
    private origin: Box,
    private readonly company: Company,
  ) {}

  /** Its area over its longer side, as a share of the picture's mean side. */
  get thickness(): number {
    return this.sums.thickness / this.frames;
  }

  get area(): number {
    return this.sums.area / this.frames;
  }

  get contrast(): number {
    return this.sums.contrast / this.frames;
  }

  get brighter(): number {
    return this.sums.brighter / this.frames;
  }

  get features(): number[] {
    const { frames, sums, travel, company } = this;
    return [
      1,
      Math.log1p(sums.evidence / frames),
      Math.log1p(this.continuity),
      Math.log1p(Math.min(travel, MOST_TRAVEL)),
      Math.log(this.thickness / TUNING.bulky),
      Math.log1p(this.contrast),
      Math.log(Math.min(1, this.area / (TUNING.minor * company.usualArea))),
      Math.log1p(company.newcomers),
    ];
  }

  /** `support` is the log-odds that the link to this part is no chance. */
  add(part: Part, support: number, pixels: FramePixels): void {
    const { sums } = this;
    this.frames++;
    sums.evidence += part.evidence;
    sums.contrast += part.contrast;
    sums.brighter += part.brighter;
    sums.area += part.area;
    sums.thickness += part.area / Math.max(widthOf(part), heightOf(part)) / pixels.side;
    this.continuity = clamp(this.continuity + Math.min(support, TUNING.costliest), 0, MOST_CONTINUITY);
    // Raindrops that line up by chance have not travelled.
    if (this.continuity >= TUNING.costliest) this.measureTravel(part, pixels);
    this.score = this.features.reduce((sum, value, index) => sum + WEIGHTS[index] * value, 0);
  }

  private measureTravel(part: Part, pixels: FramePixels): void {
    const [across, down] = shiftOf(beyondEdge(this.origin, part, pixels), part);
    const own = Math.max(across / widthOf(part), down / heightOf(part)) / TUNING.travel;
    this.travel = Math.max(this.travel, Math.min(own, Math.hypot(across, down) / (TUNING.firstStep * pixels.side)));
  }

  follow(cameraMotion: Pose): void {
    this.origin = projectBox(cameraMotion, this.origin);
  }

  /** The merit of a part that leaves this object. */
  copyFor(part: Box): Merit {
    const { score, travel, frames, continuity, sums } = this;
    return Object.assign(new Merit(part, this.company), { score, travel, frames, continuity, sums: { ...sums } });
  }
}
