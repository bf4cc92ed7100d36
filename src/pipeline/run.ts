// The one frame loop: source → the method's stages → objects → the receiver of the results.
import type { MotionEvent } from '../analysis/results.js';
import { type AnalysisSettings, type FrameResult, ObjectStage } from '../analysis/stage.js';
import { McurError } from '../errors.js';
import type { FrameSource } from '../frames/source.js';
import type { Method, Sampler, SeparatedFrame, SolveJob, Summary } from '../solver/method.js';
import { Chain, type Frame, immediate, type Stage } from '../solver/stage.js';
import { FramePool } from './frame-pool.js';
import { MissingLedger } from './missing.js';
import { ReadAhead } from './read-ahead.js';
import { type Reopen, SampleReader } from './sampler.js';
import type { Split, Splitter } from './split.js';

export interface RunResult extends FrameResult {
  split?: Split;
}

export interface Run extends Omit<SolveJob, 'format' | 'fps' | 'expectedFrames' | 'sample'> {
  source: FrameSource;
  /** Undefined for a pipe. */
  reopen?: Reopen;
  /** Undefined if the tracker has nothing to do. */
  analysis?: AnalysisSettings;
  /** Undefined unless L and S are wanted. */
  splitter?: Splitter;
  /** Called for every frame, in order. */
  onFrame(frame: RunResult): Promise<void>;
  /** Called for every event, once it is over. */
  onEvent?(event: MotionEvent): Promise<void>;
}

export async function runPipeline(method: Method, run: Run): Promise<Summary> {
  const { source, reopen, analysis, splitter, onFrame, onEvent, ...job } = run;
  const { format, fps, expectedFrames } = source;
  const sample: Sampler = async (request, use) => {
    const frames = await job.timed('decode', () => samples!.take(request));
    return use(frames).finally(() => pool.release(frames));
  };
  const wanted = analysis ? { ...job.wanted, mask: true } : job.wanted;
  const separator = method.start({ ...job, wanted, format, fps, expectedFrames, sample: reopen && sample });
  const objects = analysis && new ObjectStage(analysis, { ...job, format, fps });
  const ledger = source.mayLackPixels ? new MissingLedger(format) : undefined;
  const settle = immediate<SeparatedFrame, SeparatedFrame>(async function* (results) {
    for (const result of results) splitter?.keep(result);
    yield results.map((result) => ledger?.clear(result) ?? result);
  });
  const solving = ledger || splitter ? new Chain(separator.stages).add(settle) : separator.stages;
  const stages: Stage<Frame, FrameResult> = objects ? new Chain(solving).add(objects) : solving;
  const pool = new FramePool(job.workspace.heap, format, separator.attachmentBytes);
  const samples = reopen && new SampleReader(reopen, pool, expectedFrames);
  const input: ReadAhead = new ReadAhead(async (index) => {
    const frame = await pool.read(source, index);
    if (frame) ledger?.add(frame);
    if (frame && !input.ended) separator.inspect?.(frame);
    return frame;
  }, separator.readAhead);
  const inFlight: Frame[] = [];

  async function deliver(batches: AsyncIterable<FrameResult[]>): Promise<void> {
    let done = 0;
    for await (const batch of batches) {
      for (const result of batch) {
        // The tracker may have added an animal that keeps still.
        const known = (objects && ledger?.clear(result)) ?? result;
        await onFrame(splitter ? { ...known, split: splitter.take(known) } : known);
        for (const event of result.events ?? []) await onEvent?.(event);
      }
      done += batch.length;
    }
    // Only now, since a stage may look at frames again after it has passed them on.
    pool.release(inFlight.splice(0, done));
  }

  const next = (): Promise<Frame[]> => job.timed('decode', () => input.take(separator.batchSize));
  try {
    let frames = await next();
    if (frames.length === 0) throw new McurError('the input has no frames');
    for (; frames.length > 0; frames = await next()) {
      job.signal?.throwIfAborted();
      inFlight.push(...frames);
      await deliver(stages.push(frames));
    }
    if (ledger?.hasKnown === false) throw new McurError('every pixel of the input is NaN or marked by --missing');
    await deliver(stages.flush());
    for (const event of objects?.finish() ?? []) await onEvent?.(event);
    return await separator.finish();
  } finally {
    input.stop();
    await samples?.close();
  }
}
