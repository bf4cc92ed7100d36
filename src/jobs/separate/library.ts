// `separate` as the library has it. Its declarations name nothing of Node's.
import { UsageError } from '../../errors.js';
import type { OutputName } from '../../outputs/catalogue.js';
import { ShotList } from '../../outputs/shots.js';
import type { Frames, SeparateOptions } from '../options.js';
import { planSolve, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import type { RunRecord } from '../runs/record.js';
import { type Session, withSession } from '../session.js';
import { choice } from '../values.js';
import { checkFrames, FRAME_OUTPUTS, solveInMemory, type USUAL_OUTPUTS } from './in-memory.js';
import type { FrameOptions, SeparatedFrame, Separation } from './results.js';
import { planFiles, planJoined, separateFile } from './separate.js';

const VIDEOS = ['background', 'foreground', 'mask'] as const;

async function collect(session: Session, kept: OutputName[]): Promise<Separation> {
  const lists: Pick<Separation, (typeof USUAL_OUTPUTS)[number] | 'lowRank' | 'sparse' | 'metrics' | 'plates'> = {
    ...{ background: [], foreground: [], mask: [], lowRank: [], sparse: [], plates: [] },
    ...{ metrics: [], objects: [], events: [] },
  };
  const shotList = new ShotList();
  function take(result: SeparatedFrame): void {
    const { frame, time, share, scores, objects = [] } = result;
    for (const name of VIDEOS) if (result[name]) lists[name].push(result[name]);
    for (const name of ['lowRank', 'sparse'] as const) if (result[name]) lists[name].push(result[name]);
    lists.metrics.push({ frame, time, foreground: share, ...scores });
    lists.objects.push(...objects);
    shotList.add({ ...result, stamp: { number: frame } });
  }
  const { plate, panorama, scores } = await solveInMemory(session, kept, take, {
    onEvent: kept.includes('events') ? async (event) => void lists.events.push(event) : undefined,
    savePlate: kept.includes('plates')
      ? async (view, picture) => void (lists.plates[view] = { ...picture, data: picture.data.slice() })
      : undefined,
  });
  return {
    plate,
    panorama: kept.includes('panorama') ? (panorama ?? plate) : undefined,
    ...lists,
    shots: shotList.shots,
    unreliable: shotList.unreliable,
    scores,
    settings: session.plan.settings,
    warnings: session.context.warnings,
  };
}

async function separateFrames(frames: Frames, options: FrameOptions): Promise<Separation> {
  checkFrames('separate', frames);
  refuseUnknown(options, [...SOLVE_OPTIONS, 'emit']);
  const kept = [options.emit ?? VIDEOS]
    .flat()
    .map((name) => choice('emit', name, [...FRAME_OUTPUTS, 'plates', 'panorama'] as const));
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
