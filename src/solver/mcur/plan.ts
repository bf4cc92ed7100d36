import { frameBytes } from '../../frames/picture.js';
import type { SolveJob } from '../method.js';
import type { Grid } from './image/grid.js';
import { planesBytes } from './image/planes.js';
import { lightMapBytes } from './illumination/light-map.js';
import { clamp } from './statistics.js';

const LONGEST_BLOCK = 72;
const SHORTEST_BLOCK = 6;
const MOST_SAMPLES = 80;
/** The longest stretch that the first plate is taken from. */
const FILE_HORIZON = 2048;
/** A pipe is kept waiting for this many frames at most: 12 s of live video. */
const PIPE_HORIZON = 300;
const LARGEST_BATCH = 16;
// Bytes a pixel: of the plates and maps that last, and of one frame's scratch and results.
const SCENE_BYTES = 14;
const BATCH_BYTES = 18;

/** How a run divides its memory and its frames. It depends on neither the threads nor the outputs. */
export interface Plan {
  /** Frames held at once. */
  capacity: number;
  /** The first plate is taken from this many frames. */
  horizon: number;
  /** Whether to read the horizon ahead in a pass of its own. */
  samplesAhead: boolean;
  /** Frames to read while a block is worked on, so that a decoder on a pipe keeps going. */
  readAhead: number;
  samples: number;
  /** Frames fitted at once, of which the last `overlap` are fitted again with the next. */
  block: number;
  overlap: number;
  /** Whether a sudden change of light may end a window. */
  cuts: boolean;
  /** Frames worked on at once. */
  batchSize: number;
  /** With this much memory, nothing above that bears on the results would be shortened. */
  ampleMemory: number;
}

export function planRun(job: SolveJob, grid: Grid): Plan {
  const { transform, absorbFrames } = job.settings;
  const pixels = grid.full.width * grid.full.height;
  const frame = frameBytes(grid.format);
  // The user's own matrix has a column for every frame, so the whole clip is one window.
  const whole = typeof transform === 'string' ? undefined : transform.columns;
  const batchSize = clamp(Math.floor((0.2 * job.memory) / (BATCH_BYTES * pixels)), 2, LARGEST_BATCH);
  const sampling = MOST_SAMPLES * (2 * planesBytes(grid.thumbnail) + 2 * lightMapBytes(grid));
  const fit = 6 * (whole ?? LONGEST_BLOCK) * lightMapBytes(grid);
  const fixed = (SCENE_BYTES + batchSize * BATCH_BYTES) * pixels + sampling + fit;
  const fewest = whole === undefined ? 2 * SHORTEST_BLOCK + 4 : whole + 1;
  if (fixed + fewest * frame > job.memory) job.requireMemory(fixed + fewest * frame);
  const affordable = Math.max(fewest, Math.floor((job.memory - fixed) / frame));

  // The plate changes between blocks, so they must be short beside the time to absorb.
  const block = whole ?? Math.floor(clamp(Math.min(affordable / 2, absorbFrames / 3), SHORTEST_BLOCK, LONGEST_BLOCK));
  const wished = Math.ceil(clamp(4 * absorbFrames, LONGEST_BLOCK, job.sample ? FILE_HORIZON : PIPE_HORIZON));
  const maySample = job.sample !== undefined && whole === undefined;
  const useful = Math.max(maySample ? 2 * MOST_SAMPLES : wished, 2 * block);
  const capacity = whole === undefined ? Math.min(affordable, useful) : fewest;
  const length = Math.min(wished, job.expectedFrames ?? Infinity);
  const samplesAhead = maySample && length > capacity;
  return {
    capacity,
    horizon: samplesAhead ? wished : Math.min(wished, capacity),
    samplesAhead,
    readAhead: Math.ceil(block / 2),
    samples: MOST_SAMPLES,
    block,
    overlap: whole === undefined ? Math.floor(block / 8) : 0,
    cuts: whole === undefined,
    batchSize,
    ampleMemory:
      (SCENE_BYTES + LARGEST_BATCH * BATCH_BYTES) * pixels +
      sampling +
      fit +
      Math.max(useful, 2 * LONGEST_BLOCK) * frame,
  };
}
