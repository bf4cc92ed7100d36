// The options and results of `benchmark`. The library's users see these types, so they name nothing of Node's.
import type { EvaluateOptions } from '../evaluate/options.js';
import { type MethodOption, RUNS_FOLDER, type SolveOptions } from '../options.js';

export const BENCHMARK_OUT = `${RUNS_FOLDER}/{name}-benchmark`;

/** In the order in which SBI and CDnet list them. */
export const BACKGROUND_MEASURES = ['age', 'peps', 'pceps', 'msssim', 'psnr', 'cqm'] as const;
export const MASK_MEASURES = ['recall', 'specificity', 'fpr', 'fnr', 'pwc', 'precision', 'f'] as const;

export type Measure = (typeof BACKGROUND_MEASURES)[number] | (typeof MASK_MEASURES)[number];
export type Measures = Partial<Record<Measure, number>>;

export interface BenchmarkOptions extends Omit<SolveOptions, 'gt'>, Pick<EvaluateOptions, 'stretch' | 'luma'> {
  /** A list, or comma-separated. The default is `method` alone. */
  methods?: string | MethodOption[];
  /** All twelve maps of `method` instead. */
  maps?: boolean;
  /** The folder of the tables, in which `{name}` stands for the data set's. */
  out?: string;
  /** Run again what an earlier call has finished. */
  force?: boolean;
  /** Hears of each run as it begins. `onProgress` then follows it. */
  onRun?: (label: string) => void;
}

/** A row of `scores.csv`. A score is absent where there is no truth for it, or a run has failed. */
export interface BenchmarkRow extends Measures {
  /** The folders between the data set's and the sequence's. It is `overall` for the mean of all. */
  category: string;
  /** It is `mean` for a mean. */
  sequence: string;
  method: MethodOption;
  M?: string;
  shape?: string;
  frames?: number;
  /** The method's own time, without decoding or scoring. */
  seconds?: number;
  /** How many of the row's sequences the method's classifier was trained on. */
  trained: number;
}

export interface Benchmark {
  rows: BenchmarkRow[];
  /** The paths of `scores.csv`, `scores.md` and `scores.tex`. */
  files: string[];
  /** How many runs an earlier call had finished. */
  resumed: number;
  /** A line for each run that failed. */
  failures: string[];
  /** Whether part of an input or of its truth could not be read. */
  damaged: boolean;
}
