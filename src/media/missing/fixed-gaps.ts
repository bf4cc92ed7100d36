// Pixels that no frame shows, such as dead ones and those under a caption, can only be taken from around them.
import type { MissingPixels } from '../../frames/missing.js';
import type { FrameFormat } from '../../frames/picture.js';
import { type Channel, channelsOf, knownBytes } from './stand-ins.js';

/** The bytes beside one in its channel, and those at its corners. */
function around(at: number, { width, height, start, step }: Channel): { sides: number[]; corners: number[] } {
  const sample = (at - start) / step;
  const [x, y] = [sample % width, Math.floor(sample / width)];
  const [sides, corners]: number[][] = [[], []];
  for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
    for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++)
      (row === y || column === x ? sides : corners).push(start + (row * width + column) * step);
  }
  return { sides, corners };
}

/** Fills the gaps ring by ring from their edges. The order is worked out once, so a frame costs only its gaps. */
export class FixedGaps {
  /** For each unknown byte in turn: its place, how many it is the mean of, and their places. */
  private readonly steps: Int32Array;

  constructor(format: FrameFormat, missing: MissingPixels) {
    const known = knownBytes(format, missing);
    const steps: number[] = [];
    for (const channel of channelsOf(format)) {
      const { width, height, start, step } = channel;
      let ring = new Set<number>();
      for (let at = start; at < start + width * height * step; at += step) {
        if (!known[at] && around(at, channel).sides.some((side) => known[side])) ring.add(at);
      }
      for (let isEdge = true; ring.size > 0; isEdge = false) {
        const next = new Set<number>();
        for (const at of ring) {
          const { sides, corners } = around(at, channel);
          // Further in, the corners keep the edge's detail from being drawn out into streaks.
          const sources = (isEdge ? sides : [...sides, ...corners]).filter((other) => known[other]);
          steps.push(at, sources.length, ...sources);
          for (const side of sides) if (!known[side] && !ring.has(side)) next.add(side);
        }
        for (const at of ring) known[at] = 1;
        ring = next;
      }
    }
    this.steps = Int32Array.from(steps);
  }

  fill(frame: Uint8Array): void {
    const { steps } = this;
    for (let at = 0; at < steps.length; at += 2 + steps[at + 1]) {
      let sum = 0;
      for (let source = 0; source < steps[at + 1]; source++) sum += frame[steps[at + 2 + source]];
      frame[steps[at]] = Math.round(sum / steps[at + 1]);
    }
  }
}
