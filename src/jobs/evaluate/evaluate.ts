import { accessSync, constants } from 'node:fs';
import { basename, join } from 'node:path';
import { McurError, UsageError } from '../../errors.js';
import type { MediaContext } from '../../media/context.js';
import { type CsvWriter, withCsv } from '../../media/formats/csv.js';
import { SCORE_NAMES } from '../../metrics/background.js';
import { MASK_SCORE_NAMES } from '../../metrics/masks.js';
import { realPath } from '../runs/earlier-run.js';
import type { EvaluateOptions, Evaluation, Footage } from './options.js';
import { type MediaJob, withMedia } from '../media-job.js';
import type { Unchecked } from '../options.js';
import { type Plan, planSolve, refuseUnknown } from '../plan.js';
import { replaceFile } from '../runs/replace-file.js';
import { EVAL_FILE } from '../runs/run-folder.js';
import { checkScoring, type ScoringOptions } from '../truth/background-scorer.js';
import { optional, path, refuse } from '../values.js';
import { isModel, withEstimate } from './estimate.js';
import { checkFootage, nameOf } from '../truth/footage.js';
import { type PassJob, scoreBackgrounds, scoreMaskFrames } from './passes.js';
import { findOutput, isLossy, type Run, runAt } from '../runs/find.js';

export const STANDARD_OUTPUT = '-';

export interface EvaluationPlan extends ScoringOptions, Pick<EvaluateOptions, 'gt' | 'gtMasks' | 'csv' | 'onFrame'> {
  resources: Plan;
}

export async function planEvaluation(options: Unchecked<EvaluateOptions>): Promise<EvaluationPlan> {
  const { gt, gtMasks, stretch, luma, csv, onFrame, ...resources } = options;
  const known = ['gt', 'gtMasks', 'stretch', 'luma', 'csv', 'threads', 'ffmpeg', 'signal'];
  refuseUnknown(options, [...known, 'onFrame', 'onProgress', 'onWarning']);
  if (gt === undefined && gtMasks === undefined) {
    throw new UsageError('there is nothing to score against; give --gt for backgrounds, or --gt-masks for masks');
  }
  if (onFrame !== undefined && typeof onFrame !== 'function') refuse('onFrame', 'a function', onFrame);
  return {
    gt: optional('--gt', gt, checkFootage),
    gtMasks: optional('--gt-masks', gtMasks, checkFootage),
    ...checkScoring({ stretch, luma }),
    csv: csv === false ? csv : optional('--csv', csv, path),
    onFrame: onFrame as EvaluateOptions['onFrame'],
    resources: await planSolve(resources),
  };
}

function backgroundsOf(run: Run, { warn }: MediaContext): string {
  const file = findOutput(run, ['model', 'background', 'plate']);
  if (!file)
    throw new McurError(`${run.folder} has no background to score; separate again with --emit model or background`);
  if (basename(file).startsWith('plate'))
    warn(`${run.folder} has no model or background video, so its plate is scored`);
  if (isLossy(file)) warn(`${file} is lossy, and its compression enters the scores; --emit background.mkv avoids that`);
  return file;
}

function masksOf(run: Run, { warn }: MediaContext): string {
  const file = findOutput(run, ['mask']);
  if (!file) throw new McurError(`${run.folder} has no masks to score; separate again with mask in --emit`);
  if (isLossy(file)) warn(`${file} is lossy, and its compression enters the scores; --emit mask.mkv avoids that`);
  return file;
}

/** Someone else's run can be scored too. */
function defaultCsv({ folder }: Run, { warn }: MediaContext): string | undefined {
  try {
    accessSync(folder, constants.W_OK);
    return join(folder, EVAL_FILE);
  } catch {
    return void warn(`${folder} cannot be written to, so there is no ${EVAL_FILE}; name another place with --csv`);
  }
}

/** The rows of the CSV are those of the backgrounds, or of the masks where only they are scored. */
async function score(
  estimate: Footage,
  run: Run | undefined,
  plan: EvaluationPlan,
  context: MediaJob,
  csv?: CsvWriter,
): Promise<Evaluation> {
  const { gt, gtMasks } = plan;
  const backgrounds = gt && run ? backgroundsOf(run, context) : estimate;
  const masks = gtMasks && run ? masksOf(run, context) : estimate;
  let status: Evaluation['status'] = 'done';
  const jobWriting = (rows?: CsvWriter): PassJob => ({
    context,
    onProgress: plan.resources.onProgress,
    async onRow(row) {
      plan.onFrame?.(row);
      await rows?.write(row);
    },
    onDamage(warning) {
      status = 'damaged';
      context.warn(warning);
    },
  });
  const ofBackgrounds = gt
    ? await withEstimate(backgrounds, plan.luma, context, (opened) =>
        scoreBackgrounds(opened, gt, plan, jobWriting(csv)),
      )
    : undefined;
  const ofMasks = gtMasks
    ? await withEstimate(masks, 'full', context, (opened) =>
        scoreMaskFrames(opened, gtMasks, jobWriting(gt ? undefined : csv)),
      )
    : undefined;
  const counts = ofBackgrounds && ofMasks && { frames: ofBackgrounds.frames, maskFrames: ofMasks.frames };
  return { frames: 0, ...ofBackgrounds, ...ofMasks, ...counts, status, warnings: context.warnings };
}

function checkPairing(estimate: Footage, { gt, gtMasks }: EvaluationPlan): void {
  const name = nameOf(estimate, 'the estimate');
  if (gtMasks && isModel(estimate)) throw new UsageError(`--gt-masks: ${name} holds no masks; name its run folder`);
  if (gtMasks && gt) {
    throw new UsageError(
      `${name} is no run folder, so it holds backgrounds or masks; give --gt or --gt-masks, not both`,
    );
  }
}

export async function runEvaluation(given: unknown, plan: EvaluationPlan): Promise<Evaluation> {
  const estimate = checkFootage('the estimate', given);
  const run = typeof estimate === 'string' ? runAt(estimate) : undefined;
  if (!run) checkPairing(estimate, plan);
  const columns = ['frame', ...(plan.gt ? SCORE_NAMES : MASK_SCORE_NAMES)];
  return withMedia(plan.resources, async (context) => {
    const file = plan.csv ?? (run && defaultCsv(run, context));
    const scoreInto = (csv?: CsvWriter): Promise<Evaluation> => score(estimate, run, plan, context, csv);
    if (!file) return scoreInto();
    if (file === STANDARD_OUTPUT) return withCsv(process.stdout, columns, scoreInto);
    if (
      [estimate, plan.gt, plan.gtMasks].some((read) => typeof read === 'string' && realPath(read) === realPath(file))
    ) {
      throw new UsageError(`--csv would overwrite ${file}, which is being read; choose another name`);
    }
    return { ...(await replaceFile(file, (partial) => withCsv(partial, columns, scoreInto))), csv: file };
  });
}
