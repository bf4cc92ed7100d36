import type { Address, Heap } from '../kernels/heap.js';
import { chromaSize, type FrameFormat, frameBytes, type Layout, type Picture } from './picture.js';

const NEUTRAL_CHROMA = 128;

/** Views of the workspace are told from ordinary arrays by their shared buffer. */
function inWorkspace(bytes: Uint8Array): boolean {
  return bytes.buffer instanceof SharedArrayBuffer;
}

/** Where kernels find `bytes`. An ordinary array is copied to a temporary, so call this inside `heap.scope`. */
export function addressOf(bytes: Uint8Array, heap: Heap): Address {
  if (inWorkspace(bytes)) return bytes.byteOffset;
  const address = heap.temporary(bytes.length);
  heap.u8(address, bytes.length).set(bytes);
  return address;
}

/** The addresses of the Y, Cb and Cr planes of a frame at `address`. */
export function planesOf(format: FrameFormat, address: Address): [y: Address, cb: Address, cr: Address] {
  const chroma = chromaSize(format);
  const cb = address + format.width * format.height;
  return [address, cb, cb + chroma.width * chroma.height];
}

/**
 * `picture` in another layout. The result is written to `into`, a view of the workspace that does not overlap the
 * picture, or else to a buffer of its own.
 */
export function convertPicture(picture: Picture, layout: Layout, heap: Heap, into?: Uint8Array): Picture {
  const format = { width: picture.width, height: picture.height, layout };
  const bytes = frameBytes(format);
  return heap.scope(() => {
    const target = into?.byteOffset ?? heap.temporary(bytes);
    convertFrame(picture, addressOf(picture.data, heap), layout, target, heap);
    const data = heap.u8(target, bytes);
    return { ...format, data: into ? data : data.slice() };
  });
}

/** `convertPicture` by address. Call it inside `heap.scope` or a task. */
export function convertFrame(from: FrameFormat, source: Address, layout: Layout, target: Address, heap: Heap): void {
  const { kernels } = heap;
  const { width, height } = from;
  const pixels = width * height;
  const to = { width, height, layout };
  const [y, cb, cr] = planesOf(from, source);
  const [, targetCb, targetCr] = planesOf(to, target);
  const fullChroma = (): Address => heap.temporary(pixels);
  const halve = (plane: Address, half: Address): void =>
    kernels.halvePlane(plane, width, height, half, (width + 1) >> 1, (height + 1) >> 1);
  const double = (half: Address, plane: Address): void => kernels.doubleChroma(half, plane, width, height);

  if (from.layout === layout) return kernels.copyBytes(target, source, frameBytes(to));
  if (from.layout === 'rgb') {
    if (layout === 'gray') return kernels.rgbToGray(source, target, pixels);
    if (layout === 'yuv444') return kernels.rgbToYuv444(source, target, targetCb, targetCr, pixels);
    const [fullCb, fullCr] = [fullChroma(), fullChroma()];
    kernels.rgbToYuv444(source, target, fullCb, fullCr, pixels);
    halve(fullCb, targetCb);
    return halve(fullCr, targetCr);
  }
  if (layout === 'rgb') {
    if (from.layout === 'gray') return kernels.grayToRgb(source, target, pixels);
    if (from.layout === 'yuv444') return kernels.yuv444ToRgb(y, cb, cr, target, pixels);
    const [fullCb, fullCr] = [fullChroma(), fullChroma()];
    double(cb, fullCb);
    double(cr, fullCr);
    return kernels.yuv444ToRgb(y, fullCb, fullCr, target, pixels);
  }

  kernels.copyBytes(target, y, pixels);
  if (layout === 'gray') return;
  if (from.layout === 'gray') return kernels.fillBytes(targetCb, NEUTRAL_CHROMA, frameBytes(to) - pixels);
  const resample = layout === 'yuv420' ? halve : double;
  resample(cb, targetCb);
  resample(cr, targetCr);
}
