import { type Box, heightOf, widthOf } from '../frames/geometry.js';
import { chromaSize, type FrameFormat, type Picture } from '../frames/picture.js';
import type { Heap } from '../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';
import type { Blobs } from '../solver/blobs.js';
import type { Part } from './parts.js';

/** Samples along a side of an object: a head, a coat and trousers each get a few rows. */
export const GRID_SIDE = 12;
/** Chroma spans fewer levels than luma. */
export const CHROMA_WEIGHT = 2;

/** A frame and what was found in it. The picture is in the workspace's memory. */
export interface Evidence {
  input: Picture;
  found: Blobs;
}

const labelOf = (blob: number): number => 1 + (blob % 255);

/** Reads single pixels of one frame at a time, in any layout. */
export class FramePixels {
  readonly width: number;
  readonly height: number;
  /** The mean side of the picture. */
  readonly side: number;
  /** 0 for background. Elsewhere it tells blobs from their neighbours. */
  readonly mask: Uint8Array;
  /** Y, Cb and Cr of the pixel that was read last. */
  readonly colour = new Float32Array(3);
  shown!: Evidence;
  private readonly chromaWidth: number;
  private readonly chromaBytes: number;

  constructor(
    format: FrameFormat,
    readonly heap: Heap,
  ) {
    const chroma = chromaSize(format);
    ({ width: this.width, height: this.height } = format);
    this.side = Math.sqrt(this.width * this.height);
    this.mask = heap.allocateBytes(this.width * this.height).fill(0);
    this.chromaWidth = chroma.width;
    this.chromaBytes = chroma.width * chroma.height;
  }

  get picture(): Picture {
    return this.shown.input;
  }

  show(frame: Evidence): void {
    if (this.shown) this.paint(this.shown.found, () => 0);
    this.paint(frame.found, labelOf);
    this.shown = frame;
  }

  read(column: number, row: number): Float32Array {
    const { colour, width } = this;
    const { data, layout } = this.picture;
    const at = row * width + column;
    if (layout === 'rgb') {
      colour[0] = RED_SHARE * data[3 * at] + GREEN_SHARE * data[3 * at + 1] + BLUE_SHARE * data[3 * at + 2];
      colour[1] = (data[3 * at + 2] - colour[0]) / (2 - 2 * BLUE_SHARE);
      colour[2] = (data[3 * at] - colour[0]) / (2 - 2 * RED_SHARE);
      return colour;
    }
    colour[0] = data[at];
    if (layout === 'gray') return colour;
    const cb = width * this.height + (layout === 'yuv444' ? at : (row >> 1) * this.chromaWidth + (column >> 1));
    colour[1] = data[cb] - 128;
    colour[2] = data[cb + this.chromaBytes] - 128;
    return colour;
  }

  /** Visits the pixels of a part that lie on a grid of up to `side` × `side` over its box. */
  sample(part: Part, visit: (column: number, row: number) => void, side = GRID_SIDE): void {
    const labels = part.blobs.map(labelOf);
    const [across, down] = [Math.max(1, widthOf(part) / side), Math.max(1, heightOf(part) / side)];
    for (let y = part.top + down / 2; y < part.bottom; y += down) {
      for (let x = part.left + across / 2; x < part.right; x += across) {
        if (labels.includes(this.mask[(y | 0) * this.width + (x | 0)])) visit(x | 0, y | 0);
      }
    }
  }

  /** The mean Y, Cb and Cr of a part's upper half, and those of its lower half. */
  coloursOf(part: Part): number[] {
    if (part.colours) return part.colours;
    const sums = [0, 0, 0, 0, 0, 0, 0, 0];
    this.sample(part, (column, row) => {
      const colour = this.read(column, row);
      const half = row + 0.5 < part.y ? 0 : 1;
      for (let channel = 0; channel < 3; channel++) sums[3 * half + channel] += colour[channel];
      sums[6 + half]++;
    });
    return (part.colours = [0, 1, 2, 3, 4, 5].map((at) => {
      const half = sums[6] === 0 ? 1 : sums[7] === 0 ? 0 : Number(at >= 3);
      return ((at % 3 === 0 ? 1 : CHROMA_WEIGHT) * sums[3 * half + (at % 3)]) / (sums[6 + half] || 1);
    }));
  }

  touchesEdge({ left, top, right, bottom }: Box): boolean {
    return left <= 0 || top <= 0 || right >= this.width || bottom >= this.height;
  }

  private paint({ runs }: Blobs, levelOf: (blob: number) => number): void {
    const { mask, width } = this;
    for (let at = 0; at < runs.length; at += 4) {
      mask.fill(levelOf(runs[at + 3]), runs[at] * width + runs[at + 1], runs[at] * width + runs[at + 2]);
    }
  }
}
