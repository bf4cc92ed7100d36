import { addressOf, convertFrame, planesOf } from '../../frames/convert.js';
import { toLimitedRange } from '../../frames/levels.js';
import { type FrameFormat, frameBytes, type Layout, type Picture } from '../../frames/picture.js';
import type { Allocator } from '../../kernels/arena.js';
import type { Address, Heap } from '../../kernels/heap.js';

/** The form in which a file or an encoder takes its frames. */
export interface Packing {
  layout: Layout;
  limited?: boolean;
  /** A fourth byte for each RGB pixel, or a fourth plane. */
  alpha?: boolean;
  /** Repeats the last row and column of a 4:2:0 frame where their number is odd. */
  even?: boolean;
  /** Gray as black or white, eight pixels a byte. */
  bits?: boolean;
}

export interface Packer {
  format: FrameFormat;
  /** Gives the packed frame, in a buffer that the next call overwrites. */
  pack(picture: Picture, alpha?: Uint8Array): Uint8Array;
}

function padFrame(from: FrameFormat, source: Address, to: FrameFormat, target: Address, { kernels }: Heap): void {
  kernels.shiftPlane(source, from.width, from.height, 0, 0, target, to.width, to.height);
  const [, cb, cr] = planesOf(from, source);
  kernels.copyBytes(planesOf(to, target)[1], cb, 2 * (cr - cb));
}

export function createPacker(
  { width, height }: FrameFormat,
  packing: Packing,
  heap: Heap,
  memory: Allocator = heap,
): Packer {
  const { kernels } = heap;
  const { layout } = packing;
  const pixels = width * height;
  const unpadded = { width, height, layout };
  const format = packing.even ? { width: width + (width % 2), height: height + (height % 2), layout } : unpadded;
  const padded = format.width * format.height > pixels;
  const interleaved = packing.alpha && layout === 'rgb';
  const bytes = packing.bits ? Math.ceil(width / 8) * height : frameBytes(format) + (packing.alpha ? pixels : 0);
  const packed = heap.u8(memory.allocate(bytes), bytes);
  const target = packed.byteOffset;

  function alphaPlane(alpha?: Uint8Array): Address {
    if (alpha) return addressOf(alpha, heap);
    const opaque = heap.temporary(pixels);
    kernels.fillBytes(opaque, 255, pixels);
    return opaque;
  }

  function pack(picture: Picture, alpha?: Uint8Array): Uint8Array {
    let frame = addressOf(picture.data, heap);
    if (picture.layout !== layout) {
      const converted = padded || interleaved || packing.bits ? heap.temporary(frameBytes(unpadded)) : target;
      convertFrame(picture, frame, layout, converted, heap);
      frame = converted;
    }
    if (padded) {
      padFrame(unpadded, frame, format, target, heap);
      frame = target;
    }
    if (interleaved) kernels.rgbToRgba(frame, alphaPlane(alpha), target, pixels);
    else if (packing.bits) kernels.grayToBits(frame, target, width, height);
    else if (packing.limited) toLimitedRange(format, frame, target, heap);
    else if (frame !== target) kernels.copyBytes(target, frame, frameBytes(format));
    if (packing.alpha && !interleaved) kernels.copyBytes(target + frameBytes(format), alphaPlane(alpha), pixels);
    return packed;
  }

  return { format, pack: (picture, alpha) => heap.scope(() => pack(picture, alpha)) };
}
