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
/** A cell above this level, with no more than this gain, is taken to shine by itself. */
export const LUMINOUS = { level: 210, gain: 0.15 };
/** A frame's noise is at most this many of its scene's tolerances. */
export const MOST_NOISE = 1;
