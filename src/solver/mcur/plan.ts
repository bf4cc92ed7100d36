import { frameBytes } from '../../frames/picture.js';
import type { SolveJob } from '../method.js';
import type { Grid } from './image/grid.js';
import { planesBytes } from './image/planes.js';
import { lightMapBytes } from './light/light-map.js';
import { clamp } from './statistics.js';

const LONGEST_BLOCK = 72;
const SHORTEST_BLOCK = 6;
const MOST_SAMPLES = 80;
/** The longest stretch that the first plate is taken from. */
const FILE_HORIZON = 2048;
/** A pipe is kept waiting for this many frames at most: 12 s of live video. */
const PIPE_HORIZON = 300;
const MOST_LANES = 16;
// Bytes a pixel: of the plates and maps that last, and of one frame's scratch and results.
const SCENE_BYTES = 14;
const LANE_BYTES = 18;

/** How a run divides its memory and its frames. It depends on neither the threads nor the outputs. */
export interface Plan {
  /** Frames held at once. */
  capacity: number;
  /** The first plate is taken from this many frames. */
  horizon: number;
  /** Whether to read the horizon ahead in a pass of its own. */
  scout: boolean;
  /**
   * Frames that are read before that pass, in slots beyond `capacity`. They change no result, and bring a short video's
   * peak memory close to a long one's.
   */
  headStart: number;
  /** Frames to hold while a block is worked on, so that a decoder on a pipe keeps going. */
  readAhead: number;
  samples: number;
  /** Frames fitted at once, of which the last `overlap` are fitted again with the next. */
  block: number;
  overlap: number;
  /** Whether a sudden change of light may end a window. */
  cuts: boolean;
  /** Frames worked on at once. */
  lanes: number;
}

export function planRun(job: SolveJob, grid: Grid): Plan {
  const { transform, absorbFrames } = job.settings;
  const pixels = grid.full.width * grid.full.height;
  const frame = frameBytes(grid.format);
  // The user's own matrix has a column for every frame, so the whole clip is one window.
  const whole = typeof transform === 'string' ? undefined : transform.columns;
  const lanes = clamp(Math.floor((0.2 * job.memory) / (LANE_BYTES * pixels)), 2, MOST_LANES);
  const survey = MOST_SAMPLES * (2 * planesBytes(grid.thumbnail) + 2 * lightMapBytes(grid));
  const fit = 6 * (whole ?? LONGEST_BLOCK) * lightMapBytes(grid);
  const fixed = (SCENE_BYTES + lanes * LANE_BYTES) * pixels + survey + fit;
  const fewest = whole === undefined ? 2 * SHORTEST_BLOCK + 4 : whole + 1;
  if (fixed + fewest * frame > job.memory) job.requireMemory(fixed + fewest * frame);
  const affordable = Math.max(fewest, Math.floor((job.memory - fixed) / frame));

  // The plate changes between blocks, so they must be short beside the time to absorb.
  const block = whole ?? Math.floor(clamp(Math.min(affordable / 2, absorbFrames / 3), SHORTEST_BLOCK, LONGEST_BLOCK));
  const wished = Math.ceil(clamp(4 * absorbFrames, LONGEST_BLOCK, job.reopen ? FILE_HORIZON : PIPE_HORIZON));
  const mayScout = job.reopen !== undefined && whole === undefined;
  const useful = Math.max(mayScout ? 2 * MOST_SAMPLES : wished, 2 * block);
  const capacity = whole === undefined ? Math.min(affordable, useful) : fewest;
  const length = Math.min(wished, job.source.expectedFrames ?? Infinity);
  const scout = mayScout && length > capacity;
  return {
    capacity,
    horizon: scout ? wished : Math.min(wished, capacity),
    scout,
    headStart: scout && job.source.isAtHand && affordable > capacity + block ? block + 1 : 0,
    readAhead: job.source.isAtHand ? 0 : 1.5 * block,
    samples: MOST_SAMPLES,
    block,
    overlap: whole === undefined ? Math.floor(block / 8) : 0,
    cuts: whole === undefined,
    lanes,
  };
}
