// Draws boxes and a caption on the frames of thumbnails and reels.
import sharp from 'sharp';
import type { TrackedObject } from '../../analysis/results.js';
import { convertPicture } from '../../frames/convert.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import type { Heap } from '../../kernels/heap.js';
import { Canvas, inkOf } from '../figures/canvas.js';
import { trackColour } from '../figures/colours.js';
import { drawText, textWidth } from '../figures/typeface.js';

interface Caption extends Size {
  text: string;
  levels: Uint8Array;
}

/** White on black, and no wider than `room`. */
async function drawCaption(text: string, size: number, room: number): Promise<Caption> {
  const style = { size: Math.min(size, (size * room) / (textWidth(text, { size }) + size)), colour: 'white' };
  const [width, height] = [Math.min(room, textWidth(text, style) + style.size), 1.5 * style.size].map(Math.ceil);
  const letters = drawText(text, style.size / 2, 1.1 * style.size, style);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${letters}</svg>`;
  return { text, width, height, levels: await sharp(Buffer.from(svg)).extractChannel('alpha').raw().toBuffer() };
}

export class Annotator {
  private readonly canvas: Canvas;
  private readonly side: number;
  private caption?: Caption;

  /** The pictures have the size `size`, and the objects were found in frames of the size `tracked`. */
  constructor(
    { width, height }: Size,
    private readonly tracked: Size,
    private readonly heap: Heap,
  ) {
    const format = { width, height, layout: 'yuv420' } as const;
    this.canvas = new Canvas({ ...format, data: heap.allocateBytes(frameBytes(format)) });
    this.side = Math.sqrt(width * height);
  }

  /** The picture with boxes, valid until the next call. */
  draw(picture: Picture, objects: TrackedObject[]): Picture {
    const { canvas, tracked } = this;
    convertPicture(picture, 'yuv420', this.heap, canvas.picture.data);
    const [across, down] = [picture.width / tracked.width, picture.height / tracked.height];
    const thickness = Math.max(1, Math.round(this.side / 160));
    for (const { track, x, y, width, height } of objects.filter(({ area }) => area > 0)) {
      // The box stands clear of its object, so that a small one can still be seen.
      const [left, top] = [x * across, y * down].map((edge) => Math.max(0, Math.floor(edge) - 2 * thickness));
      const right = Math.min(picture.width, Math.ceil((x + width) * across) + 2 * thickness);
      const bottom = Math.min(picture.height, Math.ceil((y + height) * down) + 2 * thickness);
      const ink = inkOf(trackColour(track));
      for (const row of [top, bottom - thickness]) canvas.fill(left, row, right - left, thickness, ink);
      for (const column of [left, right - thickness]) canvas.fill(column, top, thickness, bottom - top, ink);
    }
    return canvas.picture;
  }

  /** Writes in the top left corner of what was last drawn. */
  async label(text: string): Promise<void> {
    const { picture } = this.canvas;
    if (this.caption?.text !== text) this.caption = await drawCaption(text, Math.max(9, this.side / 32), picture.width);
    const { width, levels } = this.caption;
    const height = Math.min(this.caption.height, picture.height);
    this.canvas.fill(0, 0, width, height, inkOf([0, 0, 0]));
    for (let row = 0; row < height; row++)
      picture.data.set(levels.subarray(row * width, (row + 1) * width), row * picture.width);
  }
}
