// The eight orientations of TIFF and EXIF.
import type { Size } from '../../frames/resize.js';

/** Where a stored pixel (x, y) goes in the upright picture: to the pixel `origin + x across + y down`. */
export interface Placement extends Size {
  origin: number;
  across: number;
  down: number;
}

export function placement(stored: Size, orientation: number): Placement {
  const isSideways = orientation >= 5 && orientation <= 8;
  const { width, height } = isSideways ? { width: stored.height, height: stored.width } : stored;
  const [isMirrored, isUpsideDown] = [[2, 3, 6, 7].includes(orientation), [3, 4, 7, 8].includes(orientation)];
  const origin = (isMirrored ? width - 1 : 0) + (isUpsideDown ? (height - 1) * width : 0);
  const [column, row] = [isMirrored ? -1 : 1, isUpsideDown ? -width : width];
  return { width, height, origin, across: isSideways ? row : column, down: isSideways ? column : row };
}
