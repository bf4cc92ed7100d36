// X = L + S in the input's own units.
import { floatCount, widenPicture } from '../frames/floats.js';
import { forEachMissing } from '../frames/missing.js';
import type { Range } from '../frames/raw.js';
import type { Heap } from '../kernels/heap.js';
import { FrameQueue } from '../media/frame-queue.js';
import type { VideoInput } from '../media/input.js';
import type { SeparatedFrame } from '../solver/method.js';

/** Both are by rows, with each pixel's channels together, and are valid until the next frame's. */
export interface Split {
  lowRank: Float32Array;
  sparse: Float32Array;
}

/** A frame's samples are known when it is read, and its background when it is solved. Both wait here for its results. */
export class Splitter {
  private readonly samples = new FrameQueue();
  private readonly backgrounds = new FrameQueue();
  /** For each frame that waits. Undefined where its picture is in the input's units already. */
  private readonly ranges: (Range | undefined)[] = [];
  private readonly split: Split;

  /** No frame of `source` must have been read yet. */
  constructor(
    source: VideoInput,
    private readonly heap: Heap,
  ) {
    const count = floatCount(source.format);
    this.split = { lowRank: new Float32Array(count), sparse: new Float32Array(count) };
    source.onUnrounded = (frame) => {
      this.ranges.push(frame?.range);
      if (frame) this.samples.push(frame.samples);
    };
  }

  /** Call it for each frame as it leaves the method. */
  keep({ drawLowRank }: SeparatedFrame): void {
    drawLowRank!(this.split.lowRank);
    this.backgrounds.push(this.split.lowRank);
  }

  /** Call it for each frame afterwards. */
  take({ input, missing }: SeparatedFrame): Split {
    const { lowRank, sparse } = this.split;
    const range = this.ranges.shift();
    this.backgrounds.shift(lowRank);
    if (range) this.samples.shift(sparse);
    else widenPicture(input, sparse, this.heap);
    const { low, high } = range ?? { low: 0, high: 255 };
    const gain = (high - low) / 255;
    for (let at = 0; at < lowRank.length; at++) {
      lowRank[at] = low + gain * lowRank[at];
      sparse[at] -= lowRank[at];
    }
    const channels = sparse.length / (input.width * input.height);
    if (missing) forEachMissing(missing, (pixel) => void sparse.fill(0, channels * pixel, channels * (pixel + 1)));
    return this.split;
  }

  close(): void {
    this.samples.close();
    this.backgrounds.close();
  }
}
