import type { Grid } from './grid.js';
import { type PlanesSize, sizeAfter } from './planes.js';

/**
 * How far each place strays from its background, as three planes of half the working size, in quarter levels: luma
 * where the scene is in view, luma whatever is in view, and Cb and Cr together where the scene is in view.
 */
export function noiseSize({ full, workingHalvings }: Grid): PlanesSize {
  return sizeAfter({ ...full, channels: 3 }, workingHalvings + 1);
}

/** The noise of a place whose background is not known. */
export const UNKNOWN_NOISE = 255;
