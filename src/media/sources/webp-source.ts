import { UndecodableError } from '../faults.js';
import { PageDecoder } from './page-decoder.js';
import type { RawFrame, RawSource } from './raw-source.js';
import { inspect } from './sharp-image.js';

/** An animated WebP, which ffmpeg cannot read. Undefined for a still one. */
export async function openAnimatedWebp(path: string): Promise<RawSource | undefined> {
  const { image, format } = await inspect(path, { page: 0 });
  const { pages: count = 1, delay = [] } = await image.metadata();
  if (count === 1) return undefined;
  let elapsed = 0;
  const isTimed = delay.length === count && !delay.includes(0);
  const times = isTimed ? [0, ...delay.map((milliseconds) => (elapsed += milliseconds) / 1000)] : undefined;
  const decoder = new PageDecoder(path, count);
  let damage: string | undefined;

  async function load(page: number, into: Uint8Array): Promise<boolean> {
    try {
      into.set((await decoder.decode(page)).data);
      return true;
    } catch (error) {
      if (!(error instanceof UndecodableError)) throw error;
      damage ??= `page ${page} could not be read`;
      return false;
    }
  }

  async function* frames(): AsyncGenerator<RawFrame> {
    for (let index = 0; index < count; index++) {
      yield { index, time: times?.[index], format, load: (into) => load(index, into) };
    }
  }

  const fps = times && count / times[count];
  return { format, count, fps, frames: frames(), damage: () => damage, close: async () => {} };
}
