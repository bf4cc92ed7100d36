import type { Session } from '../session.js';
import { type BackgroundScorer, openBackgroundScorer, type ScoringOptions } from './background-scorer.js';
import { type MaskScorer, openMaskScorer } from './mask-scorer.js';

export interface Scorers {
  backgrounds?: BackgroundScorer;
  masks?: MaskScorer;
}

/** Lends `work` a scorer for each kind of truth that there is for the session's input. */
export async function withScorers<Result>(
  session: Session,
  truth: ScoringOptions & { gt?: string; gtMasks?: string },
  work: (scorers: Scorers) => Promise<Result>,
): Promise<Result> {
  const { context } = session;
  const clip = { ...session.clip, reading: session.source };
  const scorers: Scorers = {};
  try {
    if (truth.gt) scorers.backgrounds = await openBackgroundScorer(truth.gt, clip, context, truth);
    if (truth.gtMasks) scorers.masks = await openMaskScorer(truth.gtMasks, clip, context);
    return await work(scorers);
  } finally {
    await scorers.backgrounds?.close();
    await scorers.masks?.close();
  }
}
