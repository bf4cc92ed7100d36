// Fits the images that guide a method, --plate and --roi, to the frames.
import { McurError } from '../../errors.js';
import { addressOf } from '../../frames/convert.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import { frameResizer, type Size } from '../../frames/resize.js';
import type { Heap } from '../../kernels/heap.js';
import { sizeText } from '../values.js';

export type ClipSize = { format: Size; sourceSize: Size };

/** An image may have the size of the source or, with --scale, that of the scaled frames. */
export function checkFit(flag: string, path: string, image: Size, clip: ClipSize): void {
  const sizes = [...new Set([clip.sourceSize, clip.format].map(sizeText))];
  if (sizes.includes(sizeText(image))) return;
  const video = sizes.length > 1 ? `${sizes[0]} (${sizes[1]} after --scale)` : sizes[0];
  throw new McurError(`${flag} ${path} is ${sizeText(image)}, but the video is ${video}; give an image of that size`);
}

export function resize(image: Picture, { width, height }: Size, heap: Heap): Picture {
  if (image.width === width && image.height === height) return image;
  const format = { width, height, layout: image.layout };
  const run = frameResizer(image, format, heap);
  return heap.scope(() => {
    const target = heap.temporary(frameBytes(format));
    run(addressOf(image.data, heap), target);
    return { ...format, data: heap.u8(target, frameBytes(format)).slice() };
  });
}
