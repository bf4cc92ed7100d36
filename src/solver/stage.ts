import type { MissingPixels } from '../frames/missing.js';
import type { FrameStamp } from '../frames/source.js';
import type { Address } from '../kernels/heap.js';

/** A frame in the pipeline's pool. It stays there until its results have been delivered. */
export interface Frame {
  /** Its place among the frames of the run, from 0. */
  index: number;
  stamp: FrameStamp;
  address: Address;
  /** Room that travels with the frame, for what one stage leaves to the next. */
  attachment: Address;
  /** Its unknown pixels, if it has any. The picture has stand-ins there. */
  missing?: MissingPixels;
}

/**
 * One step of the work. It sees every frame once, in order, and gives one result for each, in order. A batch of results
 * is valid until the next is asked for. Results must not depend on how the frames are divided into batches.
 */
export interface Stage<In, Out> {
  /** The most frames that it holds back. */
  readonly delay: number;
  push(frames: In[]): AsyncIterable<Out[]>;
  /** Gives what it still holds, after the last frame. */
  flush(): AsyncIterable<Out[]>;
}

/** Stages in a row, which are a stage again. */
export class Chain<In, Out> implements Stage<In, Out> {
  readonly delay: number;
  readonly push: Stage<In, Out>['push'];
  readonly flush: Stage<In, Out>['flush'];

  constructor(stage: Stage<In, Out>) {
    this.delay = stage.delay;
    this.push = stage.push.bind(stage);
    this.flush = stage.flush.bind(stage);
  }

  add<Next>(next: Stage<Out, Next>): Chain<In, Next> {
    const { delay, push, flush } = this;
    return new Chain({
      delay: delay + next.delay,
      async *push(frames) {
        for await (const batch of push(frames)) yield* next.push(batch);
      },
      async *flush() {
        for await (const batch of flush()) yield* next.push(batch);
        yield* next.flush();
      },
    });
  }
}

/** A stage that holds no frame back. */
export function immediate<In, Out>(push: Stage<In, Out>['push']): Stage<In, Out> {
  return { delay: 0, push, flush: async function* () {} };
}
