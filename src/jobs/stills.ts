// The images that guide a method: --plate and --roi.
import { McurError } from '../errors.js';
import { addressOf, convertPicture } from '../frames/convert.js';
import { frameBytes, type Picture } from '../frames/picture.js';
import { frameResizer, type Size } from '../frames/resize.js';
import type { Heap } from '../kernels/heap.js';
import { type MediaContext, readImage } from '../media/input.js';
import type { ClipShape } from './memory.js';
import { sizeText } from './values.js';

/** An image may have the size of the source or, with --scale, that of the scaled frames. */
async function readFitting(flag: string, path: string, clip: ClipShape, context: MediaContext): Promise<Picture> {
  const image = await readImage(path, context);
  const sizes = [...new Set([clip.sourceSize, clip.format].map(sizeText))];
  if (sizes.includes(sizeText(image))) return image;
  const video = sizes.length > 1 ? `${sizes[0]} (${sizes[1]} after --scale)` : sizes[0];
  throw new McurError(`${flag} ${path} is ${sizeText(image)}, but the video is ${video}; give an image of that size`);
}

function resize(image: Picture, { width, height }: Size, heap: Heap): Picture {
  if (image.width === width && image.height === height) return image;
  const format = { width, height, layout: image.layout };
  const run = frameResizer(image, format, heap);
  return heap.scope(() => {
    const target = heap.temporary(frameBytes(format));
    run(addressOf(image.data, heap), target);
    return { ...format, data: heap.u8(target, frameBytes(format)).slice() };
  });
}

/** The user's empty scene, in the format of the frames. */
export async function readPlate(path: string, clip: ClipShape, context: MediaContext): Promise<Picture> {
  const { heap } = context.workspace;
  const image = await readFitting('--plate', path, clip, context);
  if (image.layout === 'gray' && clip.format.layout !== 'gray') {
    context.warn(`--plate ${path} is gray, but the video is stored as colour; add --gray, or give a plate in colour`);
  }
  return resize(convertPicture(image, clip.format.layout, heap), clip.format, heap);
}

/** One byte for each pixel of the frames: 255 where the image is not black, and 0 elsewhere. */
export async function readRoi(path: string, clip: ClipShape, context: MediaContext): Promise<Uint8Array> {
  const { width, height, layout, data } = await readFitting('--roi', path, clip, context);
  const inside = new Uint8Array(width * height).map((_, at) =>
    (layout === 'rgb' ? data[3 * at] | data[3 * at + 1] | data[3 * at + 2] : data[at]) ? 255 : 0,
  );
  const scaled = resize({ width, height, layout: 'gray', data: inside }, clip.format, context.workspace.heap);
  const roi = scaled.data.map((level) => (level < 128 ? 0 : 255));
  if (!roi.includes(255)) context.warn(`--roi ${path} is all black, so nothing is foreground; paint the region white`);
  return roi;
}
