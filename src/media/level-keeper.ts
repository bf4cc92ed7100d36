import type { Range, RawFormat } from '../frames/raw.js';
import { SampleRanges } from '../frames/sample-range.js';
import type { MediaContext } from './context.js';
import { addFrame, checkedPeak, chooseLevels, isClipped, type Levels, needsMeasuring } from './levels.js';
import type { Selection } from './selection.js';

/** Holds the levels of one opening. Unless they were given or measured, the first frame that is not blank decides. */
export class LevelKeeper {
  /** Undefined for samples that are read as they are coded, and until a frame has decided. */
  levels?: Levels;
  private readonly inherited?: Levels;
  private mayClip = false;

  constructor(
    private readonly name: string,
    format: RawFormat,
    { levels, companionOf }: Pick<Selection, 'levels' | 'companionOf'>,
    measured: SampleRanges | undefined,
    private readonly context: MediaContext,
  ) {
    const deep = format.sample !== 'u8';
    this.inherited = companionOf?.levels;
    if (levels) this.levels = { ...levels, deep, given: true };
    else if (this.inherited?.given && this.inherited.deep === deep) this.levels = this.inherited;
    else if (measured) this.adopt(format, measured);
  }

  /** The levels for this frame, which is in the workspace. In a folder, it may have another depth than the rest. */
  levelsOf(format: RawFormat, frame: Uint8Array, index: number): Range | undefined {
    const { heap } = this.context.workspace;
    const deep = format.sample !== 'u8';
    if (!needsMeasuring(format)) return this.levels?.given && this.levels.deep === deep ? this.levels : undefined;
    if (!this.levels?.deep) {
      const ranges = new SampleRanges();
      addFrame(ranges, format, frame, index, heap);
      if (ranges.isBlank || this.levels) return chooseLevels(this.name, format, ranges, this.inherited).levels;
      this.mayClip = true;
      return this.adopt(format, ranges);
    }
    const peak = checkedPeak(format, frame, index, heap);
    if (this.mayClip && isClipped(format, frame, peak, this.levels, heap)) {
      this.mayClip = false;
      const range = `${this.levels.low}..${this.levels.high}`;
      const remedy = 'give a file or --levels, or the first frame sets the range';
      this.context.warn(`${this.name} has values outside ${range}, which are clipped; ${remedy}`);
    }
    return this.levels;
  }

  private adopt(format: RawFormat, ranges: SampleRanges): Levels {
    const { levels, notice } = chooseLevels(this.name, format, ranges, this.inherited);
    if (notice) this.context.warn(notice);
    return (this.levels = levels);
  }
}
