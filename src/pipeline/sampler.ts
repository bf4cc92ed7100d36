// Gives the solver samples of a file ahead of the main pass, in a pass of their own.
import type { FrameSource } from '../frames/source.js';
import type { SampleRequest } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';
import type { FramePool } from './frame-pool.js';
import { halve, Scout, SCOUT_STRIDE } from './scout.js';

/** Opens the input again at one of its frames, for about one in `stride` of those from there on. */
export type Reopen = (first: Frame, stride: number) => Promise<FrameSource>;

/** A round gap would catch whatever turns or blinks at a round rate in the same few poses, which then seem still. */
function primeUpTo(most: number): number {
  for (let divisor = 2; divisor * divisor <= most; divisor++) if (most % divisor === 0) return primeUpTo(most - 1);
  return Math.max(1, most);
}

/** Keeps half of the samples whenever there are too many. `missed` gets the frames since the last that was accepted. */
async function gather(
  read: () => Promise<Frame | undefined>,
  stride: number,
  { first, span, most, accepts, longestMiss }: SampleRequest,
  pool: FramePool,
  missed?: Frame[],
): Promise<Frame[]> {
  let kept: Frame[] = [];
  try {
    for (
      let count = 0, thinning = 1, misses = 0, at = first.index;
      at < first.index + span && misses * stride * thinning < longestMiss;
      count++
    ) {
      const frame = await read();
      if (!frame) break;
      at = frame.index + stride;
      const isDue = count % thinning === 0;
      if (isDue) misses = accepts(frame) ? 0 : misses + 1;
      if (isDue && misses === 0) {
        kept.push(frame);
        pool.release(missed?.splice(0) ?? []);
      } else if (isDue && missed) missed.push(frame);
      else pool.release([frame]);
      if (kept.length + (missed?.length ?? 0) < most) continue;
      kept = halve(kept, pool);
      missed?.push(...halve(missed.splice(0), pool));
      thinning *= 2;
    }
    return kept;
  } catch (error) {
    pool.release([...kept, ...(missed ?? [])]);
    throw error;
  }
}

export class SampleReader {
  /** Frames that were decoded only to reach the place that was asked for. */
  private passed = 0;
  private scout?: Scout;

  /** `expectedFrames` is what the input says of its length. */
  constructor(
    private readonly reopen: Reopen,
    private readonly pool: FramePool,
    private readonly expectedFrames = 0,
  ) {}

  /** The frames are the caller's to release. */
  async take(request: SampleRequest): Promise<Frame[]> {
    const { first, span, count, most } = request;
    if (this.scout || this.passed > Math.max(span, first.index)) return this.scoutFor(request);
    const gap = primeUpTo(Math.floor(Math.min(this.expectedFrames - first.index, span) / count));
    // A shot may be short, and a file shorter than it says. A pass that assumes nothing then finds what there is.
    const planned = await this.readPass(request, gap).catch(() => undefined);
    if (planned && (gap === 1 || 2 * planned.length >= Math.min(count, most - 1))) return planned;
    this.pool.release(planned ?? []);
    return this.readPass(request, 1);
  }

  async close(): Promise<void> {
    await this.scout?.close();
  }

  /** Reads about one frame in `stride`. */
  private async readPass(request: SampleRequest, stride: number): Promise<Frame[]> {
    const { pool } = this;
    const source = await this.reopen(request.first, stride);
    let index = request.first.index - stride;
    try {
      return await gather(() => pool.read(source, (index += stride)), stride, request, pool);
    } finally {
      this.passed += source.framesPassed?.() ?? 0;
      await source.close();
    }
  }

  private async scoutFor(request: SampleRequest): Promise<Frame[]> {
    const { first } = request;
    const scout = (this.scout ??= new Scout(await this.reopen(first, SCOUT_STRIDE), first.index, this.pool));
    const missed: Frame[] = [];
    const samples = await gather(() => scout.read(first), SCOUT_STRIDE, request, this.pool, missed);
    scout.putBack(missed, request);
    return samples;
  }
}
