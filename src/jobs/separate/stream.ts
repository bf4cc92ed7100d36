// `separateStream`. Its declarations name nothing of Node's.
import type { Picture } from '../../frames/picture.js';
import type { Frames } from '../options.js';
import { planSolve, refuseUnknown, SOLVE_OPTIONS } from '../plan.js';
import { withSession } from '../session.js';
import { unlessStopped } from '../stop.js';
import { choice, path } from '../values.js';
import { checkFrames, FRAME_OUTPUTS, solveInMemory, USUAL_OUTPUTS } from './in-memory.js';
import type { SeparatedFrame, StreamOptions } from './results.js';

/** The caller's frames, but never waited for once `signal` is aborted: a camera may not send another. */
function interruptible(frames: AsyncIterable<Picture>, signal: AbortSignal): AsyncIterable<Picture> {
  const iterator = frames[Symbol.asyncIterator]();
  const end = { done: true, value: undefined } as const;
  let isWaiting = false;
  const wrapper: AsyncIterator<Picture> = {
    async next() {
      isWaiting = true;
      const step = await unlessStopped(async () => iterator.next(), signal);
      isWaiting = step === undefined;
      return step ?? end;
    },
    async return() {
      const closing = Promise.resolve(iterator.return?.());
      // A generator answers only after the frame that it is waiting for.
      if (isWaiting) closing.catch(() => {});
      else await closing;
      return end;
    },
  };
  return { [Symbol.asyncIterator]: () => wrapper };
}

/**
 * Gives each frame's results in order, in bounded memory, and writes no file. The work waits for the loop that reads
 * them, and leaving that loop ends it.
 */
export async function* separateStream(
  source: string | Frames,
  options: StreamOptions = {},
): AsyncGenerator<SeparatedFrame, void, undefined> {
  if (typeof source === 'string') path('the input', source);
  else checkFrames('separateStream', source);
  refuseUnknown(options, [...SOLVE_OPTIONS, 'emit']);
  const kept = [options.emit ?? USUAL_OUTPUTS].flat().map((name) => choice('emit', name, FRAME_OUTPUTS));
  const plan = await planSolve(options);
  const leaving = new AbortController();
  const signal = AbortSignal.any([leaving.signal, ...(plan.signal ? [plan.signal] : [])]);
  const input = typeof source !== 'string' && Symbol.asyncIterator in source ? interruptible(source, signal) : source;

  let offered: { frame: SeparatedFrame; goOn(): void } | undefined;
  let isOver = false;
  let wake = (): void => {};
  const offer = async (frame: SeparatedFrame): Promise<void> => {
    const hand = (goOn: (value?: unknown) => void): void => {
      offered = { frame, goOn };
      wake();
    };
    await unlessStopped(() => new Promise(hand), signal);
    signal.throwIfAborted();
  };
  const work = withSession(input, { ...plan, signal }, (session) => solveInMemory(session, kept, offer));
  const ended = work.catch(() => {}).then(() => ((isOver = true), wake()));
  try {
    for (;;) {
      while (!offered && !isOver) await new Promise<void>((resolve) => (wake = resolve));
      if (!offered) return void (await work);
      const { frame, goOn } = offered;
      offered = undefined;
      yield frame;
      goOn();
    }
  } finally {
    leaving.abort();
    await ended;
  }
}
