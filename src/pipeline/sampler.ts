// Gives the solver samples of a file ahead of the main pass, in a pass of their own.
import type { FrameSource } from '../frames/source.js';
import type { SampleRequest } from '../solver/method.js';
import type { Frame } from '../solver/stage.js';
import type { FramePool } from './frame-pool.js';

/** Opens the input again at one of its frames, for about one in `stride` of those from there on. */
export type Reopen = (first: Frame, stride: number) => Promise<FrameSource>;

/** A round gap would catch whatever turns or blinks at a round rate in the same few poses, which then seem still. */
function primeUpTo(most: number): number {
  for (let divisor = 2; divisor * divisor <= most; divisor++) if (most % divisor === 0) return primeUpTo(most - 1);
  return Math.max(1, most);
}

/** Reads about one frame in `stride`, and keeps half of them whenever there are too many. */
async function readSamples(reopen: Reopen, pool: FramePool, request: SampleRequest, stride: number): Promise<Frame[]> {
  const { first, span, most, accepts, longestMiss } = request;
  const source = await reopen(first, stride);
  let kept: Frame[] = [];
  try {
    for (
      let index = 0, thinning = 1, misses = 0;
      index * stride < span && misses * stride * thinning < longestMiss;
      index++
    ) {
      const frame = await pool.read(source, first.index + index * stride);
      if (!frame) break;
      const isDue = index % thinning === 0;
      if (isDue) misses = accepts(frame) ? 0 : misses + 1;
      if (isDue && misses === 0) kept.push(frame);
      else pool.release([frame]);
      if (kept.length < most) continue;
      pool.release(kept.filter((_, at) => at % 2 === 1));
      kept = kept.filter((_, at) => at % 2 === 0);
      thinning *= 2;
    }
    return kept;
  } catch (error) {
    pool.release(kept);
    throw error;
  } finally {
    await source.close();
  }
}

/** The frames are the caller's to release. `expectedFrames` is what the input says of its length. */
export async function takeSamples(
  reopen: Reopen,
  pool: FramePool,
  request: SampleRequest,
  expectedFrames = 0,
): Promise<Frame[]> {
  const { first, span, count, most } = request;
  const gap = primeUpTo(Math.floor(Math.min(expectedFrames - first.index, span) / count));
  // A shot may be short, and a file shorter than it says. A pass that assumes nothing then finds what there is.
  const planned = await readSamples(reopen, pool, request, gap).catch(() => []);
  if (2 * planned.length >= Math.min(count, most - 1)) return planned;
  pool.release(planned);
  return readSamples(reopen, pool, request, 1);
}
