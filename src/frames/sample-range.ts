// What values the deep samples of a clip take, in a way that stray pixels do not decide.
import type { Range, RawFormat, Samples } from './raw.js';

/** How many samples of each frame the percentiles are taken from. */
const SAMPLE_COUNT = 2048;
/** The share at each end of a frame's samples that is not its bulk. */
const TAIL = 0.01;
/** With less than this share between its extremes, a frame is a drawing or a mask, and has no bulk. */
const LEAST_BULK = 0.1;
/** A frame with a shorter side has too few pixels to tell a stray one. */
const LEAST_SIDE = 8;
/** The median size of the difference of two samples of Gaussian noise, in its standard deviations. */
const MEDIAN_DIFFERENCE = 0.954;
/** The noise is the median over this many of the first frames. */
const NOISE_FRAMES = 64;

export const spanOf = ({ low, high }: Range): number => high - low;

function union(first: Range | undefined, second: Range): Range {
  return first ? { low: Math.min(first.low, second.low), high: Math.max(first.high, second.high) } : second;
}

/** `all` covers every sample, and `solid` the values that a whole square of 3 × 3 pixels reaches. */
function extremes({ width, height, layout }: RawFormat, samples: Samples): { all: Range; solid: Range } {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < samples.length; at++) {
    const value = samples[at];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const all = { low: least, high: most };
  if (Math.min(width, height) < LEAST_SIDE) return { all, solid: all };
  const across = layout === 'rgb' ? 3 : 1;
  const down = across * width;
  let [low, high] = [Infinity, -Infinity];
  for (let row = down; row < (height - 1) * down; row += down) {
    for (let at = row + across; at < row + down - across; at++) {
      if (samples[at] >= low && samples[at] <= high) continue;
      let [darkest, brightest] = [Infinity, -Infinity];
      for (let middle = at - down; middle <= at + down; middle += down) {
        darkest = Math.min(darkest, samples[middle - across], samples[middle], samples[middle + across]);
        brightest = Math.max(brightest, samples[middle - across], samples[middle], samples[middle + across]);
      }
      low = Math.min(low, brightest);
      high = Math.max(high, darkest);
    }
  }
  // In pure noise the two may cross.
  return { all, solid: { low: Math.min(low, high), high: Math.max(low, high) } };
}

/** The same places in every frame. Steps of the golden ratio fall in with no row, column or channel. */
function scatter(samples: Samples): Float32Array {
  if (samples.length <= SAMPLE_COUNT) return Float32Array.from(samples);
  const picked = new Float32Array(SAMPLE_COUNT);
  for (let index = 0; index < SAMPLE_COUNT; index++) {
    picked[index] = samples[Math.floor(((index * 0.618_033_988_75) % 1) * samples.length)];
  }
  return picked;
}

/** Gathers the ranges of gray or RGB frames, whose samples must be finite. */
export class SampleRanges {
  /** The largest sample of all. */
  peak = 0;
  /** Where nearly all of the scene lies. Borders and saturated areas, which have one exact value, are not in it. */
  bulk?: Range;
  private varied?: Range;
  private blank?: Range;
  private previous?: Float32Array;
  private readonly differences: number[] = [];

  /** All but stray pixels. A blank frame counts only in a clip that has no others. */
  get extent(): Range {
    return this.varied ?? this.blank ?? { low: 0, high: 0 };
  }

  get isBlank(): boolean {
    return !this.varied;
  }

  /** Its standard deviation from frame to frame. Undefined until there are two frames. */
  get noise(): number | undefined {
    const sorted = this.differences.toSorted((a, b) => a - b);
    return sorted.length > 0 ? sorted[sorted.length >> 1] / MEDIAN_DIFFERENCE : undefined;
  }

  add(format: RawFormat, samples: Samples): void {
    const { all, solid } = extremes(format, samples);
    this.peak = Math.max(this.peak, all.high);
    const picked = scatter(samples);
    const sorted = picked.toSorted();
    // A hot or dead line can be more than a tail. It lies far from all that is solid.
    const slack = sorted[Math.floor(0.9 * sorted.length)] - sorted[Math.floor(0.1 * sorted.length)];
    const isNear = (value: number): boolean => value >= solid.low - slack && value <= solid.high + slack;
    const inner = sorted.filter((value) => isNear(value) && value !== solid.low && value !== solid.high);
    const tail = Math.floor(TAIL * inner.length);
    const bulk = { low: inner[tail], high: inner[inner.length - 1 - tail] };
    const hasBulk = inner.length >= LEAST_BULK * picked.length && spanOf(bulk) > 0;
    if (!hasBulk && spanOf(solid) === 0) return void (this.blank = union(this.blank, solid));
    if (hasBulk) this.bulk = union(this.bulk, bulk);
    this.varied = union(this.varied, hasBulk ? union(solid, bulk) : solid);
    const { previous } = this;
    if (previous?.length === picked.length && this.differences.length < NOISE_FRAMES) {
      this.differences.push(picked.map((value, at) => Math.abs(value - previous[at])).sort()[picked.length >> 1]);
    }
    this.previous = picked;
  }
}
