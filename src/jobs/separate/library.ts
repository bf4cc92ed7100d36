// `separate` as the library has it. Its declarations name nothing of Node's.
import { UsageError } from '../../errors.js';
import { convertPicture } from '../../frames/convert.js';
import { frameBytes, type Picture } from '../../frames/picture.js';
import { cutOut } from './cutout.js';
import { VIDEO_NAMES } from '../runs/emit.js';
import type { Frames, SeparateOptions, SolveOptions } from '../options.js';
import { planSolve, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import type { RunRecord, Scores, Settings } from '../runs/record.js';
import { openScorer, planFiles, planJoined, separateFile } from './separate.js';
import { type Session, withSession } from '../session.js';
import { choice } from '../values.js';

export interface FrameOptions extends SolveOptions {
  /** Which videos to keep. The default is all three, and the others stay empty. */
  emit?: ('background' | 'foreground' | 'mask')[];
}

/** Pictures are in the layout of the frames, or gray with `gray`. Masks are gray, and 0 or 255. */
export interface Separation {
  plate: Picture;
  background: Picture[];
  foreground: Picture[];
  mask: Picture[];
  /** The rows of `metrics.csv`. `foreground` is 0 unless masks or foregrounds are kept. */
  metrics: ({ frame: number; time: number; foreground: number } & Partial<Scores>)[];
  /** Means over the frames, with `gt`. */
  scores?: Scores;
  settings: Settings;
  warnings: string[];
}

async function collect(session: Session, kept: string[]): Promise<Separation> {
  const { source, context, plan } = session;
  const { format } = source;
  const { heap } = context.workspace;
  const results: Pick<Separation, 'background' | 'foreground' | 'mask' | 'metrics'> = {
    background: [],
    foreground: [],
    mask: [],
    metrics: [],
  };
  const buffer = heap.allocateBytes(frameBytes(format));
  const copy = (picture: Picture): Picture => convertPicture(picture, picture.layout, heap);
  const scorer = await openScorer(session);
  try {
    const plate = await session.solve({
      wanted: {
        background: kept.includes('background') || scorer ? 'source' : false,
        mask: kept.includes('mask') || kept.includes('foreground'),
      },
      async onFrame({ stamp, input, background, mask, foreground }) {
        if (kept.includes('background')) results.background.push(copy(background!));
        if (kept.includes('foreground')) results.foreground.push(copy(cutOut(input, mask!, buffer, heap)));
        if (kept.includes('mask')) results.mask.push(copy({ ...format, layout: 'gray', data: mask! }));
        const scores = await scorer?.score(background!, stamp.number);
        results.metrics.push({ frame: stamp.number, time: stamp.time, foreground, ...scores });
      },
    });
    return { plate, ...results, scores: scorer?.means(), settings: plan.settings, warnings: context.warnings };
  } finally {
    await scorer?.close();
  }
}

async function separateFrames(frames: Frames, options: FrameOptions): Promise<Separation> {
  const candidate = Object(frames) as object;
  if (!(Symbol.iterator in candidate || Symbol.asyncIterator in candidate)) {
    throw new UsageError(
      `separate: expected a path, or frames such as [{ width, height, layout, data }], got ${frames}`,
    );
  }
  refuseUnknown(options, [...SOLVE_OPTIONS, 'emit']);
  const kept = [options.emit ?? VIDEO_NAMES].flat().map((name) => choice('emit', name, VIDEO_NAMES));
  return withSession(frames, await planSolve(options), (session) => collect(session, kept));
}

/** Does what `mcur separate` does for one input, or for several with `join`, and gives the run's record. */
export function separate(input: string | string[], options?: SeparateOptions): Promise<RunRecord>;
/** Separates frames in memory, and gives the results in memory. No file is written. */
export function separate(frames: Frames, options?: FrameOptions): Promise<Separation>;
export async function separate(
  input: string | string[] | Frames,
  options: SeparateOptions = {},
): Promise<RunRecord | Separation> {
  if (typeof input === 'string') return separateFile(input, await planFiles(options));
  if (Array.isArray(input) && typeof input[0] === 'string') {
    const plan = await planFiles(options);
    if (!plan.join)
      throw new UsageError(
        'separate: several paths are one recording only with join; add it, or call separate for each',
      );
    return separateFile(input[0], planJoined(input as string[], plan));
  }
  return separateFrames(input as Frames, options as FrameOptions);
}
