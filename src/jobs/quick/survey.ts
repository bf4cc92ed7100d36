// The first pass of --quick. The method runs on the key frames alone, and what it sees decides what is decoded.
import { statSync } from 'node:fs';
import type { FrameResult } from '../../analysis/stage.js';
import { TUNING } from '../../analysis/tuning.js';
import { McurError } from '../../errors.js';
import type { Excerpt, FrameIndex, Stretch } from '../../media/frame-index.js';
import { hasReached, type Position } from '../../media/selection.js';
import { frameCount } from '../../media/sources/excerpt.js';
import { indexFrames } from '../../media/sources/seek.js';
import { inheritedDescriptor } from '../../media/sources/stream-source.js';
import { withMedia } from '../media-job.js';
import { DEFAULT_TIMES } from '../options.js';
import type { Plan } from '../plan.js';
import { withSession } from '../session.js';
import { chooseStretches } from './stretches.js';

/** With fewer key frames than this, the empty scene cannot be told from what passes through it. */
const FEWEST_KEYS = 8;
/** With fewer frames than this from one key frame to the next, a second pass costs more than it spares. */
const SHORTEST_GROUP = 4;
/** A shorter quiet stretch is not worth another ffmpeg, which has to start from a key frame. */
const LEAST_GAP_SECONDS = 2;

/** What to decode, or why all of it. */
export type QuickPlan = { excerpt: Excerpt; notice?: undefined } | { excerpt?: undefined; notice: string };

const whole = (reason: string): QuickPlan => ({ notice: `${reason}, so --quick scans all of it` });

/** Whoever opens the input next will say what is wrong with it. */
const unlessFaulty = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error: unknown) => (error instanceof McurError ? undefined : Promise.reject(error)));

function isFile(input: string): boolean {
  try {
    return inheritedDescriptor(input) === undefined && statSync(input).isFile();
  } catch {
    return false;
  }
}

function placeOf(position: Position, { times }: FrameIndex): number {
  const place = times.findIndex((time, index) => hasReached(position, index, time - times[0]));
  return place < 0 ? times.length : place;
}

/** Every candidate counts, since the tracker cannot judge what it sees only once. */
const isEmpty = ({ found, shot, pose, unreliable }: FrameResult): boolean =>
  found?.blobs.length === 0 && shot.view !== undefined && !pose && !unreliable;

/** The key frames that show only the empty scene. Undefined if any is damaged. */
function findEmptyKeys(input: string, plan: Plan, keys: Excerpt, group: number): Promise<Set<number> | undefined> {
  const { absorb } = plan.settings;
  const settings = {
    ...plan.settings,
    step: 1,
    absorb: typeof absorb === 'object' && 'frame' in absorb ? { frame: absorb.frame / group } : absorb,
  };
  const silent = { onEvent: undefined, onWarning: undefined };
  const onProgress: Plan['onProgress'] = ({ framesRead }) =>
    plan.onProgress?.({
      framesRead: Math.floor(framesRead * group),
      framesDone: 0,
      expectedFrames: frameCount({ ...keys, keysOnly: false }),
    });
  return withSession(input, { ...plan, ...silent, onProgress, settings, excerpt: keys }, async (session) => {
    const empty = new Set<number>();
    let shot = 0;
    await session.solve({
      wanted: { background: false, mask: true },
      async onFrame(frame) {
        if (isEmpty(frame) && frame.shot.index === shot) empty.add(frame.stamp.number);
        shot = frame.shot.index;
      },
    });
    return session.damage ? undefined : empty;
  });
}

export async function planQuick(input: string, plan: Plan): Promise<QuickPlan> {
  const { start, end, step, join, missing, eventGap = DEFAULT_TIMES.eventGap } = plan.settings;
  if (join) return whole(`${input} is joined with other inputs`);
  if (missing) return whole(`${input} comes with --missing`);
  if (!isFile(input)) return whole(`${input === '-' ? 'standard input' : input} is no video file`);
  const index = await unlessFaulty(
    withMedia({ ...plan, onWarning: undefined }, (context) => indexFrames({ args: ['-i', `file:${input}`] }, context)),
  );
  if (!index) return whole(`the frames of ${input} cannot be counted without decoding them`);

  const { times } = index;
  const range: Stretch = [start ? placeOf(start, index) : 0, end ? placeOf(end, index) : times.length];
  const keys = { index, stretches: [range], keysOnly: true };
  const count = frameCount(keys);
  const group = (range[1] - range[0]) / count;
  if (count < FEWEST_KEYS) return whole(`${input} has fewer than ${FEWEST_KEYS} key frames to scan`);
  if (group < SHORTEST_GROUP) return whole(`${input} has hardly any frames between its key frames`);
  const empty = await unlessFaulty(findEmptyKeys(input, plan, keys, group));
  if (!empty) return whole(`the key frames of ${input} cannot be read alone`);

  const fps = (times.length - 1) / (times.at(-1)! - times[0]);
  // Between them, the margins of two stretches let the tracker forget one visitor before it meets the next.
  const margin = Math.max(2 * step, Math.ceil((TUNING.memorySeconds * fps) / 2));
  // An event is over before frames are left out.
  const pause = 'frame' in eventGap ? eventGap.frame : eventGap.seconds * fps;
  const leastGap = Math.max(LEAST_GAP_SECONDS * fps, pause);
  const excerpt = { index, stretches: chooseStretches({ index, range, empty, fps, margin, leastGap }) };
  return frameCount(excerpt) < range[1] - range[0] ? { excerpt } : whole(`${input} has no quiet stretch`);
}
