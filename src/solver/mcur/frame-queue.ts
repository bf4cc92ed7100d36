import { frameBytes } from '../../frames/picture.js';
import type { FrameSource, FrameStamp } from '../../frames/source.js';
import type { Address, Heap } from '../../kernels/heap.js';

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

  /** Others may use them until the next `fill`. The last is the first to be used. */
  get idleSlots(): Address[] {
    return [...this.free];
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
