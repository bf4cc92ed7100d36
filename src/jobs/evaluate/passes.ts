// One pass over an estimate's backgrounds, and one over its masks.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { MediaContext } from '../../media/context.js';
import type { BackgroundScores } from '../../metrics/background.js';
import { grayLevels } from '../../metrics/gray.js';
import { type MaskScores, scoreMasks } from '../../metrics/masks.js';
import type { Footage, FrameScores } from './options.js';
import type { Progress } from '../options.js';
import { openBackgroundScorer, type ScoringOptions } from '../truth/background-scorer.js';
import type { Estimate } from './estimate.js';
import { openMaskScorer } from '../truth/mask-scorer.js';
import type { TruthFrames } from '../truth/truth-frames.js';

export interface PassJob {
  context: MediaContext;
  onRow(row: FrameScores): Promise<void>;
  onProgress?(progress: Progress): void;
  onDamage(warning: string): void;
}

/** A model is drawn and scored without any waiting, so signals need a turn made for them. */
async function* framesWithProgress(estimate: Estimate, job: PassJob): Estimate['frames'] {
  let framesDone = 0;
  for await (const frame of estimate.frames) {
    yield frame;
    job.onProgress?.({ framesRead: ++framesDone, framesDone, expectedFrames: estimate.expectedFrames });
    await yieldToEvents();
    job.context.signal?.throwIfAborted();
  }
}

function reportGaps(estimate: Estimate, truth: TruthFrames, lastWanted: number, job: PassJob): void {
  for (const damage of [estimate.damage(), truth.source.damage]) if (damage) job.onDamage(damage);
  const { nextNumber } = truth;
  if (nextNumber === undefined || nextNumber > lastWanted || estimate.isExcerpt || estimate.isStill) return;
  job.context.warn(`${estimate.name} ends before ${truth.name} does; frames from ${nextNumber} on are not scored`);
}

export async function scoreBackgrounds(
  estimate: Estimate,
  gt: Footage,
  options: ScoringOptions,
  job: PassJob,
): Promise<BackgroundScores & { frames: number }> {
  const scorer = await openBackgroundScorer(gt, estimate, job.context, options);
  const { truth } = scorer;
  let frames = 0;
  try {
    for await (const { picture, number } of framesWithProgress(estimate, job)) {
      // One image, such as a plate, stands for every frame of the truth.
      let frame = estimate.isStill ? truth.current.number : (number as number | undefined);
      for (; frame !== undefined; frame = estimate.isStill ? truth.nextNumber : undefined) {
        await job.onRow({ frame, ...(await scorer.score(picture, frame)) });
        frames++;
      }
    }
    reportGaps(estimate, truth, Infinity, job);
    return { frames, ...scorer.means() };
  } finally {
    await scorer.close();
  }
}

export async function scoreMaskFrames(
  estimate: Estimate,
  gtMasks: Footage,
  job: PassJob,
): Promise<MaskScores & { frames: number }> {
  const scorer = await openMaskScorer(gtMasks, estimate, job.context);
  try {
    for await (const { picture, number } of framesWithProgress(estimate, job)) {
      const frame = estimate.isStill && scorer.truth.isStill ? scorer.truth.current.number : number;
      const scored = await scorer.score(grayLevels(job.context.workspace.heap, picture), frame);
      if (scored) await job.onRow({ frame, ...scoreMasks(scored.counts) });
    }
    const scores = scorer.conclude();
    reportGaps(estimate, scorer.truth, scorer.lastNumber, job);
    return scores;
  } finally {
    await scorer.close();
  }
}
