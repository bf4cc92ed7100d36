/** A stretch of consecutive frames. */
export interface Bin {
  /** The number of its first frame. */
  frame: number;
  low: number;
  high: number;
  sum: number;
  count: number;
}

const MAX_BINS = 1024;

function merge(bin: Bin, later: Bin): Bin {
  return {
    frame: bin.frame,
    low: Math.min(bin.low, later.low),
    high: Math.max(bin.high, later.high),
    sum: bin.sum + later.sum,
    count: bin.count + later.count,
  };
}

/** One figure a frame, for a clip of any length: bins merge in pairs as it grows, and keep their extremes. */
export class Series {
  bins: Bin[] = [];
  private binLength = 1;

  add(frame: number, value: number): void {
    const { bins } = this;
    const single = { frame, low: value, high: value, sum: value, count: 1 };
    const last = bins.at(-1);
    if (last && last.count < this.binLength) {
      bins[bins.length - 1] = merge(last, single);
      return;
    }
    if (bins.length === MAX_BINS) {
      this.bins = Array.from({ length: MAX_BINS / 2 }, (_, pair) => merge(bins[2 * pair], bins[2 * pair + 1]));
      this.binLength *= 2;
    }
    this.bins.push(single);
  }

  get mean(): number {
    const { sum, count } = this.bins.reduce(merge);
    return sum / count;
  }
}
