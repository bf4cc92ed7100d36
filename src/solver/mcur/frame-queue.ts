import { frameBytes } from '../../frames/picture.js';
import type { FrameSource, FrameStamp } from '../../frames/source.js';
import type { Address, Heap } from '../../kernels/heap.js';
import { spreadOver } from './statistics.js';

export interface HeldFrame {
  address: Address;
  stamp: FrameStamp;
}

/** Frames read ahead into a fixed number of slots, while the solver works on the earliest. */
export class FrameQueue {
  /** Earliest first. */
  readonly frames: HeldFrame[] = [];
  private readonly bytes: number;
  /** The last slot freed is used next, so slots that are never needed are never touched. */
  private readonly free: Address[];
  private target = 0;
  private ended = false;
  private failure: { error: unknown } | undefined;
  private reading: Promise<void> | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly source: FrameSource,
    capacity: number,
  ) {
    this.bytes = frameBytes(source.format);
    const step = 64 * Math.ceil(this.bytes / 64);
    const first = heap.allocate(capacity * step);
    this.free = Array.from({ length: capacity }, (_, slot) => first + (capacity - 1 - slot) * step);
  }

  /** Waits until `count` frames are held or the source has ended. Reading then goes on unseen up to `ahead`. */
  async fill(count: number, ahead = count): Promise<void> {
    this.target = Math.max(count, ahead);
    this.readOn();
    while (this.frames.length < count && this.reading) await this.reading;
    if (this.failure) throw this.failure.error;
  }

  /** Frees the earliest frames. */
  release(count: number): void {
    for (const { address } of this.frames.splice(0, count)) this.free.push(address);
    this.readOn();
  }

  /** Starts no more reads. One that is under way ends when the source is closed. */
  stop(): void {
    this.ended = true;
  }

  /**
   * Before the first `fill`: reads up to `horizon` frames of another source, and keeps an even spread of at most
   * twice `most` of them in the idle slots. They are valid until the first `fill`.
   */
  async sample(source: FrameSource, horizon: number, most: number): Promise<Address[]> {
    const spare = [...this.free];
    const room = Math.min(2 * most, spare.length - 1);
    // Only a file of raw frames can be relied on for its length. Other spreads are thinned as they grow.
    const length = source.skipsFreely && source.expectedFrames;
    const planned = length && new Set(spreadOver([...Array(Math.min(length, horizon)).keys()], Math.min(most, room)));
    let kept: Address[] = [];
    for (let index = 0, stride = 1; index < horizon; index++) {
      const wanted = planned ? planned.has(index) : index % stride === 0;
      const slot = spare[spare.length - 1];
      if (!(await source.read(wanted ? this.heap.u8(slot, this.bytes) : undefined))) break;
      if (!wanted) continue;
      spare.pop();
      kept.push(slot);
      if (kept.length <= room) continue;
      spare.push(...kept.filter((_, at) => at % 2 === 1));
      kept = kept.filter((_, at) => at % 2 === 0);
      stride *= 2;
    }
    return kept;
  }

  private readOn(): void {
    if (this.reading || this.ended || this.frames.length >= this.target) return;
    const address = this.free.pop();
    if (address === undefined) return;
    this.reading = this.source.read(this.heap.u8(address, this.bytes)).then(
      (stamp) => {
        this.reading = undefined;
        if (stamp) this.frames.push({ address, stamp });
        else this.ended = true;
        this.readOn();
      },
      (error: unknown) => {
        this.reading = undefined;
        this.ended = true;
        this.failure = { error };
      },
    );
  }
}
