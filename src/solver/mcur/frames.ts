// What each stage adds to a frame on its way.
import type { Frame } from '../stage.js';
import type { View } from './background/view.js';
import type { LightFactors } from './illumination/factors.js';
import type { Shift } from './image/planes.js';
import type { LitSample } from './illumination/light-map.js';

export interface ViewFrame extends Frame {
  view: View;
}

/** Its attachment holds its thumbnail, in the plate's coordinates. */
export interface RegisteredFrame extends ViewFrame {
  shift: Shift;
}

/** Frames that share one *_M-CUR. */
export interface LightWindow {
  /** How many of its first frames also belong to the window before. */
  overlap: number;
  shifts: Shift[];
  channels: LightFactors[];
}

export interface LitFrame extends RegisteredFrame {
  sample: LitSample;
  /** The window that begins with it. */
  window?: LightWindow;
  /** No frame of its view follows. */
  isLast: boolean;
}
