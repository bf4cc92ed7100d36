// The public library. What is exported here is promised.
export type { AnimalsReport, MotionEvent, TrackedObject } from './analysis/results.js';
export { McurError, UsageError } from './errors.js';
export type { Layout, Picture } from './frames/picture.js';
export { benchmark } from './jobs/benchmark/library.js';
export type { Benchmark, BenchmarkOptions, BenchmarkRow } from './jobs/benchmark/options.js';
export type { EvaluateOptions, Evaluation, Footage, FrameScores, MaskScores } from './jobs/evaluate/options.js';
export { evaluate } from './jobs/evaluate/library.js';
export { measure } from './jobs/measure/library.js';
export type { MeasureOptions } from './jobs/measure/options.js';
export { report } from './jobs/report/library.js';
export type { Report, ReportOptions, ReportRow } from './jobs/report/options.js';
export { separate } from './jobs/separate/library.js';
export type { FloatPicture, FrameOptions, SeparatedFrame, Separation, StreamOptions } from './jobs/separate/results.js';
export { separateStream } from './jobs/separate/stream.js';
export type { Frames, Progress, SeparateOptions, SolveOptions } from './jobs/options.js';
export type { RunRecord, Scores, Settings } from './jobs/runs/record.js';
export type { FrameRange, Shot } from './outputs/shots.js';
export * from './tensor/index.js';
