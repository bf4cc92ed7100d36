// Samples an input that cannot be sought in. Opening it again for each view would decode it once for each.
import type { FrameSource } from '../frames/source.js';
import type { SampleRequest } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';
import type { FramePool } from './frame-pool.js';

/** Frames from one sample to the next. A short view still gets several. */
export const SCOUT_STRIDE = 7;

/** One reader that stays ahead of the main pass. What it reads past the end of a view, it keeps for the next. */
export class Scout {
  private waiting: Frame[] = [];

  /** `source` gives one frame in `SCOUT_STRIDE`, from the frame with the index `next` on. */
  constructor(
    private readonly source: FrameSource,
    private next: number,
    private readonly pool: FramePool,
  ) {}

  /** Its next frame from `first` on. */
  async read(first: Frame): Promise<Frame | undefined> {
    for (;;) {
      const frame = this.waiting.shift() ?? (await this.readNew());
      if (!frame || frame.index >= first.index) return frame;
      this.pool.release([frame]);
    }
  }

  /** Takes back the frames that a request has turned down at its end, as far as there is room. */
  putBack(frames: Frame[], { most }: SampleRequest): void {
    this.waiting.unshift(...frames);
    while (this.waiting.length > most / 2) this.waiting = halve(this.waiting, this.pool);
  }

  close(): Promise<void> {
    return this.source.close();
  }

  private readNew(): Promise<Frame | undefined> {
    this.next += SCOUT_STRIDE;
    return this.pool.read(this.source, this.next - SCOUT_STRIDE);
  }
}

/** Keeps every other frame, and releases the rest. */
export function halve(frames: Frame[], pool: FramePool): Frame[] {
  pool.release(frames.filter((_, at) => at % 2 === 1));
  return frames.filter((_, at) => at % 2 === 0);
}
