// `evaluate` as the library has it. Its declarations name nothing of Node's.
import type { EvaluateOptions, Evaluation, Footage } from './options.js';
import { planEvaluation, runEvaluation } from './evaluate.js';

/** Does what `mcur eval` does: scores a run folder, a model, a video, images, or pictures in memory. */
export async function evaluate(estimate: Footage, options: EvaluateOptions): Promise<Evaluation> {
  return runEvaluation(estimate, await planEvaluation(options ?? {}));
}
