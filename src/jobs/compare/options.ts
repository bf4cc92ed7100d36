import { METHOD_NAMES } from '../../solver/methods.js';
import type { EvaluateOptions } from '../evaluate/options.js';
import { RUNS_FOLDER, type SolveOptions } from '../options.js';

/** Lists are comma-separated. */
export interface CompareOptions extends SolveOptions, Pick<EvaluateOptions, 'stretch' | 'luma'> {
  methods?: string;
  maps?: boolean;
  gtMasks?: string;
  frames?: string;
  out?: string;
}

export const COMPARE_DEFAULTS = {
  /** bm takes longer than all the others together. */
  methods: METHOD_NAMES.filter((name) => name !== 'bm').join(','),
  out: `${RUNS_FOLDER}/{name}-compare`,
};
