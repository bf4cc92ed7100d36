import { McurError } from '../../errors.js';
import { convertFrame } from '../../frames/convert.js';
import { type FrameFormat, frameBytes } from '../../frames/picture.js';
import type { FrameStamp } from '../../frames/source.js';
import { type Address, HEAP_LIMIT } from '../../kernels/heap.js';
import type { SolveJob } from '../method.js';

export interface ClipSize {
  width: number;
  height: number;
  frames: number;
}

/** The gray levels of every frame, as bytes in the heap. */
export interface Clip extends ClipSize {
  lumas: Address[];
}

export interface StoredClip {
  clip: Clip;
  /** The frames as they came. */
  pictures: Address[];
  stamps: FrameStamp[];
}

/** Frames are allocated this many bytes at a time, since growing a shared memory interrupts every thread. */
const CHUNK_BYTES = 8 << 20;

/** A frame, and for RGB its gray levels too, in whole cache lines. */
function slotBytes(format: FrameFormat): number {
  const luma = format.layout === 'rgb' ? format.width * format.height : 0;
  return 64 * Math.ceil((frameBytes(format) + luma) / 64);
}

/** Reads the whole source. `workBytes` is what the caller will need besides, so that a refusal comes early. */
export async function readClip(job: SolveJob, workBytes: (size: ClipSize) => number): Promise<StoredClip> {
  const { source } = job;
  const { heap } = job.workspace;
  const { format } = source;
  const { width, height } = format;
  const slot = slotBytes(format);
  let granted = job.memory;
  const reserve = (frames: number): void => {
    const bytes = frames * slot + CHUNK_BYTES + slot + workBytes({ width, height, frames });
    if (bytes > HEAP_LIMIT) {
      throw new McurError(
        `this --method holds the whole clip, and ${frames} frames of ${width} × ${height} need ` +
          `${(bytes / 2 ** 30).toFixed(1)} GiB, over its limit of 4 GiB; use --scale, --step or the default method`,
      );
    }
    if (bytes > granted) job.requireMemory((granted = bytes));
  };
  reserve(source.expectedFrames ?? 1);

  const chunkFrames = Math.ceil(CHUNK_BYTES / slot);
  const pictures: Address[] = [];
  const lumas: Address[] = [];
  const stamps: FrameStamp[] = [];
  for (let address = 0; ; address += slot) {
    job.signal?.throwIfAborted();
    if (stamps.length % chunkFrames === 0) {
      reserve(stamps.length || 1);
      address = heap.allocate(chunkFrames * slot);
    }
    const stamp = await source.read(heap.u8(address, frameBytes(format)));
    if (!stamp) break;
    const luma = format.layout === 'rgb' ? address + frameBytes(format) : address;
    if (luma !== address) heap.scope(() => convertFrame(format, address, 'gray', luma, heap));
    pictures.push(address);
    lumas.push(luma);
    stamps.push(stamp);
  }
  if (stamps.length === 0) throw new McurError('expected at least one frame, but got none; check --start and --end');
  reserve(stamps.length);
  return { clip: { width, height, frames: stamps.length, lumas }, pictures, stamps };
}
