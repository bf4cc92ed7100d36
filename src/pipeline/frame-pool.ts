import type { Address, Heap } from '../kernels/heap.js';
import type { FrameSource } from '../frames/source.js';
import { type FrameFormat, frameBytes } from '../frames/picture.js';
import type { Frame } from '../solver/stage.js';

/** Slots are allocated this many bytes at a time, since growing a shared memory interrupts every thread. */
const CHUNK_BYTES = 8 << 20;

const inCacheLines = (bytes: number): number => 64 * Math.ceil(bytes / 64);

/** The memory of all frames in flight. It grows to the most that are held at once. */
export class FramePool {
  private readonly pictureBytes: number;
  private readonly slotBytes: number;
  /** The last slot freed is used next, so slots that are never needed are never touched. */
  private readonly free: Address[] = [];

  constructor(
    private readonly heap: Heap,
    format: FrameFormat,
    attachmentBytes: number,
  ) {
    this.pictureBytes = frameBytes(format);
    this.slotBytes = inCacheLines(this.pictureBytes) + inCacheLines(attachmentBytes);
  }

  /** Reads the source's next frame into a slot. Gives undefined after the last. */
  async read(source: Pick<FrameSource, 'read'>, index: number): Promise<Frame | undefined> {
    const address = this.free.pop() ?? this.grow();
    let frame: Frame | undefined;
    try {
      const read = await source.read(this.heap.u8(address, this.pictureBytes));
      if (!read) return undefined;
      const { missing, ...stamp } = read;
      frame = { index, stamp, address, attachment: address + inCacheLines(this.pictureBytes) };
      if (missing) frame.missing = missing;
      return frame;
    } finally {
      if (!frame) this.free.push(address);
    }
  }

  release(frames: Frame[]): void {
    for (const { address } of frames) this.free.push(address);
  }

  private grow(): Address {
    const count = Math.ceil(CHUNK_BYTES / this.slotBytes);
    const first = this.heap.allocate(count * this.slotBytes);
    for (let slot = count - 1; slot > 0; slot--) this.free.push(first + slot * this.slotBytes);
    return first;
  }
}
