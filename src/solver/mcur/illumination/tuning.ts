// How the light is measured and fitted. Gains are natural logarithms.

/** Frames that share one *_M-CUR. More would delay the output, and fewer would let objects pass for light. */
export const LONGEST_WINDOW = 72;
export const SHORTEST_WINDOW = 6;
/** Levels. A pixel at this or above is clipped, once a codec has been over it. */
export const WHITE = 250;
/** The share of a frame's difference from the light before it that a live run takes on, where the change is gradual. */
export const LIVE_RATE = 0.4;
/** With more than this share of its cells clipped, a frame gets one gain, from this darkest share of the plate. */
export const BLINDED = 0.3;
export const DARKEST_SHARE = 0.04;
/** Levels. Such a frame's noise cannot be measured, and is amplified. */
export const BLINDED_NOISE = 6;
/** A cell above this level, with no more than this gain, shines by itself if the others' gains reach `change`. */
export const LUMINOUS = { level: 210, gain: 0.15, change: 0.03 };
/** A frame's noise is at most this many of its scene's tolerances. */
export const MOST_NOISE = 1;

/** Rounding alone leaves this much misfit in a cell. */
export const LEAST_NOISE = 0.4;
/** At least this share of the cells is taken to show the plate, and their misfit to be noise. */
export const QUIET_SHARE = 0.3;
/** With a smaller share of trusted cells, a frame says nothing about the light. */
export const LEAST_TRUSTED = 0.08;

/** A prime, so that the samples do not line up in columns. */
export const CLIPPING_STEP = 7;

/** The memory takes in this share of each frame. The last frame alone would show the shade of what then hid the cell. */
export const RECALL_RATE = 0.25;
/** And of no more than this log gain, so that something blurred which passes for light in one frame leaves no mark. */
export const RECALL_LIMIT = 0.1;
/** Light that varies less than this over the picture hides nothing worth the time. One frame in so many is checked. */
export const EVEN_LIGHT = 0.02;
export const PROBE_GAP = 8;

/** A change of log gain from one frame to the next that a few smooth slices would smear over its neighbours. */
export const SUDDEN = 0.035;
/** It starts a new window if this share of the cells have it. */
export const SUDDEN_SHARE = 0.06;

/** Rows and columns taken for each unit of rank. The spare ones average out noise. */
export const OVERSAMPLING = 3;

/** Singular values of a core below this share of its largest are rounding, and are not inverted. */
export const SMALLEST_VALUE = 1e-3;
