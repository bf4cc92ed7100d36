// Tells which of the frames that lie ahead show the view that is being learned.
import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import type { Frame } from '../../stage.js';
import { brightPlane, frameThumbnail, type Grid } from '../image/grid.js';
import { allocatePlanes, copyPlanes, type Planes, planesAt } from '../image/planes.js';
import { type Pose, STILL } from '../../../frames/pose.js';
import type { Target } from '../registration/reference.js';
import { edgeCorrelation } from '../shots/appearance.js';
import { shareOfSide } from '../shots/camera-track.js';
import { KeyFrame } from '../shots/key-frame.js';
import { FARTHEST_SHAKE, STILL_EDGES } from '../shots/tuning.js';
import { spreadOver } from '../statistics.js';
import { GLIMPSED } from './tuning.js';

export class SampleFilter {
  /** Of the frames that were accepted, by their index. */
  readonly poses = new Map<number, Pose>();
  private readonly keys: KeyFrame[];
  private readonly previous: Planes;

  /** The view is known by two of its `frames`, in case something covers it in one. */
  constructor(
    private readonly heap: Heap,
    memory: Allocator,
    private readonly grid: Grid,
    frames: Frame[],
  ) {
    this.keys = spreadOver(frames, 2).map((frame) => new KeyFrame(heap, memory, grid).take(this.targetOf(frame)));
    this.previous = allocatePlanes(memory, { ...grid.thumbnail, channels: 1 });
  }

  /** It also gives the frame its thumbnail. */
  readonly accepts = (frame: Frame): boolean => {
    const target = this.targetOf(frame);
    frameThumbnail(this.heap, this.grid, frame.address, target.thumbnail);
    const pose = this.recognise(target) ?? (this.isCovered(target) ? STILL : undefined);
    copyPlanes(this.heap, brightPlane(target.thumbnail), this.previous);
    if (pose) this.poses.set(frame.index, pose);
    return pose !== undefined;
  };

  private recognise(target: Target): Pose | undefined {
    for (const key of this.keys) {
      const { pose } = key.sight(target);
      if (pose && shareOfSide(this.grid, pose) < FARTHEST_SHAKE) return pose;
    }
    return undefined;
  }

  /** A jam leaves a glimpse of the view, and keeps changing. A damaged picture may leave one too, but holds still. */
  private isCovered(target: Target): boolean {
    return (
      this.keys.some((key) => key.shareInPlace(target) > GLIMPSED) &&
      edgeCorrelation(this.heap, this.previous, brightPlane(target.thumbnail), 1) < STILL_EDGES
    );
  }

  private targetOf({ address, attachment }: Frame): Target {
    return { address, thumbnail: planesAt(this.grid.thumbnail, attachment) };
  }
}
