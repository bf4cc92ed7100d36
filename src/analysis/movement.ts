import { type Box, shiftOf } from '../frames/geometry.js';
import type { FrameStamp } from '../frames/source.js';
import type { Part } from './parts.js';
import type { FramePixels } from './pixels.js';
import { JITTER, type Pace, TUNING } from './tuning.js';

/** Tells whether an object moves: from its place, or within it, as an animal that feeds does. */
export class Movement {
  /** Where the bout of movement began. Undefined while the object rests. */
  private since?: FrameStamp;
  /** Its column, row and level for each of some pixels, as they were when it last stirred. */
  private samples: number[] = [];
  private frames = 0;
  private stirred = { at: -Infinity, stamp: undefined as FrameStamp | undefined };
  /** Its box when it last shifted, and the frames that its last two shifts took. */
  private shifted?: { box: Box; at: number; took: number[] };

  constructor(private readonly pace: Pace) {}

  /** Call for each frame that shows the object. Gives the start of its movement, if it is moving. */
  update(pixels: FramePixels, part: Part, stamp: FrameStamp): FrameStamp | undefined {
    const { stride, memory } = this.pace;
    const pause = ++this.frames - this.stirred.at;
    // What creeps is given as long as its shifts have taken.
    const patience = Math.max(2 * stride - 2, 2 * Math.min(...(this.shifted?.took ?? [0])));
    const hasShifted = this.hasShifted(part);
    const stirs = hasShifted || this.hasChanged(pixels);
    if (pause > Math.max(memory, patience)) this.since = this.stirred.stamp = undefined;
    // One change may be the light's, so it takes two, or the object's coming.
    if (stirs) [this.since, this.stirred] = [this.since ?? this.stirred.stamp, { at: this.frames, stamp }];
    if (this.frames === 1) this.since = stamp;
    if (stirs || pause % memory === 0) {
      this.samples = [];
      pixels.sample(part, (column, row) => this.samples.push(column, row, pixels.read(column, row)[0]));
    }
    return stirs || pause <= patience ? this.since : undefined;
  }

  private hasShifted(box: Box): boolean {
    const { shifted, frames } = this;
    if (shifted && Math.max(...shiftOf(shifted.box, box)) <= JITTER) return false;
    this.shifted = { box, at: frames, took: shifted ? [frames - shifted.at, shifted.took[0]] : [0, 0] };
    return true;
  }

  private hasChanged(pixels: FramePixels): boolean {
    const { samples } = this;
    const changes: number[] = [];
    for (let at = 0; at < samples.length; at += 3)
      changes.push(pixels.read(samples[at], samples[at + 1])[0] - samples[at + 2]);
    const light = changes.reduce((sum, change) => sum + change, 0) / changes.length;
    const changed = changes.filter((change) => Math.abs(change - light) > TUNING.otherColour / 4).length;
    return changed > TUNING.stirring * changes.length;
  }
}
