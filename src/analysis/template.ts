// An object's shape and colours on a coarse grid, after Senior et al., "Appearance models for occlusion handling".
import type { Ellipse } from './blobs.js';
import type { Box } from './geometry.js';
import type { FramePixels } from './pixels.js';
import { TUNING } from './tuning.js';

const SIDE = TUNING.templateSide;
const CELLS = SIDE * SIDE;
/** The grid spans this many standard deviations each way, as a filled ellipse does. */
const REACH = 2;
// Each cell's middle, from -1 to 1.
const ALONG = Float32Array.from({ length: CELLS }, (_, cell) => (2 * (cell % SIDE) + 1) / SIDE - 1);
const ACROSS = Float32Array.from({ length: CELLS }, (_, cell) => (2 * Math.floor(cell / SIDE) + 1) / SIDE - 1);

/** A template laid on a frame. */
export class Placed {
  // Half of the grid's two sides, as vectors in pixels.
  readonly alongX: number;
  readonly alongY: number;
  readonly acrossX: number;
  readonly acrossY: number;

  constructor(
    readonly template: Template,
    readonly ellipse: Ellipse,
  ) {
    const { angle, along, across } = ellipse;
    this.alongX = REACH * along * Math.cos(angle);
    this.alongY = REACH * along * Math.sin(angle);
    this.acrossX = -REACH * across * Math.sin(angle);
    this.acrossY = REACH * across * Math.cos(angle);
  }

  /** The template's cell at a point, or -1. */
  cellAt(x: number, y: number): number {
    const { ellipse, alongX, alongY, acrossX, acrossY } = this;
    const dx = x - ellipse.x;
    const dy = y - ellipse.y;
    const column = (SIDE / 2) * (1 + (dx * alongX + dy * alongY) / (alongX * alongX + alongY * alongY));
    if (column < 0 || column >= SIDE) return -1;
    const row = (SIDE / 2) * (1 + (dx * acrossX + dy * acrossY) / (acrossX * acrossX + acrossY * acrossY));
    return row < 0 || row >= SIDE ? -1 : (row | 0) * SIDE + (column | 0);
  }
}

/** The shares of a template that fall on each kind of pixel. */
export interface Fit {
  /** Foreground. */
  seen: number;
  /** Foreground that no other object covers. */
  own: number;
  /** Foreground in the template's colours, as far as no other object explains them. */
  match: number;
  /** Background. */
  missing: number;
}

export class Template {
  /** How often each cell has been foreground, from 0 to 1. */
  private readonly filled = new Float32Array(CELLS);
  private readonly colours = new Float32Array(3 * CELLS);
  /** How far the object's level was from that of its surroundings, when it was learned last. */
  contrast = 0;

  /** Moves the share `rate` of the way to what the frame shows in `ellipse`. */
  learn(pixels: FramePixels, ellipse: Ellipse, rate: number): void {
    const { filled, colours } = this;
    const { colour, mask, width, height } = pixels;
    const { alongX, alongY, acrossX, acrossY } = new Placed(this, ellipse);
    let inside = 0;
    let insideLevel = 0;
    let outside = 0;
    let outsideLevel = 0;
    for (let cell = 0; cell < CELLS; cell++) {
      const x = ellipse.x + ALONG[cell] * alongX + ACROSS[cell] * acrossX;
      const y = ellipse.y + ALONG[cell] * alongY + ACROSS[cell] * acrossY;
      filled[cell] *= 1 - rate;
      if (x < 0 || y < 0 || x >= width || y >= height) continue;
      pixels.read(x | 0, y | 0);
      if (mask[(y | 0) * width + (x | 0)] === 0) {
        outside++;
        outsideLevel += colour[0];
        continue;
      }
      inside++;
      insideLevel += colour[0];
      filled[cell] += rate;
      const weight = rate / filled[cell];
      for (let channel = 0, at = 3 * cell; channel < 3; channel++, at++) {
        colours[at] += weight * (colour[channel] - colours[at]);
      }
    }
    if (inside > 0 && outside > 0) this.contrast = Math.abs(insideLevel / inside - outsideLevel / outside);
  }

  /** Lays the template on `ellipse`. Only the foreground within `bounds` counts as such. */
  compare(pixels: FramePixels, ellipse: Ellipse, bounds: Box, others: Placed[] = []): Fit {
    const { filled } = this;
    const { colour, mask, width, height } = pixels;
    const { left, top, right, bottom } = bounds;
    const { faintCell } = TUNING;
    const { alongX, alongY, acrossX, acrossY } = new Placed(this, ellipse);
    const { x: middleX, y: middleY } = ellipse;
    let total = 1e-6;
    let seen = 0;
    let own = 0;
    let match = 0;
    let missing = 0;
    for (let cell = 0; cell < CELLS; cell++) {
      const weight = filled[cell];
      if (weight < faintCell) continue;
      total += weight;
      const x = middleX + ALONG[cell] * alongX + ACROSS[cell] * acrossX;
      const y = middleY + ALONG[cell] * alongY + ACROSS[cell] * acrossY;
      if (x < 0 || y < 0 || x >= width || y >= height) continue;
      if (x < left || x >= right || y < top || y >= bottom || mask[(y | 0) * width + (x | 0)] === 0) {
        missing += weight;
        continue;
      }
      pixels.read(x | 0, y | 0);
      let covered = 0;
      let explained = 0;
      for (let index = 0; index < others.length; index++) {
        const theirs = others[index].cellAt(x, y);
        if (theirs < 0) continue;
        const { template } = others[index];
        covered = Math.max(covered, template.filled[theirs]);
        explained = Math.max(explained, template.filled[theirs] * template.likeness(theirs, colour));
      }
      seen += weight;
      own += weight * (1 - covered);
      match += weight * Math.max(0, this.likeness(cell, colour) - explained);
    }
    return { seen: seen / total, own: own / total, match: match / total, missing: missing / total };
  }

  /** How like a cell's colour this one is, from 0 to 1. */
  private likeness(cell: number, colour: Float32Array): number {
    const { colours } = this;
    const chroma = Math.abs(colour[1] - colours[3 * cell + 1]) + Math.abs(colour[2] - colours[3 * cell + 2]);
    return Math.max(
      0,
      1 - (Math.abs(colour[0] - colours[3 * cell]) + TUNING.chromaWeight * chroma) / TUNING.otherColour,
    );
  }
}

interface Surroundings {
  bounds: Box;
  others: Placed[];
  /** What it costs for the template to lie on background. */
  missingWeight: number;
}

/** Steps to the right, downwards and clockwise. */
const MOVES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Climbs from where `object` lies to where it explains the foreground best, and is near to `expected`. */
export function locate(
  pixels: FramePixels,
  object: Placed,
  expected: Ellipse,
  { bounds, others, missingWeight }: Surroundings,
): Ellipse {
  const { along, across } = expected;
  const radius = REACH * Math.sqrt(along * across);
  // A turn is measured by how far it moves the object's ends.
  const arm = REACH * Math.max(along, across);
  const score = (at: Ellipse): number => {
    const { own, match, missing } = object.template.compare(pixels, at, bounds, others);
    const turn = TUNING.turnWeight * (arm * (at.angle - expected.angle)) ** 2;
    const surprise = ((at.x - expected.x) ** 2 + (at.y - expected.y) ** 2 + turn) / radius ** 2;
    return TUNING.ownWeight * own + match - missingWeight * missing - TUNING.surpriseWeight * surprise;
  };
  let at = object.ellipse;
  let best = score(at);
  for (let step = TUNING.longestStep * radius; step >= TUNING.shortestStep * radius;) {
    const before = best;
    for (const [right, down, turn] of MOVES) {
      for (const length of [step, -step]) {
        const { x, y, angle } = at;
        const tried = {
          x: x + right * length,
          y: y + down * length,
          angle: angle + (turn * length) / arm,
          along,
          across,
        };
        const value = score(tried);
        if (value <= best) continue;
        [best, at] = [value, tried];
        break;
      }
    }
    if (best === before) step /= 2;
  }
  return at;
}
