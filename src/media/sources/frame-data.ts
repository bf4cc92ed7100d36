import { borrow, giveBack } from '../blocks.js';
import { type ByteReader, FileReader } from '../byte-reader.js';
import type { MediaContext } from '../context.js';
import { CUT_SHORT } from '../faults.js';

/** The bytes of each frame in a stream: loaded if they are wanted, and passed over if not. */
interface FrameData {
  load(into: Uint8Array): Promise<boolean>;
  /** Moves past the current frame, whether or not it was loaded. Gives false if it was cut short. */
  pass(): Promise<boolean>;
  damage(): string | undefined;
}

export function frameData(reader: ByteReader, bytes: number, context: MediaContext): FrameData {
  let [loaded, whole] = [false, true];
  const load = async (into: Uint8Array): Promise<boolean> => {
    loaded = true;
    return (whole = (await reader.read(into)) === bytes);
  };
  const discard = async (): Promise<void> => {
    if (!(reader instanceof FileReader)) {
      const waste = borrow(bytes, context);
      await load(waste);
      return giveBack(waste, context);
    }
    reader.skip(bytes);
    whole = reader.position <= reader.size;
  };
  return {
    load,
    async pass() {
      if (!loaded) await discard();
      loaded = false;
      return whole;
    },
    damage: () => (whole ? undefined : CUT_SHORT),
  };
}
