import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Frame } from '../solver/stage.js';

/** Reading ahead goes in turns of this length, so that most of it falls while the other threads have work. */
const TURN_MILLISECONDS = 0.5;

/** Reads frames while the stages work on earlier ones, so that the decoder keeps going. */
export class ReadAhead {
  private readonly frames: Frame[] = [];
  private count = 0;
  /** The frames that `take` is waiting for. */
  private wanted = 0;
  ended = false;
  private failure: { error: unknown } | undefined;
  private isReading = false;
  private wake = (): void => {};

  /** `depth` is how many frames may wait. A slow reader of the results thus slows the input. */
  constructor(
    private readonly read: (index: number) => Promise<Frame | undefined>,
    private readonly depth: number,
  ) {}

  /** The next `count` frames, or fewer at the end of the source. */
  async take(count: number): Promise<Frame[]> {
    if (this.frames.length < count && !this.ended) {
      this.wanted = count;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        void this.readOn();
      });
    }
    if (this.failure) throw this.failure.error;
    const taken = this.frames.splice(0, count);
    this.wanted = 0;
    void this.readOn();
    return taken;
  }

  /** Starts no more reads. One that is under way ends when the source is closed. */
  stop(): void {
    this.ended = true;
  }

  private async readOn(): Promise<void> {
    if (this.isReading) return;
    this.isReading = true;
    try {
      for (let turnEnd = 0; !this.ended && this.frames.length < Math.max(this.wanted, this.depth);) {
        if (this.frames.length >= this.wanted && performance.now() > turnEnd) {
          await yieldToEvents();
          turnEnd = performance.now() + TURN_MILLISECONDS;
          if (this.ended) break;
        }
        const frame = await this.read(this.count++);
        if (frame) this.frames.push(frame);
        else this.ended = true;
        if (this.frames.length >= this.wanted) this.wake();
      }
    } catch (error) {
      this.ended = true;
      this.failure = { error };
    }
    this.isReading = false;
    this.wake();
  }
}
