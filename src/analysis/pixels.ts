import { addressOf } from '../frames/convert.js';
import { chromaSize, type Layout, type Picture } from '../frames/picture.js';
import type { Address, Heap } from '../kernels/heap.js';
import { BLUE_SHARE, GREEN_SHARE, RED_SHARE } from '../kernels/luma.js';
import { type Box, heightOf, widthOf } from '../frames/geometry.js';

/** Reads single pixels of a frame and its mask, in any layout. It lasts as long as the heap's scope. */
export class FramePixels {
  readonly width: number;
  readonly height: number;
  readonly layout: Layout;
  readonly frameAddress: Address;
  readonly maskAddress: Address;
  /** Y, Cb and Cr of the pixel that was read last. */
  readonly colour = new Float32Array(3);
  private readonly chromaWidth: number;
  private readonly chromaBytes: number;

  constructor(
    private readonly picture: Picture,
    readonly mask: Uint8Array,
    readonly heap: Heap,
  ) {
    const chroma = chromaSize(picture);
    this.layout = picture.layout;
    this.frameAddress = addressOf(picture.data, heap);
    this.maskAddress = addressOf(mask, heap);
    this.width = picture.width;
    this.height = picture.height;
    this.chromaWidth = chroma.width;
    this.chromaBytes = chroma.width * chroma.height;
  }

  read(column: number, row: number): void {
    const { colour, width } = this;
    const { data, layout } = this.picture;
    const at = row * width + column;
    if (layout === 'rgb') {
      colour[0] = RED_SHARE * data[3 * at] + GREEN_SHARE * data[3 * at + 1] + BLUE_SHARE * data[3 * at + 2];
      colour[1] = (data[3 * at + 2] - colour[0]) / (2 - 2 * BLUE_SHARE);
      colour[2] = (data[3 * at] - colour[0]) / (2 - 2 * RED_SHARE);
      return;
    }
    colour[0] = data[at];
    if (layout === 'gray') return;
    const cb = width * this.height + (layout === 'yuv444' ? at : (row >> 1) * this.chromaWidth + (column >> 1));
    colour[1] = data[cb] - 128;
    colour[2] = data[cb + this.chromaBytes] - 128;
  }

  /** Where an object that is now at `later` was, if the picture's edge left only `box` of it. */
  beyondEdge(box: Box, later: Box): Box {
    const [width, height] = [widthOf(later), heightOf(later)];
    return {
      left: box.left <= 0 ? Math.min(box.left, box.right - width) : box.left,
      top: box.top <= 0 ? Math.min(box.top, box.bottom - height) : box.top,
      right: box.right >= this.width ? Math.max(box.right, box.left + width) : box.right,
      bottom: box.bottom >= this.height ? Math.max(box.bottom, box.top + height) : box.bottom,
    };
  }

  touchesEdge({ left, top, right, bottom }: Box): boolean {
    return left <= 0 || top <= 0 || right >= this.width || bottom >= this.height;
  }
}
