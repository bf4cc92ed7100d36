// Runs one method for `compare`: scores every frame, and keeps a few for the figure.
import { McurError } from '../../errors.js';
import type { Picture } from '../../frames/picture.js';
import type { BackgroundScores } from '../../metrics/background.js';
import type { MaskScores } from '../../metrics/masks.js';
import type { SeparatedFrame } from '../../solver/method.js';
import { FramePicker } from '../../outputs/figures/picker.js';
import { snapshot, snapshotMask } from '../../outputs/figures/snapshot.js';
import type { Session } from '../session.js';
import { type Scorers, withScorers } from '../truth/scorers.js';
import type { ComparisonPlan } from './plan.js';

const CHOSEN_FRAMES = 4;

export interface Shot {
  number: number;
  input: Picture;
  mask: Picture;
  labels?: Picture;
  trueBackground?: Picture;
}

export interface Trial {
  /** The method's own time, without decoding or scoring. */
  seconds: number;
  scores: Partial<BackgroundScores & MaskScores>;
  shots: Shot[];
  damaged: boolean;
}

async function solve(session: Session, { backgrounds, masks }: Scorers, frames?: number[]): Promise<Trial | McurError> {
  const picker = new FramePicker<Shot>();
  const asked: Shot[] = [];
  let scoring = false;

  async function onFrame({ stamp: { number }, input, background, mask, foreground }: SeparatedFrame): Promise<void> {
    scoring = true;
    await backgrounds?.score(background!, number);
    const scored = await masks?.score({ ...input, data: mask! }, number);
    const shoot = (): Shot => ({
      number,
      input: snapshot(input),
      mask: snapshotMask(input, mask!),
      labels: scored && snapshotMask(input, scored.labels.data),
      trueBackground: backgrounds && snapshot(backgrounds.truth.current.picture),
    });
    if (frames?.includes(number)) asked.push(shoot());
    // Where there are labels, the choice rests on them, and so favours no method.
    if (!frames && scored) picker.offer(scored.counts.truePositives + scored.counts.falseNegatives, shoot);
    if (!frames && !masks) picker.offer(foreground, shoot);
    scoring = false;
  }

  try {
    await session.solve({ wanted: { background: backgrounds ? 'source' : false, mask: true }, onFrame });
  } catch (error) {
    if (error instanceof McurError && !scoring) return error;
    throw error;
  }
  for (const scorer of [backgrounds, masks])
    if (scorer?.truth.source.damage) session.context.warn(scorer.truth.source.damage);
  return {
    seconds: session.seconds.fit + session.seconds.mask,
    scores: { ...backgrounds?.means(), ...masks?.conclude() },
    shots: frames ? asked : picker.pick(CHOSEN_FRAMES),
    damaged: session.damage !== undefined,
  };
}

/**
 * Keeps the given frames, or else chooses some. A method's refusal is given back, since the others may still run.
 * A fault of the truth is thrown.
 */
export function runTrial(session: Session, plan: ComparisonPlan, frames?: number[]): Promise<Trial | McurError> {
  return withScorers(session, { ...plan, gt: session.plan.settings.gt }, (scorers) => solve(session, scorers, frames));
}
