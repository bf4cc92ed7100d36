import { McurError } from '../../errors.js';
import { type FrameFormat, frameBytes, type Picture } from '../../frames/picture.js';
import type { Size } from '../../frames/resize.js';
import type { MediaContext, Selection, VideoInput } from '../../media/input.js';
import type { Footage } from '../evaluate/options.js';
import { sizeText } from '../values.js';
import { nameOf, openFootage } from './footage.js';

/** What truth is matched with. */
export interface ScoredClip {
  name: string;
  format: FrameFormat;
  /** The size before `--scale`. Truth may have either size. */
  sourceSize?: Size;
  /** The number of a numbered folder's first file, whatever `--start` is. Undefined for a video. */
  firstFileNumber?: number;
  /** The levels and the channel that it was read with. A true background gets them too. */
  reading?: Selection['companionOf'];
}

interface Slot {
  picture: Picture;
  /** Undefined once the truth has ended. */
  number?: number;
}

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/**
 * A video counts from 0, and CDnet and ffmpeg number files from 1. Where a video meets files, the two start together.
 * Two folders, and labels that start later than that, are matched by number alone.
 */
function numberingOffset(clipStart: number | undefined, truthStart: number | undefined): number {
  if (truthStart === undefined) return -(clipStart ?? 0);
  return clipStart === undefined && truthStart === 1 ? 1 : 0;
}

/** Truth of any kind, looked up by rising frame numbers, with two frames in memory. */
export class TruthFrames {
  /** A frame's number in the truth, less its number in the clip. */
  offset = 0;
  /** Whether there is one picture only. */
  isStill = false;
  private slots: [current: Slot, next: Slot];

  private constructor(
    readonly name: string,
    readonly source: VideoInput,
    context: MediaContext,
  ) {
    const { format } = source;
    const slot = (): Slot => ({
      picture: { ...format, data: context.workspace.heap.allocateBytes(frameBytes(format)) },
    });
    this.slots = [slot(), slot()];
  }

  static async open(
    footage: Footage,
    clip: ScoredClip,
    selection: Selection,
    context: MediaContext,
  ): Promise<TruthFrames> {
    const name = nameOf(footage, 'the truth');
    const source = await openFootage(footage, selection, context);
    try {
      const { format, sourceSize = format } = clip;
      if (!sameSize(source.format, format) && !sameSize(source.format, sourceSize)) {
        const scaled = sameSize(format, sourceSize) ? '' : ` (${sizeText(format)} after --scale)`;
        const sizes = `${name} is ${sizeText(source.format)}, but ${clip.name} is ${sizeText(sourceSize)}${scaled}`;
        throw new McurError(`${sizes}; give truth of the same size`);
      }
      const truth = new TruthFrames(name, source, context);
      await truth.advance();
      await truth.advance();
      truth.isStill = truth.nextNumber === undefined;
      if (!truth.isStill) truth.offset = numberingOffset(clip.firstFileNumber, source.firstFileNumber);
      if (truth.offset !== 0) {
        const first = clip.firstFileNumber ?? 0;
        context.warn(
          `${name} counts from ${first + truth.offset} and ${clip.name} from ${first}, so their first frames are paired`,
        );
      }
      return truth;
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  /** The latest picture reached, and its number in the clip. */
  get current(): { picture: Picture; number: number } {
    const [{ picture, number }] = this.slots;
    return { picture, number: number! - this.offset };
  }

  /** The number in the clip of the picture after the current one, if there is any. */
  get nextNumber(): number | undefined {
    const [, { number }] = this.slots;
    return number === undefined ? undefined : number - this.offset;
  }

  /** The truth for the clip's frame of this number, if there is any. It is valid until the next call. */
  async at(number: number): Promise<Picture | undefined> {
    while ((this.nextNumber ?? Infinity) <= number) await this.advance();
    return this.current.number === number ? this.current.picture : undefined;
  }

  private async advance(): Promise<void> {
    const [spent, next] = this.slots;
    spent.number = (await this.source.read(spent.picture.data))?.number;
    this.slots = [next, spent];
  }
}
