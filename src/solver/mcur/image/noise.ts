import type { Planes } from './planes.js';

/** How far each pixel strays from the plate when nothing covers it, in levels. */
export interface NoiseMaps {
  luma: Planes;
  /** Cb and Cr at half size. Undefined for gray. */
  chroma?: Planes;
}

/** What each pixel's own noise adds to its threshold, in levels. */
export interface Margins {
  full: Planes;
  /** At the working size, and for colour at half of that. */
  working: Planes;
  colour?: Planes;
}
