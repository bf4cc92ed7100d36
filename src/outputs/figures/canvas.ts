// Draws on video frames, where an SVG for each would be too slow.
import sharp from 'sharp';
import { clamp } from '../../clamp.js';
import type { Point } from '../../frames/geometry.js';
import { chromaSize, type Picture } from '../../frames/picture.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../../kernels/luma.js';
import type { Rgb } from './colours.js';
import { drawText } from './typeface.js';

export type Ink = readonly [y: number, cb: number, cr: number];

export function inkOf([red, green, blue]: Rgb): Ink {
  const luma = RED_SHARE * red + GREEN_SHARE * green + BLUE_SHARE * blue;
  return [luma, 128 + (blue - luma) / (2 - 2 * BLUE_SHARE), 128 + (red - luma) / (2 - 2 * RED_SHARE)];
}

/** The ten digits side by side, as coverage from 0 to 255. */
export interface Digits {
  width: number;
  height: number;
  coverage: Uint8Array;
}

export async function drawDigits(height: number): Promise<Digits> {
  const width = Math.ceil(0.6 * height);
  const style = { size: height, bold: true, colour: 'white', align: 'middle' } as const;
  const texts = [...'0123456789'].map((digit) => drawText(digit, (+digit + 0.5) * width, 0.85 * height, style));
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${10 * width}" height="${height}">${texts.join('')}</svg>`;
  return { width, height, coverage: await sharp(Buffer.from(svg)).extractChannel('alpha').raw().toBuffer() };
}

/** A picture in 4:2:0. What falls outside it is left out. */
export class Canvas {
  private readonly chroma: { width: number; height: number };

  constructor(readonly picture: Picture) {
    this.chroma = chromaSize(picture);
  }

  fill(left: number, top: number, width: number, height: number, ink: Ink): void {
    const { picture, chroma } = this;
    const { data } = picture;
    const right = Math.min(picture.width, left + width);
    for (let row = Math.max(0, top); row < Math.min(picture.height, top + height); row++) {
      const cb = picture.width * picture.height + (row >> 1) * chroma.width;
      for (let column = Math.max(0, left); column < right; column++) {
        data[row * picture.width + column] = ink[0];
        data[cb + (column >> 1)] = ink[1];
        data[cb + chroma.width * chroma.height + (column >> 1)] = ink[2];
      }
    }
  }

  line(from: Point, to: Point, thickness: number, ink: Ink): void {
    const { width, height } = this.picture;
    const steps = Math.min(width + height, Math.ceil(Math.max(Math.abs(to.x - from.x), Math.abs(to.y - from.y), 1)));
    for (let step = 0; step <= steps; step++) {
      const x = from.x + (step / steps) * (to.x - from.x);
      const y = from.y + (step / steps) * (to.y - from.y);
      this.fill(Math.round(x - thickness / 2), Math.round(y - thickness / 2), thickness, thickness, ink);
    }
  }

  /** A number in black on a tag, whose lower edge is centred on `anchor` if the picture has room. */
  tag(number: number, anchor: Point, digits: Digits, ink: Ink): void {
    const { data, width, height } = this.picture;
    const text = String(number);
    const margin = digits.width >> 2;
    const length = text.length * digits.width + 2 * margin;
    if (length > width || digits.height > height) return;
    const left = clamp(Math.round(anchor.x - length / 2), 0, width - length);
    const top = Math.max(0, Math.round(anchor.y) - digits.height);
    this.fill(left, top, length, digits.height, ink);
    for (let row = 0; row < digits.height; row++) {
      for (let column = 0; column < text.length * digits.width; column++) {
        const glyph = +text[Math.floor(column / digits.width)] * digits.width + (column % digits.width);
        data[(top + row) * width + left + margin + column] *=
          1 - digits.coverage[row * 10 * digits.width + glyph] / 255;
      }
    }
  }
}
