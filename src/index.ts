// The public library. What is exported here is promised.
export { McurError, UsageError } from './errors.js';
export type { Layout, Picture } from './frames/picture.js';
export type { EvaluateOptions, Evaluation, Footage, FrameScores, MaskScores } from './jobs/evaluate/options.js';
export { evaluate } from './jobs/evaluate/library.js';
export { type FrameOptions, separate, type Separation } from './jobs/separate/library.js';
export type { Frames, Progress, SeparateOptions, SolveOptions } from './jobs/options.js';
export type { RunRecord, Scores, Settings } from './jobs/runs/record.js';
export * from './tensor/index.js';
