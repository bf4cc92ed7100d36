import { matrixAt } from '../linear/matrix.js';
import type { Method } from '../method.js';
import { allocateOnes } from '../whole-clip/background.js';
import { type ClipFitter, startWholeClip } from '../whole-clip/driver.js';

const fitter: ClipFitter = {
  anchored: true,
  workBytes: ({ frames }) => 4 * frames,
  fit: async ({ workspace }, { width, height, frames }, anchor) => ({
    weights: allocateOnes(workspace.heap, frames, 1),
    planes: matrixAt(anchor, 1, width * height),
  }),
};

/** Every frame's background is each pixel's median over time. */
export const medianMethod: Method = { start: (job) => startWholeClip(job, fitter) };
