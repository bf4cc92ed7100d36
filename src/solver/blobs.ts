// What a method hands to the tracker: the connected parts of a frame that differ from its background.
import type { Box } from '../frames/geometry.js';

export interface Blob extends Box {
  area: number;
  /** Its mean difference from the background in levels, with its sign and without. */
  brighter: number;
  contrast: number;
  /** The mean log-odds of its pixels beyond the decision level, in nats: 0.3 if it barely passed, 3 or more if plain. */
  evidence: number;
}

export interface Blobs {
  blobs: Blob[];
  /** Four numbers for each run, from the top down: its row, its first column, the column after its last, its blob. */
  runs: Int32Array;
}

export const NO_BLOBS: Blobs = { blobs: [], runs: new Int32Array() };

/** Makes `mask`, whose rows have `width` pixels, show the blobs that are objects and nothing else. */
export function paintBlobs({ runs }: Blobs, isObject: boolean[], mask: Uint8Array, width: number): void {
  mask.fill(0);
  for (let at = 0; at < runs.length; at += 4) {
    if (isObject[runs[at + 3]]) mask.fill(255, runs[at] * width + runs[at + 1], runs[at] * width + runs[at + 2]);
  }
}
