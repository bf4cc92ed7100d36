// The user's --missing: one picture for every frame, or one a frame.
import { McurError } from '../../errors.js';
import { type MissingPixels, noneMissing, setMissing } from '../../frames/missing.js';
import { rawBytes, type RawFormat, samplesIn } from '../../frames/raw.js';
import type { Size } from '../../frames/resize.js';
import { borrow, giveBack } from '../blocks.js';
import type { MediaContext } from '../context.js';
import { onFile } from '../faults.js';
import type { RawFrame, RawSource } from '../sources/raw-source.js';

const LOSSY = /\.(jpe?g|jpe|jfif|webp|avif|mp4|m4v|webm)$/i;

/** The highest sample that stands for zero. Compression leaves no zero exact, so there it is half of white. */
function zeroLimit({ layout, sample, white, limited }: RawFormat, path: string): number {
  const isExact = (layout === 'gray' || layout === 'rgb') && !limited && !LOSSY.test(path);
  return isExact ? 0 : (white ?? (sample === 'u8' ? 255 : 65535)) / 2;
}

export class MissingMask {
  /** Whether it has one picture only. */
  isStill = false;
  private current?: { index: number; missing?: MissingPixels };
  private coming?: RawFrame;

  private constructor(
    private readonly path: string,
    private readonly source: RawSource,
    private readonly context: MediaContext,
  ) {}

  /** It closes `source`. */
  static async open(path: string, source: RawSource, size: Size, context: MediaContext): Promise<MissingMask> {
    const mask = new MissingMask(path, source, context);
    try {
      const [own, wanted] = [source.format, size].map(({ width, height }) => `${width}x${height}`);
      if (own !== wanted)
        throw new McurError(`--missing ${path} is ${own}, but the video is ${wanted}; give it in that size`);
      await mask.advance(false);
      await mask.at(0);
      mask.isStill = !mask.coming && !source.damage();
      return mask;
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  /** For the input's frame at this place, which must not fall from call to call. Undefined if all is known. */
  async at(index: number): Promise<MissingPixels | undefined> {
    while (this.coming && this.coming.index <= index) await this.advance(this.coming.index === index);
    if (this.isStill || this.current?.index === index) return this.current!.missing;
    throw new McurError(`--missing ${this.path} has no frame ${index}; give one image, or one for each frame`);
  }

  close(): Promise<void> {
    return this.source.close();
  }

  private advance(loads: boolean): Promise<void> {
    return onFile('read', this.path, async () => {
      if (loads) await this.load(this.coming!);
      this.coming = (await this.source.frames.next()).value;
    });
  }

  private async load({ format, index, load }: RawFrame): Promise<void> {
    const raw = borrow(rawBytes(format), this.context);
    if (await load(raw)) {
      const [samples, limit] = [samplesIn(format, raw), zeroLimit(format, this.path)];
      const [pixels, channels] = [format.width * format.height, format.layout === 'rgb' ? 3 : 1];
      let missing: MissingPixels | undefined;
      for (let at = 0; at < pixels * channels; at++) {
        if (!(Math.abs(samples[at]) <= limit)) setMissing((missing ??= noneMissing(pixels)), Math.floor(at / channels));
      }
      this.current = { index, missing };
    }
    giveBack(raw, this.context);
  }
}
