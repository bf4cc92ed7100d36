import { writeFile } from 'node:fs/promises';
import sharp, { type OverlayOptions } from 'sharp';
import { convertPicture } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { drawText, type TextStyle } from './typeface.js';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The largest size of a frame's shape that fits in a square. */
export function fitWithin({ width, height }: Picture, side: number): Pick<Box, 'width' | 'height'> {
  const scale = side / Math.max(width, height);
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

/** A white page of SVG drawings, with pictures laid over them. */
export class Sheet {
  private readonly drawings: string[] = [];
  private readonly topDrawings: string[] = [];
  private readonly tiles: { picture: Picture; box: Box }[] = [];

  constructor(private readonly heap: Heap) {}

  draw(svg: string): void {
    this.drawings.push(svg);
  }

  /** Draws on top of the pictures. */
  drawOver(svg: string): void {
    this.topDrawings.push(svg);
  }

  /** Text that reads upwards, centred on `y`. */
  drawUpright(text: string, x: number, y: number, style: TextStyle): void {
    const label = drawText(text, 0, 0, { ...style, align: 'middle' });
    this.draw(`<g transform="translate(${x} ${y}) rotate(-90)">${label}</g>`);
  }

  place(picture: Picture, box: Box): void {
    this.tiles.push({ picture, box });
    this.draw(
      `<path d="M${box.left} ${box.top}h${box.width}v${box.height}H${box.left}z" stroke="#afb8c1" stroke-width="2"/>`,
    );
  }

  async writePng(path: string, width: number, height: number): Promise<void> {
    const overlays = await Promise.all(this.tiles.map(({ picture, box }) => this.overlay(picture, box)));
    const page = (parts: string[]): Buffer =>
      Buffer.from(
        `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${parts.join('')}</svg>`,
      );
    if (this.topDrawings.length > 0) overlays.push({ input: page(this.topDrawings), left: 0, top: 0 });
    const png = sharp(page(['<rect width="100%" height="100%" fill="white"/>', ...this.drawings]))
      .composite(overlays)
      .removeAlpha()
      .png({ compressionLevel: 3 });
    // Node writes the file, because its errors carry the system's code and sharp's do not.
    await writeFile(path, await png.toBuffer());
  }

  private async overlay(picture: Picture, { left, top, width, height }: Box): Promise<OverlayOptions> {
    const { data } = picture.layout === 'rgb' ? picture : convertPicture(picture, 'rgb', this.heap);
    const input = await sharp(data, { raw: { width: picture.width, height: picture.height, channels: 3 } })
      .resize(width, height, { fit: 'fill' })
      .toBuffer();
    return { input, raw: { width, height, channels: 3 }, left, top };
  }
}
