// Runs one method on one sequence, and scores it.
import { convertPicture } from '../../frames/convert.js';
import type { Picture } from '../../frames/picture.js';
import type { Heap } from '../../kernels/heap.js';
import { colourQuality } from '../../metrics/cqm.js';
import { errorRates } from '../../metrics/masks.js';
import { resize } from '../guides/fit.js';
import type { Session } from '../session.js';
import type { ScoringOptions } from '../truth/background-scorer.js';
import { type Scorers, withScorers } from '../truth/scorers.js';
import type { TruthFrames } from '../truth/truth-frames.js';
import type { Measures } from './options.js';
import type { Sequence } from './sequences.js';

export interface Outcome {
  scores: Measures;
  frames: number;
  seconds: number;
  warnings: string[];
  damaged: boolean;
}

/** Gives a background's CQM against a still. Undefined unless both have colour. */
function colourScorer(
  { format }: Session['source'],
  truth: TruthFrames | undefined,
  heap: Heap,
): ((background: Picture) => number) | undefined {
  if (!truth?.isStill || format.layout === 'gray' || truth.source.format.layout === 'gray') return undefined;
  const expected = resize(convertPicture(truth.current.picture, 'rgb', heap), format, heap);
  return (background) => colourQuality(convertPicture(background, 'rgb', heap).data, expected.data);
}

async function solve(session: Session, { backgrounds, masks }: Scorers): Promise<Outcome> {
  const { source, context } = session;
  const qualityOf = colourScorer(source, backgrounds?.truth, context.workspace.heap);
  let quality = 0;
  await session.solve({
    wanted: { background: backgrounds ? 'source' : false, mask: Boolean(masks) },
    async onFrame({ stamp: { number }, input, background, mask }) {
      await backgrounds?.score(background!, number);
      await masks?.score({ ...input, data: mask! }, number);
      quality += qualityOf?.(background!) ?? 0;
    },
  });
  const frames = session.framesDone;
  const { recall, precision, f, pwc } = masks?.conclude() ?? {};
  const damage = [backgrounds, masks].flatMap((scorer) => scorer?.truth.source.damage ?? []);
  for (const warning of damage) context.warn(warning);
  return {
    scores: {
      ...backgrounds?.means(),
      cqm: qualityOf && quality / frames,
      ...(masks && { recall, precision, f, pwc, ...errorRates(masks.totals) }),
    },
    frames,
    seconds: +(session.seconds.fit + session.seconds.mask).toFixed(3),
    warnings: context.warnings,
    damaged: session.damage !== undefined || damage.length > 0,
  };
}

export function scoreSequence(session: Session, { gt, gtMasks }: Sequence, scoring: ScoringOptions): Promise<Outcome> {
  return withScorers(session, { ...scoring, gt, gtMasks }, (scorers) => solve(session, scorers));
}
