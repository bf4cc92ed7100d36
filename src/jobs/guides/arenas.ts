import { type Arenas, arenasOfBlobs, findArenas, gridOfArenas } from '../../analysis/arenas.js';
import { blobsOfMask } from '../../analysis/mask-blobs.js';
import { MOST_BLOBS } from '../../analysis/tuning.js';
import { McurError } from '../../errors.js';
import { type Box, heightOf, hull, widthOf } from '../../frames/geometry.js';
import type { Picture } from '../../frames/picture.js';
import type { MediaContext } from '../../media/input.js';
import type { Blobs } from '../../solver/blobs.js';
import { gridOf } from '../tracking-options.js';
import type { ClipSize } from './fit.js';
import { readRegion } from './roi.js';

/** A painted patch with less than this share of the largest is a slip of the brush. */
const LEAST_PATCH = 0.02;

/** What --arenas stands for. It takes the first frame of the scene, which `auto` needs. */
export async function readArenas(
  arenas: string,
  roi: Uint8Array | undefined,
  clip: ClipSize,
  context: MediaContext,
): Promise<(picture: Picture) => Arenas> {
  const { heap } = context.workspace;
  const { width, height } = clip.format;
  const patchesOf = (data: Uint8Array): Blobs => blobsOfMask(heap, data, { width, height, layout: 'gray', data });
  const refuse = (fault: string): never => {
    throw new McurError(`--arenas ${arenas}: ${fault}`);
  };
  if (arenas === 'auto') {
    return (picture) =>
      findArenas(heap, picture, roi) ??
      refuse('the first frame shows no arenas of one size; give COLUMNSxROWS with --roi, or a painted image');
  }
  const grid = gridOf(arenas);
  if (grid) {
    const boxes: Box[] = roi ? patchesOf(roi).blobs : [];
    const box = boxes.length > 0 ? boxes.reduce(hull) : { left: 0, top: 0, right: width, bottom: height };
    if (grid.columns > widthOf(box) || grid.rows > heightOf(box)) refuse('an arena would be smaller than a pixel');
    return () => gridOfArenas(grid.columns, grid.rows, box, clip.format);
  }
  const found = patchesOf(await readRegion('--arenas', arenas, clip, context));
  const largest = found.blobs.reduce((most, { area }) => Math.max(most, area), 0);
  const patches = found.blobs.filter(({ area }) => area >= LEAST_PATCH * largest);
  if (patches.length === 0) refuse('the image is all black; paint each arena white');
  if (patches.length > MOST_BLOBS) refuse(`the image has over ${MOST_BLOBS} patches; paint each arena white, on black`);
  return () => arenasOfBlobs(found, patches, clip.format);
}
