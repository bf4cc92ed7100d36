// What each stage adds to a frame on its way.
import type { ShotMark } from '../method.js';
import type { Frame } from '../stage.js';
import type { View } from './background/view.js';
import type { LightFactors } from './illumination/factors.js';
import type { LitSample } from './illumination/light-map.js';
import type { Pose } from '../../frames/pose.js';
import type { TileSlice } from './motion/tiles.js';
import type { Blobs } from '../blobs.js';
import type { Label } from './shots/cuts.js';

/** Its attachment holds its thumbnail. */
export interface ShotFrame extends Frame, Omit<Label, 'view'> {
  shot: ShotMark;
}

/** From here on, the frames of a batch share one view. */
export interface ViewFrame extends Frame {
  shot: ShotMark;
  /** Undefined for a blank frame. */
  view?: View;
  /** From the view's plate to the frame. It is a guess until the frame is registered. */
  pose: Pose;
  /** Nothing in it is foreground, since nothing can be told yet. */
  muted?: boolean;
  unreliable?: boolean;
}

/** Frames that share one *_M-CUR of the light. */
export interface LightWindow {
  /** Its first frame's index. Those that also belong to the window before fade in. */
  first: number;
  poses: Pose[];
  channels: LightFactors[];
}

export interface LitFrame extends ViewFrame {
  /** Undefined for a blank frame. */
  sample?: LitSample;
  /** The windows that have become known with this frame. */
  windows?: LightWindow[];
  /** The model of what moves in the background, for the block that begins with this frame. */
  tileSlices?: TileSlice[];
}

export interface MaskedFrame extends LitFrame {
  /** What differs from its background. */
  found?: Blobs;
  /** For a moving camera: from the frame to its view's panorama. */
  toScene?: Pose;
}
