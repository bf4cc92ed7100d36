import { frameBytes } from '../../../frames/picture.js';
import type { Address, Heap } from '../../../kernels/heap.js';
import type { Frame } from '../../stage.js';
import type { Grid } from '../image/grid.js';
import { planesBytes } from '../image/planes.js';

/** Copies of frames that have gone by, with their thumbnails. Its memory is touched only as it fills. */
export class FrameBank<Kept extends Frame> {
  /** Earliest first. */
  frames: Kept[] = [];
  private readonly free: Pick<Frame, 'address' | 'attachment'>[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly grid: Grid,
  ) {}

  add(frame: Kept): void {
    const { heap, grid } = this;
    const [picture, thumbnail] = [frameBytes(grid.format), planesBytes(grid.thumbnail)];
    const allocate = (bytes: number): Address => heap.allocate(bytes);
    const { address, attachment } = this.free.pop() ?? { address: allocate(picture), attachment: allocate(thumbnail) };
    heap.kernels.copyBytes(address, frame.address, picture);
    heap.kernels.copyBytes(attachment, frame.attachment, thumbnail);
    this.frames.push({ ...frame, address, attachment });
  }

  keep(wanted: (frame: Kept, place: number) => boolean): void {
    const kept = this.frames.filter(wanted);
    this.free.push(...this.frames.filter((frame) => !kept.includes(frame)));
    this.frames = kept;
  }
}
