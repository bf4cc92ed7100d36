// An object's shape and colours on a coarse grid, after Senior et al., "Appearance models for occlusion handling".
import type { Ellipse } from './parts.js';
import type { Box } from '../frames/geometry.js';
import { CHROMA_WEIGHT, type FramePixels, GRID_SIDE as SIDE } from './pixels.js';
import { TUNING } from './tuning.js';

const CELLS = SIDE * SIDE;
/** The grid spans this many standard deviations each way, as a filled ellipse does. */
const REACH = 2;
// Each cell's middle, from -1 to 1.
const ALONG = Float32Array.from({ length: CELLS }, (_, cell) => (2 * (cell % SIDE) + 1) / SIDE - 1);
const ACROSS = Float32Array.from({ length: CELLS }, (_, cell) => (2 * Math.floor(cell / SIDE) + 1) / SIDE - 1);

/** The floats of a template's record before its cells: see kernels/assembly/analysis/templates.ts. */
const HEADER = 8;
const RECORD = HEADER + 4 * CELLS;
const LAYOUTS = ['gray', 'yuv420', 'yuv444', 'rgb'];

/** A template laid on a frame. */
export interface Placed {
  template: Template;
  ellipse: Ellipse;
}

/** The grid's middle, and half of its two sides as vectors. */
function gridOf({ x, y, angle, along, across }: Ellipse): number[] {
  const [cos, sin] = [REACH * Math.cos(angle), REACH * Math.sin(angle)];
  return [x, y, along * cos, along * sin, -across * sin, across * cos];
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
  /** For each cell: its colour, and how often it has been foreground, from 0 to 1. */
  private readonly cells = new Float32Array(4 * CELLS);

  /** Moves the share `rate` of the way to what the frame shows in `ellipse`. */
  learn(pixels: FramePixels, ellipse: Ellipse, rate: number): void {
    const { cells } = this;
    const { colour, mask, width, height } = pixels;
    const [, , alongX, alongY, acrossX, acrossY] = gridOf(ellipse);
    for (let cell = 0; cell < CELLS; cell++) {
      const x = ellipse.x + ALONG[cell] * alongX + ACROSS[cell] * acrossX;
      const y = ellipse.y + ALONG[cell] * alongY + ACROSS[cell] * acrossY;
      cells[4 * cell + 3] *= 1 - rate;
      if (x < 0 || y < 0 || x >= width || y >= height || mask[(y | 0) * width + (x | 0)] === 0) continue;
      pixels.read(x | 0, y | 0);
      cells[4 * cell + 3] += rate;
      const weight = rate / cells[4 * cell + 3];
      for (let channel = 0, at = 4 * cell; channel < 3; channel++, at++) {
        cells[at] += weight * (colour[channel] - cells[at]);
      }
    }
  }

  /** Lays the template on `ellipse`. Only the foreground within `bounds` counts as such. */
  compare(pixels: FramePixels, ellipse: Ellipse, bounds: Box, others: Placed[] = []): Fit {
    return this.search(pixels, bounds, others, (fitAt) => fitAt(ellipse));
  }

  /** Lends `use` a `compare` for many places, which loads the templates once. */
  search<Result>(
    { heap, picture, mask, width, height }: FramePixels,
    { left, top, right, bottom }: Box,
    others: Placed[],
    use: (fitAt: (ellipse: Ellipse) => Fit) => Result,
  ): Result {
    const { minor, otherColour } = TUNING;
    const [count, kind] = [1 + others.length, LAYOUTS.indexOf(picture.layout)];
    return heap.scope(() => {
      const records = heap.f32(heap.temporary(4 * count * RECORD), count * RECORD);
      const out = heap.f32(heap.temporary(16), 4);
      records.set(this.cells, HEADER);
      for (const [index, { template, ellipse }] of others.entries()) {
        records.set(gridOf(ellipse), (index + 1) * RECORD);
        records.set(template.cells, (index + 1) * RECORD + HEADER);
      }
      return use((ellipse) => {
        records.set(gridOf(ellipse));
        heap.kernels.fitTemplate(
          records.byteOffset,
          count,
          SIDE,
          picture.data.byteOffset,
          kind,
          mask.byteOffset,
          width,
          height,
          left,
          top,
          right,
          bottom,
          minor,
          1 / otherColour,
          CHROMA_WEIGHT / otherColour,
          out.byteOffset,
        );
        return { seen: out[0], own: out[1], match: out[2], missing: out[3] };
      });
    });
  }
}

interface Surroundings {
  bounds: Box;
  others: Placed[];
}

/** A turn is measured by how far it moves the object's ends. */
const armOf = ({ along, across }: Ellipse): number => REACH * Math.max(along, across);

/** Steps to the right, downwards and clockwise. */
const MOVES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Climbs from `start` to the ellipse of the highest score, in steps that begin at `longest` pixels. */
function climb(start: Ellipse, score: (at: Ellipse) => number, longest: number, shortest: number): Ellipse {
  const { along, across } = start;
  let at = start;
  let best = score(at);
  for (let step = longest; step >= shortest;) {
    const before = best;
    for (const [right, down, turn] of MOVES) {
      for (const length of [step, -step]) {
        const angle = at.angle + (turn * length) / armOf(start);
        const tried = { x: at.x + right * length, y: at.y + down * length, angle, along, across };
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

/** Moves `object` to where it explains the foreground best, and is near to `expected`. */
export function locate(pixels: FramePixels, object: Placed, expected: Ellipse, surroundings: Surroundings): Ellipse {
  const { bounds, others } = surroundings;
  const radius = REACH * Math.sqrt(expected.along * expected.across);
  return object.template.search(pixels, bounds, others, (fitAt) => {
    const score = (at: Ellipse): number => {
      const { own, match, missing } = fitAt(at);
      const turn = (2 * armOf(at) * (at.angle - expected.angle)) ** 2;
      const surprise = ((at.x - expected.x) ** 2 + (at.y - expected.y) ** 2 + turn) / radius ** 2;
      return match + TUNING.shapeWeight * (own - missing / 2) - TUNING.surpriseWeight * surprise;
    };
    return climb(object.ellipse, score, (3 * radius) / SIDE, radius / (1.5 * SIDE));
  });
}
