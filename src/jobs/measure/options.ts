// The options of `measure`. The library's users see these types, so they name nothing of Node's.
import type { MeasureFlags, SeparateOptions } from '../options.js';

export interface MeasureOptions
  extends MeasureFlags, Pick<SeparateOptions, 'force' | 'signal' | 'onWarning' | 'ffmpeg'> {
  /** Any of `summary`, `crossings`, `dlc`, `events`, `objects`, `objects.txt` and `activity`. */
  emit?: string | string[];
}
