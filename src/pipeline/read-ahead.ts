import type { FrameSource } from '../frames/source.js';
import type { Frame } from '../solver/stage.js';
import type { FramePool } from './frame-pool.js';

/** Reads frames while the stages work on earlier ones, so that the decoder keeps going. */
export class ReadAhead {
  private readonly frames: Frame[] = [];
  private count = 0;
  private target = 0;
  private ended = false;
  private failure: { error: unknown } | undefined;
  private reading: Promise<void> | undefined;

  /** `depth` is how many frames may wait. A slow reader of the results thus slows the input. */
  constructor(
    private readonly source: FrameSource,
    private readonly pool: FramePool,
    private readonly depth: number,
  ) {}

  /** The next `count` frames, or fewer at the end of the source. */
  async take(count: number): Promise<Frame[]> {
    this.target = count;
    this.readOn();
    while (this.frames.length < count && this.reading) await this.reading;
    if (this.failure) throw this.failure.error;
    const taken = this.frames.splice(0, count);
    this.target = this.depth;
    this.readOn();
    return taken;
  }

  /** Starts no more reads. One that is under way ends when the source is closed. */
  stop(): void {
    this.ended = true;
  }

  private readOn(): void {
    if (this.reading || this.ended || this.frames.length >= this.target) return;
    this.reading = this.pool.read(this.source, this.count++).then(
      (frame) => {
        this.reading = undefined;
        if (frame) this.frames.push(frame);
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
