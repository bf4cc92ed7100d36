import { frameBytes } from '../../frames/picture.js';
import type { FrameSource } from '../../frames/source.js';
import { arenaOf } from '../blocks.js';
import type { MediaContext } from '../context.js';
import { knownBytes, UNSEEN } from './stand-ins.js';

const MOST_SAMPLES = 32;
const LEAST_SAMPLES = 6;
/** Larger frames get fewer samples. */
export const SAMPLE_BYTES = 32 << 20;

/** The step between frames at which an input of this length gives enough samples. It is odd, since masks often alternate. */
export const sampleStep = (frames = 0): number => Math.floor(frames / MOST_SAMPLES) | 1;

/** The median of each byte over the frames in which it is known, from frames spread evenly over `source`. */
export async function usualScene(source: FrameSource, context: MediaContext): Promise<Uint8Array> {
  const { heap } = context.workspace;
  const bytes = frameBytes(source.format);
  const most = Math.max(LEAST_SAMPLES, Math.min(MOST_SAMPLES, Math.floor(SAMPLE_BYTES / bytes)));
  const arena = arenaOf(context);
  const frame = heap.u8(arena.allocate(bytes), bytes);
  let [samples, stride] = [[] as Uint8Array[], 1];
  try {
    for (let index = 0, read; (read = await source.read(frame)); index++) {
      if (index % stride !== 0) continue;
      const known = knownBytes(source.format, read.missing);
      samples.push(known.map((isKnown, at) => (isKnown ? frame[at] || 1 : UNSEEN)));
      if (samples.length > most) [samples, stride] = [samples.filter((_, at) => at % 2 === 0), 2 * stride];
    }
  } finally {
    await source.close();
    arena.release();
  }
  const column = new Uint8Array(samples.length);
  return new Uint8Array(bytes).map((_, at) => {
    for (let sample = 0; sample < column.length; sample++) column[sample] = samples[sample][at];
    const unseen = column.sort().lastIndexOf(UNSEEN) + 1;
    return column[(unseen + column.length) >> 1] ?? UNSEEN;
  });
}
