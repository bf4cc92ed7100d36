import type { Allocator } from '../../../kernels/arena.js';
import type { Heap } from '../../../kernels/heap.js';
import { brightPlane, type Grid } from '../image/grid.js';
import { isStill, type Pose, STILL } from '../../../frames/pose.js';
import { align } from '../registration/align.js';
import {
  allocateReference,
  lumaOf,
  type Reference,
  takeReference,
  type Target,
  withoutMovers,
} from '../registration/reference.js';
import { matchPatches, tally } from '../registration/patches.js';
import { FEWEST_PATCHES } from '../registration/tuning.js';
import { colourfulness, edgeCorrelation, type Levels, levelsOf } from './appearance.js';
import * as tuning from './tuning.js';

/** What a key frame makes of a later frame. */
export interface Sighting {
  /** From the key to the frame. Undefined if the frame does not show the key's scene. */
  pose?: Pose;
  /** The patches that agree, as a share of those that usually do. It is 0 where only the broad picture does. */
  clarity: number;
  /** The same as a share of all patches. */
  share: number;
  /** The frame has lost the key's colour, or gained one. */
  hasOtherMode?: boolean;
  /** No move was found, but most of the picture differs. */
  isInDoubt?: boolean;
  /** All that has moved could be one object on a plain ground. */
  mayBeObject?: boolean;
}

/** A frame that stands for a view, against which later frames are recognised and placed. */
export class KeyFrame {
  /** The most patches that have agreed in any later frame. Those that hold only noise never do. */
  private usual = 0;
  private reference: Reference;
  private colour = 0;
  /** Frames in a row in which little of it was found. */
  private misses = 0;

  constructor(
    private readonly heap: Heap,
    memory: Allocator,
    private readonly grid: Grid,
  ) {
    this.reference = allocateReference(memory, grid);
  }

  take(frame: Target): this {
    const { heap, grid } = this;
    this.reference = heap.scope(() =>
      takeReference(heap, grid, this.reference, lumaOf(heap, grid, frame.address), frame.thumbnail),
    );
    this.colour = colourfulness(heap, frame.thumbnail);
    this.usual = this.misses = 0;
    return this;
  }

  /** Forgets the patches that differ in another key, to which `pose` leads. They most likely belong to objects. */
  checkAgainst(other: KeyFrame, pose: Pose): void {
    this.reference = withoutMovers(this.heap, this.grid, this.reference, other.reference, pose);
  }

  /** `guess` is where the frame is expected. Without `mayRest`, even the least move is measured. */
  sight(frame: Target, guess = STILL, mayRest = true): Sighting {
    const { heap, grid, reference } = this;
    if (this.hasOtherMode(frame)) return { clarity: 0, share: 0, hasOtherMode: true };
    // A scene that has no fixed texture, or stays covered, would cost a wide search in every frame.
    const mayJump = this.misses < tuning.PATIENCE || this.misses % tuning.PATIENCE === 0;
    // Registration measures small moves later, on all threads.
    const unnoticed = tuning.UNNOTICED;
    const hasChanged =
      mayRest && edgeCorrelation(heap, reference.coarse.plane, brightPlane(frame.thumbnail), 2) < tuning.STILL_EDGES;
    const { pose, agreeing, visible, mayBeObject } = align(heap, grid, reference, frame, guess, {
      mayRest,
      mayJump,
      hasChanged,
      unnoticed,
    });
    const expected = Math.min(visible, this.usual || visible / 2);
    const found = agreeing >= Math.max(Math.min(FEWEST_PATCHES, visible / 2), tuning.LOST_SHARE * expected, 1);
    const isInDoubt = isStill(pose) && (hasChanged || agreeing < tuning.KEY_WORN * visible);
    this.misses = found && !isInDoubt ? 0 : this.misses + 1;
    if (found) this.usual = Math.max(this.usual, agreeing);
    if (found)
      return {
        pose,
        clarity: agreeing / Math.min(visible, this.usual),
        share: agreeing / visible,
        isInDoubt,
        mayBeObject,
      };
    return { pose: this.resemblesBroadly(frame) ? (mayRest ? STILL : guess) : undefined, clarity: 0, share: 0 };
  }

  /** The share of its patches that a frame has in their very place. */
  shareInPlace(frame: Target): number {
    const { heap, reference } = this;
    const { inPlace, visible } = heap.scope(() =>
      tally(heap, matchPatches(heap, reference.coarse, brightPlane(frame.thumbnail), STILL)),
    );
    return inPlace / Math.max(FEWEST_PATCHES, visible);
  }

  /** Whether so much more of the frame is clipped that it may well show this view. */
  isBlindedIn(frame: Target): boolean {
    const [own, other] = this.levelsWith(frame);
    return other.clipped > own.clipped + tuning.MUCH_CLIPPED && other.clipped > 2 * tuning.MUCH_CLIPPED;
  }

  /** Whether the key is so plain that a featureless frame of this level may show it. */
  isPlainLike(frame: Target): boolean {
    const [own, other] = this.levelsWith(frame);
    return own.deviation < tuning.UNREADABLE_DEVIATION && Math.abs(own.median - other.median) < tuning.SAME_LEVEL;
  }

  resemblesBroadly(frame: Target, least = tuning.SAME_EDGES): boolean {
    const { heap } = this;
    const planes = [this.reference.coarse.plane, brightPlane(frame.thumbnail)] as const;
    if (edgeCorrelation(heap, ...planes, 2) > least) return true;
    // Two plain pictures have nothing to tell them apart but their light.
    return this.levelsWith(frame).every(
      ({ deviation, median }) => deviation < tuning.UNREADABLE_DEVIATION && median < tuning.WHITE,
    );
  }

  private levelsWith({ thumbnail }: Target): Levels[] {
    return [this.reference.coarse.plane, brightPlane(thumbnail)].map((plane) => levelsOf(this.heap, plane));
  }

  /** A camera that switches to infrared keeps its edges, and loses its colour. */
  private hasOtherMode({ thumbnail }: Target): boolean {
    const colour = colourfulness(this.heap, thumbnail);
    const most = Math.max(this.colour, colour);
    if (most < tuning.COLOURFUL || Math.min(this.colour, colour) > tuning.COLOUR_GONE * most) return false;
    // Clipping drains colour too.
    const drained = most === this.colour ? brightPlane(thumbnail) : this.reference.coarse.plane;
    return levelsOf(this.heap, drained).clipped < tuning.MUCH_CLIPPED;
  }
}
