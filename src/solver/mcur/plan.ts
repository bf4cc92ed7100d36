import { frameBytes } from '../../frames/picture.js';
import type { SolveJob } from '../method.js';
import { FILE_HORIZON, MOST_CANVAS_AREA, MOST_SAMPLES, MOST_VIEWS, PIPE_HORIZON } from './background/tuning.js';
import { lightMapBytes } from './illumination/light-map.js';
import { LONGEST_WINDOW, SHORTEST_WINDOW } from './illumination/tuning.js';
import { type Grid, workingSize } from './image/grid.js';
import { planesBytes } from './image/planes.js';
import { SETTLED } from './shots/tuning.js';
import { clamp } from '../../clamp.js';

const LARGEST_BATCH = 16;
// Bytes a pixel: of a view that is kept, of learning one, and of one frame's scratch and results.
const VIEW_BYTES = 9;
const LEARNING_BYTES = 5;
const BATCH_BYTES = 18;
/** The shares of the memory that go to batches and to the views that are kept. */
const BATCH_SHARE = 0.2;
const VIEW_SHARE = 0.1;

/** How a run divides its memory and its frames. It depends on neither the threads nor the outputs. */
export interface Plan {
  /** Frames worked on at once. */
  batchSize: number;
  /** Frames to read meanwhile, so that the decoder and the other threads keep going. */
  readAhead: number;
  /** Whether cuts and sudden changes of light may end a window. */
  cuts: boolean;
  /** Frames held until a change has proved to be a cut. */
  cutDelay: number;
  /** Views whose models are kept, in case they come back. */
  views: number;
  /** Frames that go on together, and those before them that their window of light takes in too. */
  block: number;
  overlap: number;
  /** A plate is taken from the first `horizon` frames of its view. */
  horizon: number;
  /** Whether those are sampled in a pass of their own. Otherwise they are held. */
  samplesAhead: boolean;
  /** Frames that there is room for beside a block: samples, or those around a moving camera's block. */
  spare: number;
  /** With this much memory, nothing above that bears on the results would be shortened. */
  ampleMemory: number;
}

export function planRun(job: SolveJob, grid: Grid): Plan {
  const { transform, absorbFrames, live } = job.settings;
  const pixels = grid.full.width * grid.full.height;
  const frame = frameBytes(grid.format) + planesBytes(grid.thumbnail);
  // The user's own matrix has a column for every frame, so the whole clip is one window.
  const whole = typeof transform === 'string' ? undefined : transform.columns;
  const sampling = MOST_SAMPLES * (2 * planesBytes(grid.thumbnail) + 2 * lightMapBytes(grid));
  const fit = (4 + MOST_CANVAS_AREA) * (whole ?? LONGEST_WINDOW) * lightMapBytes(grid);
  const lumas = (whole ?? LONGEST_WINDOW) * planesBytes(workingSize(grid));
  const fixedFor = (batchSize: number, views: number): number =>
    (LEARNING_BYTES + views * VIEW_BYTES + batchSize * BATCH_BYTES) * pixels + sampling + fit + lumas;

  const batchSize = clamp(Math.floor((BATCH_SHARE * job.memory) / (BATCH_BYTES * pixels)), 2, LARGEST_BATCH);
  const views = clamp(Math.floor((VIEW_SHARE * job.memory) / (VIEW_BYTES * pixels)), 1, MOST_VIEWS);
  const fixed = fixedFor(batchSize, views);
  const fewest = whole === undefined ? 2 * SHORTEST_WINDOW + 4 + batchSize : whole + batchSize;
  if (fixed + fewest * frame > job.memory) job.requireMemory(fixed + fewest * frame);
  const affordable = Math.max(fewest, Math.floor((job.memory - fixed) / frame));

  // The plate changes between windows, so they must be short beside the time to absorb.
  const window =
    whole ?? Math.floor(clamp(Math.min(affordable / 4, absorbFrames / 3), SHORTEST_WINDOW, LONGEST_WINDOW));
  const overlap = whole === undefined && !live ? Math.floor(window / 8) : 0;
  const cutDelay = whole === undefined && !live ? Math.min(SETTLED.changed + 2, Math.floor(affordable / 8)) : 0;
  const readAhead = live ? 1 : Math.min(LONGEST_WINDOW, Math.floor(affordable / 8));
  const maySample = job.sample !== undefined && whole === undefined && !live;
  const wished = Math.ceil(clamp(4 * absorbFrames, LONGEST_WINDOW, maySample ? FILE_HORIZON : PIPE_HORIZON));
  const mostSpare = maySample ? 2 * MOST_SAMPLES : PIPE_HORIZON;
  const spare = clamp(affordable - window - cutDelay - readAhead - batchSize, 4, mostSpare);
  const holdable = window - overlap + spare;
  const samplesAhead = maySample && Math.min(wished, job.expectedFrames ?? Infinity) > Math.min(holdable, mostSpare);
  const ampleFrames = (whole ?? LONGEST_WINDOW) + 2 * LONGEST_WINDOW + LARGEST_BATCH + mostSpare;
  return {
    batchSize: live ? 1 : batchSize,
    readAhead,
    cuts: whole === undefined,
    cutDelay,
    views,
    block: window - overlap,
    overlap,
    horizon: whole ?? (samplesAhead || live ? wished : Math.min(wished, holdable)),
    samplesAhead,
    spare,
    ampleMemory: Math.max(
      fixedFor(LARGEST_BATCH, MOST_VIEWS) + ampleFrames * frame,
      (MOST_VIEWS * VIEW_BYTES * pixels) / VIEW_SHARE,
    ),
  };
}
