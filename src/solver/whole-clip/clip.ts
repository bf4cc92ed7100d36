import { McurError } from '../../errors.js';
import { convertFrame } from '../../frames/convert.js';
import type { MissingPixels } from '../../frames/missing.js';
import { type FrameFormat, frameBytes } from '../../frames/picture.js';
import { type Address, HEAP_LIMIT } from '../../kernels/heap.js';
import type { SolveJob } from '../method.js';
import type { Frame } from '../stage.js';

export interface ClipSize {
  width: number;
  height: number;
  frames: number;
}

/** The gray levels of every frame, as bytes in the heap. */
export interface Clip extends ClipSize {
  lumas: Address[];
  /** Each frame's `MissingPixels`. Undefined if no frame has any. */
  missing?: (Address | undefined)[];
}

/** The pool's slots that are allocated and not yet used. */
const SPARE_BYTES = 8 << 20;

/** An RGB frame has its gray levels attached. The other layouts begin with them. */
export function lumaBytes({ width, height, layout }: FrameFormat): number {
  return layout === 'rgb' ? width * height : 0;
}

/** Holds every frame, within the memory limit. */
export class StoredClip {
  readonly frames: Frame[] = [];
  readonly clip: Clip;
  private granted: number;
  /** One mask often serves every frame. */
  private readonly masks = new Map<MissingPixels, Address>();

  /** `workBytes` is what the fit will need besides, so that a refusal comes early. */
  constructor(
    private readonly job: SolveJob,
    private readonly workBytes: (size: ClipSize) => number,
  ) {
    this.clip = { width: job.format.width, height: job.format.height, frames: 0, lumas: [] };
    this.granted = job.memory;
    this.reserve(job.expectedFrames ?? 1);
  }

  add(frames: Frame[]): void {
    const { format, workspace } = this.job;
    const { heap } = workspace;
    for (const { address, attachment, missing } of frames) {
      if (missing) (this.clip.missing ??= [])[this.clip.lumas.length] = this.store(missing);
      const luma = lumaBytes(format) > 0 ? attachment : address;
      if (luma !== address) heap.scope(() => convertFrame(format, address, 'gray', luma, heap));
      this.clip.lumas.push(luma);
    }
    this.clip.frames = this.frames.push(...frames);
    this.reserve(this.clip.frames);
  }

  private store(missing: MissingPixels): Address {
    if (!this.masks.has(missing)) {
      const copy = this.job.workspace.heap.allocateBytes(missing.length);
      copy.set(missing);
      this.masks.set(missing, copy.byteOffset);
    }
    return this.masks.get(missing)!;
  }

  private reserve(frames: number): void {
    const { format } = this.job;
    const { width, height } = format;
    const slot = 64 * Math.ceil((frameBytes(format) + lumaBytes(format)) / 64);
    const masks = (this.masks.size * width * height) / 4;
    const bytes = frames * slot + masks + SPARE_BYTES + slot + this.workBytes({ width, height, frames });
    if (bytes > HEAP_LIMIT) {
      throw new McurError(
        `this --method holds the whole clip, and ${frames} frames of ${width} × ${height} need ` +
          `${(bytes / 2 ** 30).toFixed(1)} GiB, over its limit of 4 GiB; use --scale, --step or the default method`,
      );
    }
    if (bytes > this.granted) this.job.requireMemory((this.granted = bytes));
  }
}
