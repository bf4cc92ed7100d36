// The one frame loop: source → the method's stages → the receiver of the results.
import { McurError } from '../errors.js';
import type { FrameSource } from '../frames/source.js';
import type { Method, Sampler, SeparatedFrame, SolveJob, Summary } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';
import { FramePool } from './frame-pool.js';
import { ReadAhead } from './read-ahead.js';
import { type Reopen, takeSamples } from './sampler.js';

export interface Run extends Omit<SolveJob, 'format' | 'fps' | 'expectedFrames' | 'sample'> {
  source: FrameSource;
  /** Undefined for a pipe. */
  reopen?: Reopen;
  /** Called for every frame, in order. */
  onFrame(frame: SeparatedFrame): Promise<void>;
}

export async function runPipeline(method: Method, { source, reopen, onFrame, ...job }: Run): Promise<Summary> {
  const { format, fps, expectedFrames } = source;
  const sample: Sampler = async (request, use) => {
    const frames = await job.timed('decode', () => takeSamples(reopen!, pool, request, expectedFrames));
    return use(frames).finally(() => pool.release(frames));
  };
  const separator = method.start({ ...job, format, fps, expectedFrames, sample: reopen && sample });
  const { stages, batchSize } = separator;
  const pool = new FramePool(job.workspace.heap, format, separator.attachmentBytes);
  // A decoder that writes to a cache needs no reader to keep it going.
  const input = new ReadAhead(source, pool, source.isAtHand ? 0 : separator.readAhead);
  const inFlight: Frame[] = [];

  async function deliver(batches: AsyncIterable<SeparatedFrame[]>): Promise<void> {
    let done = 0;
    for await (const batch of batches) {
      for (const result of batch) await onFrame(result);
      done += batch.length;
    }
    // Only now, since a stage may look at frames again after it has passed them on.
    pool.release(inFlight.splice(0, done));
  }

  const next = (): Promise<Frame[]> => job.timed('decode', () => input.take(batchSize));
  try {
    let frames = await next();
    if (frames.length === 0) throw new McurError('the input has no frames');
    for (; frames.length > 0; frames = await next()) {
      job.signal?.throwIfAborted();
      inFlight.push(...frames);
      await deliver(stages.push(frames));
    }
    await deliver(stages.flush());
    return await separator.finish();
  } finally {
    input.stop();
  }
}
