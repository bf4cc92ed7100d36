import { UsageError } from '../../errors.js';
import { METHOD_NAMES, type MethodName, METHODS } from '../../solver/methods.js';
import { SHAPES, TRANSFORMS } from '../../tensor/transforms.js';
import { COMPARE_DEFAULTS, type CompareOptions } from './options.js';
import { DEFAULTS, type Unchecked } from '../options.js';
import { type Plan, planSolve } from '../plan.js';
import { checkScoring, type ScoringOptions } from '../truth/background-scorer.js';
import { choice, onOrOff, optional, path, refuse, wholeNumber } from '../values.js';

const MAX_FIGURE_FRAMES = 24;

export interface ComparisonPlan extends ScoringOptions {
  /** One for each row of the table. */
  entries: Plan[];
  /** Whether the rows differ by their maps, rather than by their methods. */
  maps: boolean;
  gtMasks?: string;
  /** The numbers of the frames to show. */
  frames?: number[];
  out: string;
}

const listed = (value: unknown): string[] => [
  ...new Set(
    String(value)
      .split(',')
      .map((item) => item.trim()),
  ),
];

function checkFrames(flag: string, value: unknown): number[] {
  const numbers = listed(value).map((item) => wholeNumber(flag, item, 0, 2 ** 31 - 1));
  return numbers.length <= MAX_FIGURE_FRAMES
    ? numbers
    : refuse(flag, `at most ${MAX_FIGURE_FRAMES} frames`, numbers.length);
}

function everyMap({ method, methods, transform, shape }: Unchecked<CompareOptions>): object[] {
  const clash = Object.entries({ '--methods': methods, '--M': transform, '--shape': shape }).find(([, value]) => value);
  if (clash) throw new UsageError(`--maps runs all twelve maps of one --method; leave ${clash[0]} out`);
  const withMaps = METHOD_NAMES.filter((name) => METHODS[name].defaults.shape);
  const chosen = choice('--method with --maps', method ?? DEFAULTS.method, withMaps);
  return TRANSFORMS.flatMap((transform) => SHAPES.map((shape) => ({ method: chosen, transform, shape })));
}

function everyMethod({ method, methods }: Unchecked<CompareOptions>, usual: string): { method: MethodName }[] {
  if (method !== undefined && methods !== undefined) throw new UsageError('give --methods or --method, not both');
  const names = listed(methods ?? method ?? usual);
  return names.map((name) => ({ method: choice(method ? '--method' : '--methods', name, METHOD_NAMES) }));
}

/** A plan for each method or map. A setting such as `rank` goes to every method that has it. */
export async function planVariants(
  options: Unchecked<CompareOptions>,
  usualMethods: string,
): Promise<Pick<ComparisonPlan, 'entries' | 'maps'>> {
  const maps = onOrOff('--maps', options.maps);
  const variants = maps ? everyMap(options) : everyMethod(options, usualMethods);
  return { entries: await Promise.all(variants.map((variant) => planSolve({ ...options, ...variant }))), maps };
}

export function titleOf({ settings: { method, transform, shape } }: Plan, maps: boolean): string {
  return maps ? `${transform} ${shape}` : method;
}

export async function planComparison(options: Unchecked<CompareOptions>): Promise<ComparisonPlan> {
  return {
    ...(await planVariants(options, COMPARE_DEFAULTS.methods)),
    ...checkScoring(options),
    gtMasks: optional('--gt-masks', options.gtMasks, path),
    frames: optional('--frames', options.frames, checkFrames),
    out: path('--out', options.out ?? COMPARE_DEFAULTS.out),
  };
}
